"""Means and variances over runs, which can be merged without the runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Moments:
    """Each array has a row per time and a column per selection."""

    count: np.ndarray
    mean: np.ndarray
    """0 where the count is."""
    squares: np.ndarray
    """The sum of squared deviations from the mean."""

    @classmethod
    def of(cls, values: np.ndarray, selections: Sequence[str]) -> "Moments":
        """A statistic such as mean(B.affinity) counts only in runs that have such individuals."""
        present = ~(np.isnan(values) & np.array(["(" in name for name in selections]))
        count = present.sum(axis=0)
        with np.errstate(invalid="ignore"):
            mean = values.sum(axis=0, where=present) / np.maximum(count, 1)
            if len(values):  # a column that never varies keeps its value to the last bit
                mean = np.where((values == values[0]).all(axis=0), values[0], mean)
            return cls(count, mean, np.square(values - mean).sum(axis=0, where=present))

    def merged(self, other: "Moments") -> "Moments":
        """By the update of Chan, Golub and LeVeque (1983)."""
        count = self.count + other.count
        with np.errstate(invalid="ignore"):
            shift = np.where(other.mean == self.mean, 0.0, other.mean - self.mean)
            share = other.count / np.maximum(count, 1)
            squares = self.squares + other.squares + shift * shift * self.count * share
            return Moments(count, self.mean + shift * share, squares)

    def means(self) -> np.ndarray:
        return np.where(self.count > 0, self.mean, np.nan)

    def deviations(self) -> np.ndarray:
        """The sample standard deviations."""
        return np.sqrt(
            np.where(self.count > 1, self.squares / np.maximum(self.count - 1, 1), np.nan)
        )
