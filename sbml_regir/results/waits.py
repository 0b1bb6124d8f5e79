"""Measured or logged waits, drawn against distributions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import ModelError
from . import plots


@dataclass(frozen=True)
class Expected:
    """A distribution on the unit scale, and the rate that scales it if that is constant."""

    label: str
    unit: Any
    """A frozen scipy distribution; None for a fixed wait."""
    rate: float | None
    running: int
    """Waits that have not ended. They are the longer ones, so the logged ones are short."""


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


def draw(reaction: str, waits: np.ndarray, expected: Expected | None, **options: Any) -> Any:
    scaled = {}
    if expected and expected.rate:
        scaled[expected.label] = expected.unit, expected.rate
    elif expected and len(waits) and np.median(waits) > 0:
        median = expected.unit.median() if expected.unit else 1.0
        label = f"{expected.label}, scaled to the logged median"
        scaled[label] = expected.unit, median / np.median(waits)
    label = f"{len(waits):,} logged waits"
    if expected and expected.running > 0.01 * len(waits):
        label += f" (too short: {expected.running:,} more have not ended)"
    return draw_densities(waits, label, scaled, **{"title": reaction, **options})
