"""What this package needs of a model."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from ...running.blueprint import Blueprint
from ...running.path import Path
from ..values import Values
from .settings import Settings


class Host(Protocol):
    _blueprint: Blueprint
    _values: Values
    _path: Path
    _selections: tuple[str, ...]
    _settings: Settings
    _last: tuple[np.ndarray, tuple[str, ...]] | None

    @property
    def seed(self) -> int: ...
    def __getitem__(self, name: str) -> float: ...
    def __setitem__(self, name: str, value: float) -> None: ...
    def reset(self, options: int | None = None) -> None: ...
    def resetAll(self) -> None: ...

    def _read(self, names: Sequence[str], initial: bool = False) -> list[float]:
        """The present or the initial values of selections."""

    def _reseed(self, seed: int | None) -> None:
        """Go on with this seed."""

    def _running(self) -> Path:
        """The path, about to be advanced."""

    def _text(self, current: bool, quietly: bool = False) -> str:
        """The SBML with the present or the initial values."""

    def _adopt_statements(self, blueprint: Blueprint) -> None:
        """Become this model, at its start, or raise and stay as before."""

    def _restart(self) -> None:
        """Begin a new path from `_values`."""

    def _warn_once(self, messages: list[str]) -> None: ...


class View:
    """Further methods of a model. A view holds no state, so it is made when asked for."""

    __slots__ = ("_host",)
    _host: Host

    def __init__(self, host: Host) -> None:
        object.__setattr__(self, "_host", host)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._host,)
