"""One model, held against the laws."""

import re
import traceback
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sbml_regir as sr

from .generator.dice import Dice
from .laws import LAWS, Subject
from .model import Model
from .reference import Unspecified
from .samplers import reference, reference_slack
from .statistics import differ

# The refusals that the documents announce: their kind, the laws under which they may come, and the
# words by which they are known. Any other error is a failure.
REFUSALS = [
    ("a speed that reads age", ".*", r"speed of .*cannot (depend on age|mix an individual)"),
    ("a fixed wait with a weight or a pair", ".*", r"A fixed wait has no hazard that"),
    ("empirical with pairing=product", ".*", r"empirical.*pairing"),
    ("a shape that changes continuously", ".*", r"of the wait .* changes continuously"),
    ("a delay that daughters cannot take over", ".*", r"The `after` of|under way in the delay"),
    ("a cell that singles out shared individuals", ".*", r"individuals of the shared"),
    ("a medium that reads one cell", ".*", r"is shared, but|happens in each cell, and sets"),
    (
        "no deterministic limit",
        "limit.*|huge",
        r"no deterministic limit here|cohorts cannot follow|no finite mean",
    ),
    ("a frozen shape that changes in bulk", "hybrid.*", r"cohorts cannot follow"),
    ("no chain of stages", "stages", r"stages"),
    ("regir with a fixed wait", "regir", r"a fixed wait has no hazard"),
    ("queue with a changing rate", "queue", r"cannot schedule .* clock=age"),
]


class Outcome(NamedTuple):
    law: str
    verdict: str  # held, refused, undecided or failed
    detail: str = ""


def chosen_laws(seed: int) -> list[str]:
    return [name for name, (_, share) in LAWS.items() if Dice(f"{name} {seed}").chance(share)]


def check(model: Model, seed: int, laws: Sequence[str]) -> list[Outcome]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sr.ModelWarning)
        return list(_outcomes(model, seed, laws))


def _outcomes(model: Model, seed: int, laws: Sequence[str]) -> Iterator[Outcome]:
    try:
        subject = Subject(model, seed)
        subject.usual(1)
    except Exception as error:
        yield _after_error("running", error)
        return
    for name in laws:
        try:
            subject.fresh()
            difference = LAWS[name][0](subject, Dice(f"law {name} {seed}"))
            if difference is None:
                yield Outcome(name, "held")
            elif name in ("reference", "regir", "queue", "order") and _depends_on_ties(subject):
                yield Outcome(name, "undecided", "the order of things at one instant matters")
            else:
                yield Outcome(
                    name, "failed", f"{difference.description} (p = {difference.chance:.1g})"
                )
        except Exception as error:
            yield _after_error(name, error)


def _after_error(law: str, error: Exception) -> Outcome:
    if isinstance(error, Unspecified):
        return Outcome(law, "undecided", str(error))
    if not isinstance(error, sr.ModelError | sr.SimulationError):
        return Outcome(law, "failed", "".join(traceback.format_exception(error, limit=-3)))
    for kind, laws, words in REFUSALS:
        if re.fullmatch(laws, law) and re.search(words, str(error)):
            return Outcome(law, "refused", kind)
    return Outcome(law, "failed", f"{type(error).__name__}: {error}")


def _depends_on_ties(s: Subject) -> bool:
    first, last = (reference(s.model, s.selections, ties, ties) for ties in ("first", "last"))
    return differ(first, last, s.selections, reference_slack(s.model)) is not None
