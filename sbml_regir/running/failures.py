"""From the engine's status to an error that names the element and the way out."""

import os

from .._limits import Limits
from ..compiler.program import Program
from ..engine.core import Status
from ..engine.individuals.pools import FIRST_PROPERTY
from ..engine.loop.state import State
from ..errors import SimulationError
from ..network.elements import Waiting

BURST_NEEDS = (
    "Its mean, the stoichiometry, must be finite and at least 0, or 1 for shifted_geometric; and "
    "a shape must be above 0."
)
_OF_REACTION = {
    Status.BAD_RATE: "the rate of reaction '{name}' is {value}. Check its kinetic law for a "
    "division by zero, a root or logarithm of a negative number, or an overflow.",
    Status.BAD_PACE: "the base rate of reaction '{name}' is {value}. Its kinetic law times its "
    "speed must be finite and not negative, since waits and bursts cannot run backwards; "
    "check them for a division by zero.",
    Status.BAD_WEIGHT: "the weight of reaction '{name}' is {value}. It must be finite and not "
    "negative for all participants; max(0, ...) cuts it off.",
    Status.BAD_PREFER: "`prefer` of reaction '{name}' is {value}. It must be finite and not "
    "negative for all participants; max(0, ...) cuts it off.",
    Status.BAD_DELAY: "the delay of reaction '{name}' is {value}. It must be finite and not "
    "negative.",
    Status.BAD_STOICHIOMETRY: "a stoichiometry of reaction '{name}' is {value}. It must be finite, "
    "and not negative if a delay holds it.",
    Status.BAD_BURST: "the burst of reaction '{name}' cannot be drawn. " + BURST_NEEDS,
    Status.NO_BOUND: "the rate or weight of reaction '{name}' has no finite upper bound, which "
    "exact sampling needs. Check it for a division by zero, or cap it with min(..., LARGEST).",
    Status.ABOVE_BOUND: "the rate of reaction '{name}' was found above its bound, so the run "
    "would not be exact. This is a fault of sbml_regir; please report it with the model.",
    Status.OVERDUE: "a wait of reaction '{name}' has reached its longest length, but `weight` or "
    "`prefer` does not let it end. Use a distribution without a longest wait, such as a gamma.",
    Status.FROZEN_SHAPE: "the shape of the delay or frozen wait of reaction '{name}' was changed "
    "while some were under way, which cohorts cannot follow. Use integrator='exact'.",
    Status.RAN_OUT: "a reactant that the wait of reaction '{name}' needs has gone below zero, "
    "which cohorts cannot follow. Let each law vanish with its reactants, or use "
    "integrator='hybrid'.",
    Status.TANGLED: "many end the wait of reaction '{name}' at one instant, and that changes who "
    "else does, which cohorts cannot follow. Give the wait or the initial ages some spread.",
    Status.STALLED: "the steps have stalled. The law of reaction '{name}' is not in proportion to "
    "the species with its wait, which cohorts cannot follow here. Use integrator='hybrid'.",
    Status.REVIVED: "the law of reaction '{name}' has been 0 and rises again. Single firings "
    "decide whether its frozen wait goes on, which cohorts cannot follow. Use another clock, or "
    "integrator='hybrid'.",
    Status.CONTESTED: "the species with the wait of reaction '{name}' has run out, and laws that "
    "do not vanish with it compete for single newcomers, which cohorts cannot follow. Let each law "
    "vanish with its reactants, or use integrator='hybrid'.",
    Status.NO_MEAN: "the wait of reaction '{name}' has no finite mean, so its rate falls without "
    "end as the scale grows. Use integrator='hybrid', under which it stays exact.",
    Status.TIES: "the empirical wait of reaction '{name}' has equal quantiles, where it has no "
    "hazard to thin or weigh. Make the quantiles rise strictly, or use clock=progress without "
    "weights under method='auto'.",
}
_OF_VARIABLE = {
    Status.BAD_COUNT: "the count of '{name}' would be {value}. It must be finite and not "
    "negative; check its initial value and the events that set it.",
    Status.BAD_AGE: "an initial age of '{name}' is {value}. It must be finite and not negative; "
    "`age stationary` needs a wait with a finite mean and a rate above 0.",
    Status.BAD_FLOW: "{subject} cannot be integrated further: its rate of change is "
    "{value}. Check it for a division by zero or growth without bound.",
}


def bad_option(reaction: str, waiting: Waiting, value: float) -> str:
    option = f"{waiting.option}={value:g}" if waiting.option else "its quantiles"
    name, valid = waiting.distribution.name, waiting.distribution.valid
    return (
        f"the {name} distribution of reaction '{reaction}' cannot take {option}: must be {valid}."
    )


