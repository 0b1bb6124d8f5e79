"""What the package raises and warns with."""

import difflib
import importlib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType, ModuleType


class ModelError(ValueError):
    """The model, an annotation or an argument cannot be used as given."""


class SimulationError(RuntimeError):
    """A run cannot go on rightly. `reset` gives a working model again."""


class ModelWarning(UserWarning):
    """The model runs, but perhaps not as its author meant."""


class UnknownName(ModelError, KeyError):
    """A lookup by name failed; also a KeyError, as `model[name]` should raise."""

    __str__ = ModelError.__str__


def warn(message: str) -> None:
    """Warn at the first line of the call stack that is the user's."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)


def suggest(word: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, or else lists some."""
    by_folded = {name.lower(): name for name in valid}
    alike = 0.5 if len(word) <= 3 else 0.7  # longer words share half their letters by chance
    nearest = difflib.get_close_matches(word[:100].lower(), by_folded, n=1, cutoff=alike)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Valid here: {listing(by_folded.values(), 16) or 'nothing'}."


def listing(names: Iterable[str], most: int = 6) -> str:
    """Names joined by commas, cut short if there are many."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module}, from the '{extra}' extra of sbml-regir. Install it with "
            f'`pip install ".[{extra}]"` in the project\'s folder, or `pip install {module}`.'
        ) from error
