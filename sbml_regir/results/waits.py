"""Measured or logged waits, drawn against distributions."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import ModelError, listing
from . import plots


class Timer(NamedTuple):
    """A distribution on the unit scale, and the rate that scales it."""

    label: str
    unit: Any
    """A frozen scipy distribution; None for a fixed wait."""
    rate: float

    def survival(self, times: np.ndarray) -> np.ndarray:
        scaled = times * self.rate
        return 1.0 * (scaled < 1) if self.unit is None else self.unit.sf(scaled)

    def quantiles(self) -> np.ndarray:
        tail = np.geomspace(1e-10, 1e-3, 200)
        levels = np.concatenate([tail, np.linspace(1e-3, 1 - 1e-3, 1000), 1 - tail])
        return (np.ones(1) if self.unit is None else self.unit.ppf(levels)) / self.rate


@dataclass(frozen=True)
class Expected:
    own: Timer
    rivals: Sequence[tuple[str, Timer]] = ()
    """By reaction, the clocks that end a wait unlogged if they ring first."""
    running: int = 0
    """Waits that have not ended. They are the longer ones, so the logged ones are short."""

    def _unrivalled(self, times: np.ndarray) -> np.ndarray:
        return np.prod([timer.survival(times) for _, timer in self.rivals], axis=0)

    def pdf(self, times: np.ndarray) -> np.ndarray:
        """The density of the waits that end before any rival's."""
        own, timers = self.own, [self.own, *(timer for _, timer in self.rivals)]
        grid = np.unique(np.concatenate([[0.0], *(timer.quantiles() for timer in timers)]))
        wins = -np.diff(own.survival(grid)) @ self._unrivalled((grid[1:] + grid[:-1]) / 2)
        return own.unit.pdf(times * own.rate) * own.rate * self._unrivalled(times) / wins


def draw_densities(
    samples: np.ndarray, label: str, scaled: Mapping[str, tuple[Any, float]], **options: Any
) -> Any:
    """A histogram, and the density of each unit distribution at its rate."""
    if not len(samples):
        raise ModelError("There are no waits to plot.")
    low, middle, high = np.quantile(samples, [0.005, 0.5, 0.995])
    bins = int(np.clip(np.sqrt(len(samples)), 8, 60))
    if low > 0 and high > 30 * middle:  # a heavy tail shows on logarithmic axes only
        edges, fine = (np.geomspace(low, high, count) for count in (bins + 1, 400))
        options = {"logx": True, "logy": True, **options}
    else:
        edges, fine = (np.linspace(0, 1.1 * high or 1, count) for count in (bins + 1, 400))
    heights = np.histogram(samples, edges)[0] / np.diff(edges) / len(samples)
    curves = [plots.Curve(label, edges, np.append(heights, heights[-1]), steps=True)]
    for name, (unit, rate) in scaled.items():
        if unit is None:
            curves.append(plots.Curve(name, np.full(2, 1 / rate), np.array([0, heights.max()])))
        else:
            curves.append(plots.Curve(name, fine[1:], unit.pdf(fine[1:] * rate) * rate))
    return plots.draw(
        curves, **{"xlabel": "waiting time", "ylabel": "probability density", **options}
    )


def draw(reaction: str, waits: np.ndarray, expected: Expected | str, **options: Any) -> Any:
    """`expected` may be the reason why no curve can be drawn."""
    label, scaled = f"{len(waits):,} logged waits", {}
    if isinstance(expected, str):
        label += "\n" + textwrap.fill(f"(no curve: {expected})", 32)
    else:
        own = expected.own
        if expected.running > 0.01 * len(waits):
            label += f"\n(too short: {expected.running:,} more\nhave not ended)"
        if expected.rivals and own.unit is not None:
            rivals = listing(dict(expected.rivals), 3)
            scaled[f"{own.label},\ncompeting with {rivals}"] = expected, 1.0
        else:
            scaled[own.label] = own.unit, own.rate
    return draw_densities(waits, label, scaled, **{"title": reaction, **options})