def _busiest(program: Program, state: State) -> str:
    found = []
    if program.counted:
        count, name = max(
            (state.core.x[program.slots.named(name)], name) for name in program.counted
        )
        found.append(f"'{name}' has reached a count of {count:,.0f}")
    if state.firings.view().any():
        channel = program.channels[state.firings.view().argmax()]
        found.append(f"reaction '{channel.reaction}' fired most")
    others = "" if program.network.stated else ", or use integrator='hybrid' or 'deterministic'"
    advice = f"Look for growth without bound, or lower the scale{others}. "
    return f"{', and '.join(found)}. {advice}" * bool(found)


def _spent_on(program: Program, state: State) -> str:
    """What used up the limit on steps."""
    fired = state.firings.view()
    if program.network.limit:
        return "the equations need very short steps. Raise the tolerance, or look for a jump. "
    rejected = {
        spec.channel: clock.proposals - fired[spec.channel]
        for spec, clock in zip(program.clocks, state.clocks.all, strict=True)
        if spec.rings
    }
    if sum(rejected.values()) > fired.sum():
        worst = max(rejected, key=rejected.__getitem__)
        return (
            f"most steps were rejected proposals: reaction '{program.channels[worst].reaction}' "
            f"had {rejected[worst]:,} for {fired[worst]:,} firings, so its bound is far above its "
            "rate. Cap its weight or speed with min(..., LARGEST), or try another method. "
        )
    if state.window.spec.needed and 2 * fired.sum() < state.core.steps - state.origin.steps:
        return "most steps followed rate rules, events or time in laws, which change very fast. "
    return _busiest(program, state)


def _reason(program: Program, state: State, status: int, limits: Limits) -> str:
    network, culprit, value = program.network, state.core.culprit, state.core.bad_value
    if status in _OF_REACTION:
        name = program.culprits[culprit]
        return _OF_REACTION[Status(status)].format(name=name, value=f"{value:g}")
    if status in _OF_VARIABLE:
        name = program.names.get(culprit, "#")
        name = "the progress of a wait or delay" if name[0] == "#" else name
        is_ruled = name in (network.stated or network).rate_rules
        subject = f"the rate rule for '{name}'" if is_ruled else f"'{name}'"
        return _OF_VARIABLE[Status(status)].format(name=name, subject=subject, value=f"{value:g}")
    match status:
        case Status.BAD_OPTION:
            reaction = (network.stated or network).reaction(program.culprits[culprit])
            timings = [timing for timing in (reaction.wait, reaction.delay) if timing]
            return " Or: ".join(bad_option(reaction.id, t.waiting, value) for t in timings)
        case Status.BAD_PROPERTY:
            species = network.species[program.names[culprit]]
            name = [*species.properties][int(value) - FIRST_PROPERTY]
            return f"the property '{name}' of a new '{species.id}' is NaN. Check its formula."
        case Status.BAD_EVENT:
            return f"the delay of event '{network.events[culprit].id}' is {value:g}, not 0 or more."
        case Status.TOO_MANY_STEPS:
            return f"{_spent_on(program, state)}The run exceeds {limits.exceeded('firings')}"
        case Status.TOO_MANY_INDIVIDUALS | Status.TOO_MANY_PENDING:
            what = "the number of delays under way"
            if status == Status.TOO_MANY_INDIVIDUALS:
                what = f"the count of '{program.names[culprit]}'"
            hint = " Under integrator='hybrid', many need not be held one by one."
            return f"{what} exceeds {limits.exceeded('individuals')}{hint * (not network.stated)}"
        case Status.BAD_FRACTION:
            return (
                f"`fraction` gives a daughter the share {value:g}. It must lie between 0 and 1; "
                "cut a draw off, as in normal(0.5, 0.1, 0.1, 0.9)."
            )
        case Status.TOO_LONG_CASCADE if culprit < 0:
            return (
                "cells divide as soon as they are born. The number of divisions at one instant "
                f"exceeds {limits.exceeded('cascade')}"
            )
        case Status.TOO_LONG_CASCADE:
            return (
                f"events keep triggering each other, '{network.events[culprit].id}' among them. "
                f"Their number at one instant exceeds {limits.exceeded('cascade')}"
            )
        case Status.TOO_LARGE_RESULT:
            return (
                f"{_busiest(program, state)}What is recorded (rows, log, past values or `met`) "
                f"exceeds {limits.exceeded('result_values')}"
            )
    if os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0"):
        return "the checked engine met an index out of bounds, unless memory ran out."
    return "memory ran out. Lower the scale, or record less."


def failure(program: Program, state: State, status: int, limits: Limits) -> SimulationError:
    return SimulationError(
        f"At time {state.core.time:g}, {_reason(program, state, status, limits)}"
    )
