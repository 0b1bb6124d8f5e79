"""A model in the middle of its path, as bytes. They hold a pickle, so load only your own."""

import pickle

from ...errors import ModelError
from ..instance import Instance

_HEADER = b"sbml_regir state\n"


def saved(instance: Instance) -> bytes:
    return _HEADER + pickle.dumps(vars(instance))


def restore(instance: Instance, state: bytes) -> None:
    if not (isinstance(state, bytes) and state.startswith(_HEADER)):
        raise ModelError(
            "This is not a state that sbml_regir saved. For one of RoadRunner's, load it there "
            "and pass that RoadRunner to sbml_regir.load."
        )
    try:
        fields = pickle.loads(state.removeprefix(_HEADER))
    except (pickle.UnpicklingError, EOFError, AttributeError, ImportError) as error:
        raise ModelError(f"The state is damaged, or from another version: {error}") from None
    vars(instance).update(fields)
