"""How a quantity is distributed at one time."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import ModelError
from . import plots

_MOST_POINTS = 1 << 20
_MOST_BARS = 100


@dataclass(frozen=True, eq=False, kw_only=True)
class Distribution:
    """The share of the samples at each value of a lattice, or in each bin."""

    name: str
    time: float
    values: np.ndarray
    """Evenly spaced from 0, or from the least if that is negative; or the middles of the bins."""
    probabilities: np.ndarray
    """They sum to 1."""
    edges: np.ndarray | None
    """Of the bins; None on a lattice."""

    def plot(self, **options: Any) -> Any:
        """Draw it, and return the axes. Options are `Model.plot`'s."""
        return draw({self.name: self}, **options)


def _on_lattice(samples: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The multiples of `step` and their counts, if every sample is one."""
    places = np.rint(samples / step)
    low = min(places.min(), 0)
    if places.max() - low > _MOST_POINTS or not np.allclose(samples, places * step, 1e-9, 0):
        return None
    counts = np.bincount((places - low).astype(int))
    values = (low + np.arange(len(counts))) * step
    values[(places - low).astype(int)] = samples  # so that == finds what the runs hold
    return values, counts


def distribution_of(
    name: str, time: float, samples: np.ndarray, molecule: float | None, bins: Any = None
) -> Distribution:
    """`molecule` is the step between the values of a count, if that is known."""
    if not len(samples):
        raise ModelError(f"'{name}' has no value at time {time:g}: there are no such individuals.")
    if bad := np.count_nonzero(~np.isfinite(samples)):
        raise ModelError(f"At time {time:g}, {bad:,} values of '{name}' are NaN or infinite.")
    about: dict[str, Any] = {"name": name, "time": float(time)}
    if bins is None:
        gaps = np.diff(np.unique(np.append(samples, 0.0)))
        for step in filter(None, (molecule, 1.0, gaps.min() if len(gaps) else None)):
            if found := _on_lattice(samples, step):
                values, counts = found
                shares = counts / len(samples)
                return Distribution(**about, values=values, probabilities=shares, edges=None)
        bins = int(np.clip(np.sqrt(len(samples)), 1, 60))
        if np.ptp(samples) <= 1e-12 * abs(samples[0]):  # too narrow to divide
            bins = samples[0] + abs(samples[0]) * np.array([-1e-9, 1e-9])
    try:
        if isinstance(bins, numbers.Number | str) or len(bins) > 1:
            counts, edges = np.histogram(samples, bins)
        else:
            raise ValueError
    except (TypeError, ValueError):
        raise ModelError(f"bins is a number of bins or their rising edges, not {bins!r}.") from None
    if counts.sum() < len(samples):
        raise ModelError(
            f"The bins leave out values of '{name}', which runs from {samples.min():g} to "
            f"{samples.max():g}."
        )
    middles = (edges[1:] + edges[:-1]) / 2
    return Distribution(**about, values=middles, probabilities=counts / len(samples), edges=edges)


def _bars(label: str, found: Distribution, as_density: bool) -> plots.Curve:
    if found.edges is not None:
        edges, heights = found.edges, found.probabilities / np.diff(found.edges)
    else:
        step = found.values[1] - found.values[0] if len(found.values) > 1 else 1.0
        first, last = np.flatnonzero(found.probabilities)[[0, -1]]
        group = (last - first) // _MOST_BARS + 1  # whole points, or the bars would alternate
        sums = np.add.reduceat(found.probabilities[: last + 1], np.arange(first, last + 1, group))
        edges = found.values[first] + step * (group * np.arange(len(sums) + 1) - 0.5)
        heights = sums / group / (step if as_density else 1)
    y = np.repeat(np.concatenate([[0], heights, [0]]), 2)[1:-1]
    return plots.Curve(label, np.repeat(edges, 2), y, (np.zeros(len(y)), y))


def draw(by_label: dict[str, Distribution], **options: Any) -> Any:
    first, *others = by_label.values()
    as_density = any(found.edges is not None for found in (first, *others))
    about = {"xlabel": first.name, "ylabel": "probability" + " density" * as_density}
    curves = [_bars(label, found, as_density) for label, found in by_label.items()]
    return plots.draw(curves, **{**about, "title": f"At time {first.time:g}", **options})
