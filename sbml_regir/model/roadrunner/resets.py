"""Resets of some kinds of value, and the calls that reset as a side effect."""

from ...errors import listing
from ...network.elements import Network
from ...running.arguments import seed_or_new, whole
from ..values import initial_of
from . import steps
from .host import Host

# The bits of roadrunner.SelectionRecord
RATE, BOUNDARY, FLOATING, COMPARTMENT, PARAMETER, SBML_INITIALIZE = 8, 16, 32, 64, 128, 1 << 21


def _flags_of(network: Network, selection: str) -> int:
    name = network.writable[selection][0]
    if name in network.species:
        own = BOUNDARY if network.species[name].boundary else FLOATING
    else:
        own = COMPARTMENT if name in network.compartments else PARAMETER
    return own | RATE * (name in network.rate_rules)


def by_flags(host: Host, flags: int) -> None:
    """Reset the time and the flagged kinds. Without the floating species, the path goes on."""
    flags = whole(flags, "The sum of SelectionRecord flags", -(2**31))
    network, values = host._blueprint.network, host._values
    if flags & SBML_INITIALIZE:
        values.forget()
    for layer in (values.parameters, values.state):
        for name in [name for name in layer if _flags_of(network, name) & flags]:
            del layer[name]
    if flags & FLOATING or not host._path.begun:
        host._restart()
        return
    names = [n for n in network.initial if n in network.writable and _flags_of(network, n) & flags]
    names.sort(key=lambda name: name in network.species)  # their amounts may need the sizes
    steps.set_time(host, 0.0)
    for name, value in zip(names, host._read(names, initial=True), strict=True):
        host._path.write(name, value)


def set_seed(host: Host, seed: int | None, reset: bool) -> None:
    is_given = seed is not None and seed != -1  # RoadRunner's "any seed"
    seed = seed_or_new(seed if is_given else None)
    host._settings.seeded = is_given
    if reset:
        if names := listing(host._values.parameters):
            host._warn_once(
                [
                    f"As in RoadRunner, setSeed resets all values, also {names}. To keep them, "
                    "use setSeed(seed, False) and reset()."
                ]
            )
        host.resetAll()
    host._reseed(seed)


def set_lasting(host: Host, selection: str, value: float) -> None:
    """Set an initial value as if the text had it, and reset all."""
    selection = host._blueprint.network.selection(selection)
    number = host._blueprint.setting(selection, value)
    values = host._values
    for layer in (values.initial, values.lasting):
        values.put(layer, selection, number)
    values.parameters.clear()
    host[f"init({selection})"] = number


def set_in_executable(host: Host, selection: str, value: float) -> None:
    """`model.model[selection] = value`, where only a floating species' initial value resets."""
    name = initial_of(str(host._blueprint.network.selection(selection)))
    if name is None:
        if selection == "time":
            steps.set_time(host, value)
        else:
            host[selection] = value
        return
    number, values = host._blueprint.setting(name, value), host._values
    flags = _flags_of(host._blueprint.network, name)
    if not flags & FLOATING:
        host[name] = number if flags & BOUNDARY else host[name]
    for layer in (values.initial, values.passing):
        values.put(layer, name, number)
    if flags & FLOATING:
        host.reset()
