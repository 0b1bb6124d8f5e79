"""Temporal networks: contacts between pairs, and the static graph that they add up to."""

import math
import numbers
import warnings
from typing import Any

import numpy as np

from ..errors import ModelError, require
from ..files import PathLike
from ..tables import read_table
from .arrays import structured


def _check_number(value: Any, name: str) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
        raise ModelError(f"{name} must be a number, not {value!r}.")


class Contacts:
    """`table` has a row (i, j, start, end) per contact, with i < j, in the order of their start.

    Contacts of one pair that overlap or touch are merged, so that no time counts twice. `nodes`
    lists everyone, those without contacts too.
    """

    def __init__(self, i: Any, j: Any, start: Any, end: Any, *, nodes: Any = ()) -> None:
        i, j = np.minimum(i, j).astype(np.int64), np.maximum(i, j).astype(np.int64)
        start, end = np.asarray(start, float), np.asarray(end, float)
        if not (start <= end).all():
            raise ModelError("Every contact needs a start, and an end that is not before it.")
        self.nodes = np.unique(np.concatenate([i, j, np.asarray(nodes, np.int64)]))
        # In a sweep over each pair's starts and ends, a merged contact is where any is open.
        step = np.repeat([1, -1], len(i))
        i, j, time = np.tile(i, 2), np.tile(j, 2), np.concatenate([start, end])
        order = np.lexsort((-step, time, j, i))
        depth = np.cumsum(step[order])
        opens, closes = order[(depth == 1) & (step[order] == 1)], order[depth == 0]
        table = structured(
            {"i": i[opens], "j": j[opens], "start": time[opens], "end": time[closes]}
        )
        self.table = table[np.argsort(table["start"], kind="stable")]

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return f"<{len(self)} contacts among {len(self.nodes)} nodes>"

    def graph(self, cut: float = 0.0) -> Any:
        """A networkx graph of all nodes, and of the pairs whose score is at least `cut`.

        Edges have `contacts`, their total `duration`, and the `score` of Pélissier et al.:
        log(1 + duration) over its largest value.
        """
        _check_number(cut, "cut")
        graph, table = require("networkx", "networks").Graph(), self.table
        pairs, row = np.unique(
            np.column_stack([table["i"], table["j"]]), axis=0, return_inverse=True
        )
        durations = np.bincount(row.ravel(), table["end"] - table["start"])
        scores = np.log1p(durations) / (np.log1p(durations).max(initial=0.0) or 1.0)
        graph.add_nodes_from(self.nodes.tolist())
        columns = (pairs, np.bincount(row.ravel()), durations, scores)
        for pair, count, duration, score in zip(*(c.tolist() for c in columns), strict=True):
            if score >= cut:
                graph.add_edge(*pair, contacts=count, duration=duration, score=score)
        return graph

    def metrics(self, cut: float = 0.4, *, seed: int = 0) -> dict[str, float]:
        """The paper's five metrics of the unweighted graph. `seed` is for Louvain's method."""
        nx, graph = require("networkx", "networks"), self.graph(cut)
        modularity = assortativity = math.nan
        if graph.number_of_edges():
            groups = nx.community.louvain_communities(graph, weight=None, seed=seed)
            modularity = nx.community.modularity(graph, groups, weight=None)
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                assortativity = nx.degree_assortativity_coefficient(graph)
        return {
            "clustering": nx.average_clustering(graph) if len(graph) else math.nan,
            "modularity": modularity,
            "transitivity": float(nx.transitivity(graph)),
            "density": float(nx.density(graph)),
            "assortativity": assortativity,
        }


def read_contacts(
    path: PathLike, *, interval: float | None = None, unit: float | None = None
) -> Contacts:
    """Read a list with a line `t i j` for each interval in which two nodes were in contact.

    `interval` is the length of one, by default the smallest step in t. Times are returned from
    the first contact on, in units of `unit`: by default in intervals, as in the paper.
    """
    table = read_table(path, several=True)
    if len(table.names) < 3:
        raise ModelError(f"'{path}' needs three columns: t, i and j.")
    named = all(map(table.has, "tij"))
    time, i, j = (table.numbers(key, complete=True) for key in ("tij" if named else range(3)))
    if (i % 1).any() or (j % 1).any():
        raise ModelError(f"The nodes in '{path}' must be whole numbers.")
    if interval is None:
        steps = np.diff(np.unique(time))
        interval = float(steps.min()) if len(steps) else 1.0
    unit = interval if unit is None else unit
    _check_number(interval, "interval")
    _check_number(unit, "unit, the length of one unit of time in the file's own,")
    if not (interval > 0 and unit > 0):
        raise ModelError("interval and unit must be above 0.")
    # Rounding lets intervals touch that differ in the last bit, as 0.1 + 0.2 and 0.3 do.
    start = np.round((time - time.min()) / interval, 6)
    end, apart = np.round(start + 1, 6), i != j
    return Contacts(
        i[apart], j[apart], *(t[apart] * (interval / unit) for t in (start, end)), nodes=i
    )
