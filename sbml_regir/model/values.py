"""The values that a user has set on a model, by how long each lasts."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..running.start import Start


def initial_of(name: str) -> str | None:
    """The X of `init(X)`."""
    match = re.fullmatch(r"init\((.*)\)", name)
    return match[1].strip() if match else None


@dataclass
class Values:
    initial: dict[str, float] = field(default_factory=dict)
    """Set as `init(X)`; they last until `resetToOrigin`."""
    parameters: dict[str, float] = field(default_factory=dict)
    """Of all that the model does not itself move; they last until `resetAll`."""
    state: dict[str, float] = field(default_factory=dict)
    """Set before a path begins; they last until `reset`."""
    individuals: dict[str, np.ndarray] = field(default_factory=dict)
    lasting: dict[str, float] = field(default_factory=dict)
    """The initial values that `resetToOrigin` keeps, as it does those of the text."""
    passing: dict[str, float] = field(default_factory=dict)
    """The initial values that RoadRunner's `resetToOrigin` would forget too."""

    @staticmethod
    def put(layer: dict[str, float], name: str, value: float) -> None:
        layer.pop(name, None)  # so that it comes last
        layer[name] = value

    def forget(self) -> None:
        """Drop all but the lasting ones."""
        vars(self).update(vars(Values(dict(self.lasting), lasting=self.lasting)))

    def _start(self, *layers: dict[str, float]) -> Start:
        values: dict[str, float] = {}
        for name, value in (item for layer in layers for item in layer.items()):
            self.put(values, name, value)
        return Start(values, dict(self.individuals))

    def origin(self) -> Start:
        return self._start(self.initial)

    def after_reset(self) -> Start:
        return self._start(self.initial, self.parameters)

    def now(self) -> Start:
        return self._start(self.initial, self.parameters, self.state)
