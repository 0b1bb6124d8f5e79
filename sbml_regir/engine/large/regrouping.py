"""Joining and splitting cohorts, so that they are as few as the tolerance allows."""

import math

from ...native import Vector, inline, kernel
from ..clocks.carriers import AGE, FROZEN, PROGRESS
from ..core import Core, copy
from . import chance
from .cohorts import (
    CENTRE,
    MARKS,
    MASS,
    OLD,
    YOUNG,
    Hand,
    between,
    density,
    narrow,
    place,
    total,
    width_of,
)
from .survival import cumulative, finest


@kernel
def _crowding(rows: Vector[float], a: int, b: int, hands: Vector[Hand]) -> float:
    """The width of two cohorts together, over what is allowed."""
    worst = 0.0
    for n in range(len(hands)):
        hand = hands[n]
        for column in (OLD, MARKS + 2 * n):
            if hand.spec.kind != (PROGRESS if column == OLD else AGE):
                old, young = rows[a + column], rows[b + column + 1]
                gap = abs(old - young) + abs(rows[a + column + 1] - rows[b + column])
                worst = max(worst, gap and gap / (hand.law.relative * min(old, young) + 1e-300))
    return worst


@kernel
def _spans_a_drop(rows: Vector[float], a: int, b: int, hands: Vector[Hand]) -> bool:
    """Whether survival falls much from one to the other. Their centre would miss or repeat that."""
    for n in range(len(hands)):
        hand = hands[n]
        if not hand.law.is_fixed:
            old = cumulative(hand.law, place(rows, a, n, hand, 0.0, hand.first, 0.0))
            young = cumulative(hand.law, place(rows, b, n, hand, 1.0, hand.first, 0.0))
            if abs(old - young) > (0.02 if hand.law.grain else 0.3 * (1.0 + young)):
                return True
    return False


@inline
def _column_of(hands: Vector[Hand], n: int) -> int:
    """The pair of edges that says how far its clock is."""
    return MARKS + 2 * n if hands[n].spec.kind == PROGRESS else OLD


@inline
def _mean(rows: Vector[float], a: int, b: int, column: int) -> float:
    old, young = rows[a + MASS], rows[b + MASS]
    found = old * between(rows, a + column, rows[a + CENTRE])
    return (found + young * between(rows, b + column, rows[b + CENTRE])) / (old + young)


@kernel
def _shift(rows: Vector[float], a: int, b: int, hands: Vector[Hand], centre: float) -> float:
    """The most that any clock would be off on average, relatively, under one centre for both."""
    worst = 0.0
    for n in range(len(hands)):
        for column in (_column_of(hands, n), MARKS + 2 * n):
            if column == OLD or hands[n].spec.kind != AGE:
                mean, first = _mean(rows, a, b, column), rows[a + column]
                off = abs(first + centre * (rows[b + column + 1] - first) - mean)
                worst = max(worst, off / (mean + 1e-300))
    return worst


@kernel
def merge(rows: Vector[float], hands: Vector[Hand], tolerance: float, is_noisy: bool) -> None:
    """Join neighbours wherever one cohort serves for both."""
    width, kept, cuts = width_of(hands), 0, False
    everyone, lead = total(rows, width), _column_of(hands, 0) if len(hands) else OLD
    for n in range(len(hands)):
        if hands[n].law.is_fixed:
            cuts, lead = True, _column_of(hands, n)
    for b in range(0, len(rows), width):
        a, young = kept - width, rows[b + MASS]
        if not young > (1e-6 * tolerance * everyone if kept == 0 and not is_noisy else 0.0):
            continue
        crowding = _crowding(rows, a, b, hands) if kept else math.inf
        if crowding <= 1.0 and not _spans_a_drop(rows, a, b, hands):
            old, first = rows[a + MASS], rows[a + lead]
            span = first - rows[b + lead + 1]
            centre = (first - _mean(rows, a, b, lead)) / span if span > 0.0 else 0.5
            fits = old * young / (old + young) * crowding**2 <= 0.02 * everyone
            if cuts and span > 0.0:
                for edge in ((first - rows[a + lead + 1]) / span, (first - rows[b + lead]) / span):
                    wrong = abs((old + young) * edge * density(centre, 0.5 * edge) - old)
                    fits &= wrong <= 0.01 * tolerance * everyone + is_noisy * math.sqrt(old + young)
            if fits and (len(hands) > 1 or (len(hands) and hands[0].spec.kind == FROZEN)):
                fits = (old + young) * _shift(
                    rows, a, b, hands, centre
                ) <= 0.1 * tolerance * everyone
            if fits and 0.0 <= centre <= 1.0:
                rows[a + MASS], rows[a + CENTRE] = old + young, centre
                for column in range(YOUNG, width, 2):
                    rows[a + column] = rows[b + column]
                continue
        copy(rows, kept, rows, b, width)
        kept += width
    rows.truncate(kept)


@kernel
def _excess(rows: Vector[float], at: int, hands: Vector[Hand]) -> float:
    """The width of a cohort over what its age clocks allow at their base rates."""
    worst = 0.0
    for hand in hands:
        if hand.spec.kind == AGE and not hand.law.is_fixed:
            least = finest(hand.law, hand.weight) / (hand.last + 1e-300)
            allowed = max(least, hand.law.relative * rows[at + YOUNG])
            worst = max(worst, (rows[at + OLD] - rows[at + YOUNG]) / allowed)
    return worst


@kernel
def split(core: Core, rows: Vector[float], hands: Vector[Hand], is_noisy: bool) -> None:
    """Halve those that entered while an age clock was slower than its hand's `last` rate."""
    width, at = width_of(hands), 0
    everyone = total(rows, width)
    while at < len(rows):
        excess, mass = _excess(rows, at, hands), rows[at + MASS]
        if not (excess > 2.0 and mass * min(excess, 1e4) ** 2 > 0.1 * everyone):
            at += width
            continue
        rows.resize(len(rows) + width)
        for n in range(len(rows) - 1, at + width - 1, -1):
            rows[n] = rows[n - width]
        share = 0.5 * density(rows[at + CENTRE], 0.25)
        rows[at + MASS] = chance.binomial(core.random, mass, share) if is_noisy else mass * share
        rows[at + width + MASS] = mass - rows[at + MASS]
        narrow(rows, at, width, 0.0, 0.5)
        narrow(rows, at + width, width, 0.5, 1.0)
