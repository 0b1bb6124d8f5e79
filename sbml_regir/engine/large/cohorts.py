"""Individuals of like age, as one row each, from the oldest to the youngest.

A cohort spans the ages between two edges, with a density that is linear between them. Hazards act
at its centre of mass, and the end of a fixed wait cuts through it. For each clock a row also has
two marks, one per edge: the progress so far, or the base rate that was frozen.
"""

import math

from ...native import Ref, Struct, Table, Vector, inline, kernel
from ..clocks.carriers import AGE, FROZEN, PROGRESS
from ..core import Formula
from .survival import END, Survival

MASS, CENTRE, OLD, YOUNG, MARKS = range(5)
"""The centre is the share of the way from the old edge to the young one."""


class HandSpec(Struct):
    kind: int
    pace: Formula
    weight: Formula
    options: Table[Formula]
    culprit: int


class Hand(Struct):
    """One clock of all in a group, over the stretch of time that is being worked out."""

    spec: Ref[HandSpec]
    law: Survival
    first: float
    pace: float
    last: float
    """Its base rate at the start, on average, and at the end."""
    weight: float
    rise: float
    """Of the cumulative hazard of the cohort at hand."""
    rung: float
    reached: float
    peak: float
    """While a mesh is made: the cumulative hazard so far, and the largest log of the flux."""


@inline
def width_of(hands: Vector[Hand]) -> int:
    return MARKS + 2 * len(hands)


@inline
def between(rows: Vector[float], at: int, z: float) -> float:
    """In a pair of columns for the two edges."""
    return rows[at] + z * (rows[at + 1] - rows[at])


@inline
def place(
    rows: Vector[float], at: int, n: int, hand: Hand, z: float, pace: float, dt: float
) -> float:
    """The u of clock n within a cohort, a time dt from now. `pace` is for an age clock."""
    if hand.spec.kind == PROGRESS:
        return between(rows, at + MARKS + 2 * n, z) + hand.pace * dt
    rate = pace if hand.spec.kind == AGE else between(rows, at + MARKS + 2 * n, z)
    return rate * (between(rows, at + OLD, z) + dt)


@kernel
def append(rows: Vector[float], hands: Vector[Hand], mass: float, old: float, young: float) -> int:
    """A cohort that has lived under the base rates in `hands`. Gives its offset.

    One with negative ages is yet to enter, over the stretch that `hands` describe.
    """
    at = len(rows)
    for value in (mass, 0.5, old, young):
        rows.append(value)
    for hand in hands:
        is_progress = hand.spec.kind == PROGRESS
        rows.append(hand.pace * old if is_progress else hand.first)
        rows.append(hand.pace * young if is_progress else hand.last)
    return at


@kernel
def narrow(rows: Vector[float], at: int, width: int, low: float, high: float) -> None:
    """Move the edges to these shares of the way. The mass is the caller's."""
    a, b = density(rows[at + CENTRE], low), density(rows[at + CENTRE], high)
    rows[at + CENTRE] = (a + 2.0 * b) / (3.0 * (a + b) + 1e-300)
    for column in range(at + OLD, at + width, 2):
        rows[column], rows[column + 1] = between(rows, column, low), between(rows, column, high)


@inline
def grow_older(rows: Vector[float], at: int, hands: Vector[Hand], dt: float) -> None:
    rows[at + OLD] += dt
    rows[at + YOUNG] += dt
    for n in range(len(hands)):
        if hands[n].spec.kind == PROGRESS:
            rows[at + MARKS + 2 * n] += hands[n].pace * dt
            rows[at + MARKS + 2 * n + 1] += hands[n].pace * dt


@inline
def first_to_end(
    rows: Vector[float], at: int, hands: Vector[Hand], dt: float
) -> tuple[int, float, float]:
    """The fixed wait that cuts a cohort within dt, or -1; and the shares of the way that stay."""
    found, most, low, high = -1, END, 0.0, 1.0
    for n in range(len(hands)):
        hand = hands[n]
        if hand.law.is_fixed:
            old = place(rows, at, n, hand, 0.0, hand.last, dt)
            young = place(rows, at, n, hand, 1.0, hand.last, dt)
            if max(old, young) >= most:
                found, most = n, max(old, young)
                cut = (old - END) / (old - young) if min(old, young) < END else 1.0 * (old >= young)
                low, high = (cut, 1.0) if old >= young else (0.0, cut)
    return found, low, high


@inline
def density(centre: float, z: float) -> float:
    return 1.0 + 12.0 * (min(max(centre, 1 / 3), 2 / 3) - 0.5) * (z - 0.5)


@kernel
def total(rows: Vector[float], width: int) -> float:
    found = 0.0
    for at in range(0, len(rows), width):
        found += rows[at + MASS]
    return found


@kernel
def time_to_jump(rows: Vector[float], hands: Vector[Hand]) -> tuple[float, float]:
    """When those of one single age first end a fixed wait, and how long that then takes."""
    soonest, span = math.inf, 0.0
    for n in range(len(hands)):
        hand = hands[n]
        for at in range(0, len(rows) if hand.law.is_fixed else 0, width_of(hands)):
            spread = rows[at + OLD] - rows[at + YOUNG]
            rate = rows[at + MARKS + 2 * n] if hand.spec.kind == FROZEN else hand.first
            if hand.spec.kind == PROGRESS and rate > 0.0:  # it may have stood still
                spread = (rows[at + MARKS + 2 * n] - rows[at + MARKS + 2 * n + 1]) / rate
            if rate > 0.0 and spread * rate <= 1e-7 and spread <= 1e-7 * rows[at + OLD]:
                left = (END - 1e-11 - place(rows, at, n, hand, 0.0, rate, 0.0)) / rate
                if left < soonest:
                    soonest, span = left, spread + 3e-11 / rate
    return soonest, span
