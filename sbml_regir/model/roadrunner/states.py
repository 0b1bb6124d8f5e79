"""A model in the middle of its path, as bytes. They hold a pickle, so load only your own."""

import pickle

from ...errors import ModelError
from .host import Host

_HEADER = b"sbml_regir state\n"


def saved(host: Host) -> bytes:
    return _HEADER + pickle.dumps(vars(host))


def restore(host: Host, state: bytes) -> None:
    if not (isinstance(state, bytes) and state.startswith(_HEADER)):
        raise ModelError(
            "This is not a state that sbml_regir saved. For one of RoadRunner's, load it there "
            "and pass that RoadRunner to sbml_regir.load."
        )
    try:
        fields = pickle.loads(state.removeprefix(_HEADER))
    except (pickle.UnpicklingError, EOFError, AttributeError, ImportError) as error:
        raise ModelError(f"The state is damaged, or from another version: {error}") from None
    vars(host).update(fields)
