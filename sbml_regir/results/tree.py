"""A lineage drawn as a tree: a line per individual, from its birth to its end."""

import numbers
from collections import defaultdict
from typing import Any

import numpy as np

from ..errors import ModelError, UnknownName
from . import plots

_CLONES = 5
"""Shown of a lineage that is too large to show whole."""


def _descendants(table: np.ndarray, founder: int) -> np.ndarray:
    if not isinstance(founder, numbers.Integral) or founder not in table["id"]:
        raise UnknownName(f"No individual in the lineage has the id {founder!r}.")
    found, last = table["id"] == founder, [founder]
    while len(last):
        children = np.isin(table["parent"], last)
        found, last = found | children, table["id"][children]
    return table[found]


def _cut(table: np.ndarray, end: float, most: int) -> tuple[np.ndarray, float, str]:
    """The individuals to show, the time up to which that is all of them, and a note."""
    notes, total = [], len(table)
    clones, sizes = np.unique(table["clone"], return_counts=True)
    if total > most and len(clones) > (few := min(_CLONES, most)):
        table = table[np.isin(table["clone"], clones[np.argsort(-sizes, kind="stable")[:few]])]
        notes.append(f"the {few} largest of {len(clones):,} clones")
    if len(table) > most:
        end = np.sort(table["birth"])[most]
        table = table[(table["birth"] < end) | ~np.isin(table["parent"], table["id"])]
        notes.append(f"up to time {end:.4g}")
    note = f"{len(table):,} of {total:,} individuals:\n{', '.join(notes)}" if notes else ""
    return table, end, note


def _heights(table: np.ndarray, ends: dict[int, float]) -> dict[int, float]:
    """One that ends by giving birth lies amid its children; every other has a row of its own."""
    children, births = defaultdict(list), {}
    for who, parent, birth in table[["id", "parent", "birth"]].tolist():
        children[parent if parent in ends else None].append(who)
        births[who] = birth
    order, stack = [], children[None][::-1]
    while stack:
        order.append(who := stack.pop())
        stack += sorted(children[who], key=births.__getitem__)  # the latest is nearest: no crossing
    heirs = {who: [c for c in children[who] if births[c] >= ends[who]] for who in order}
    heights = {who: float(row) for row, who in enumerate(w for w in order if not heirs[w])}
    for who in (who for who in reversed(order) if heirs[who]):
        heights[who] = float(np.mean([heights[child] for child in heirs[who]]))
    return heights


def draw(table: np.ndarray, end: float, founder: int | None, most: int, **options: Any) -> Any:
    if not (isinstance(most, numbers.Integral) and most >= 1):
        raise ModelError(f"most is a number of individuals, at least 1, not {most!r}.")
    if not len(table):
        raise ModelError("The lineage has no individuals to draw.")
    table, end, note = _cut(table if founder is None else _descendants(table, founder), end, most)
    ends = dict(zip(table["id"].tolist(), np.fmin(table["death"], end).tolist(), strict=True))
    heights, strokes = _heights(table, ends), defaultdict(list)
    for who, parent, species, birth in table[["id", "parent", "species", "birth"]].tolist():
        fork = min(birth, ends.get(parent, birth))  # a delay lies between the two
        y = heights[who]
        strokes[species] += [(fork, heights.get(parent, y)), (fork, y), (ends[who], y)]
        strokes[species].append((np.nan, np.nan))
    curves = [plots.Curve(species, *np.transpose(points)) for species, points in strokes.items()]
    rows = max(heights.values()) + 1
    style = {"title": note, "ylabel": "", "ylim": (rows, -1), "yticks": [], "linewidth": 1.0}
    return plots.draw(curves, **{**style, "legend": len(curves) > 1, **options})
