"""Means and variances over runs, which can be merged without the runs."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import is_statistic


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
        present = ~(np.isnan(values) & np.array([*map(is_statistic, selections)]))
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


class MomentTree:
    """Moments of numbered runs that come in any order and grouping, and always round alike.

    Each `leaf` runs in a row are a leaf, and nodes are merged as in a binary tree over the leaves.
    It holds only nodes whose sibling is missing, and the values of leaves that are not yet full.
    """

    def __init__(self, runs: int, leaf: int, selections: Sequence[str]) -> None:
        self._runs, self._leaf, self._selections = runs, leaf, selections
        self._nodes: dict[tuple[int, int], Moments] = {}
        """By height, and place among those of that height."""
        self._loose: dict[int, dict[int, np.ndarray]] = {}
        """By leaf, and the number of their first run."""

    def add(self, first: int, values: np.ndarray) -> None:
        """Take in the values of runs in a row."""
        while len(values):
            place, offset = divmod(first, self._leaf)
            head, values = values[: self._leaf - offset], values[self._leaf - offset :]
            loose = self._loose.setdefault(place, {})
            loose[first] = head
            if sum(map(len, loose.values())) == min(self._leaf, self._runs - place * self._leaf):
                del self._loose[place]
                full = np.concatenate([loose[at] for at in sorted(loose)])
                self._insert(0, place, Moments.of(full, self._selections))
            first += len(head)

    def _insert(self, height: int, place: int, node: Moments) -> None:
        while sibling := self._nodes.pop((height, place ^ 1), None):
            node = sibling.merged(node) if place & 1 else node.merged(sibling)
            height, place = height + 1, place >> 1
        self._nodes[height, place] = node

    def absorb(self, other: "MomentTree") -> None:
        """Take in a tree of other runs."""
        for (height, place), node in other._nodes.items():
            self._insert(height, place, node)
        for loose in other._loose.values():
            for first, values in loose.items():
                self.add(first, values)

    def total(self) -> Moments:
        """Once all runs are in. One node is then left for each binary digit of their leaves."""
        in_order = (self._nodes[key] for key in sorted(self._nodes, reverse=True))
        return functools.reduce(Moments.merged, in_order)
