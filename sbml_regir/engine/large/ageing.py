"""The mean course of cohorts over a stretch of time: who enters, who leaves, and by which clock."""

import math

from ...native import Vector, inline, kernel
from ...native.kernels import apart
from ..clocks.carriers import AGE, FROZEN, PROGRESS
from ..core import copy
from .cohorts import (
    CENTRE,
    MARKS,
    MASS,
    OLD,
    YOUNG,
    Hand,
    append,
    between,
    density,
    first_to_end,
    grow_older,
    narrow,
    place,
    width_of,
)
from .survival import END, cumulative

_CERTAIN = 1e6
"""In place of an infinite cumulative hazard."""


@inline
def _rise(hand: Hand, start: float, end: float) -> float:
    """Of the cumulative hazard, from one u to another.

    Under an age clock, those who ring may lower the base rate, and so hold the others at a step of
    the hazard. To make that motion smooth, the hazard is averaged over the tolerance at least.
    """
    law, share = hand.law, 1.0
    blur = 2.0 * law.tolerance * start - 0.5 * (end - start)
    if blur > 0.0 and hand.spec.kind == AGE and not law.shape.has_ties:
        share, start, end = (end - start) / (end - start + 2.0 * blur), start - blur, end + blur
    after, before = cumulative(law, end), cumulative(law, start)
    return hand.weight * share * (max(after - before, 0.0) if after < math.inf else _CERTAIN)


@inline
def rise_of(rows: Vector[float], at: int, n: int, hand: Hand, z: float, dt: float) -> float:
    """Of the cumulative hazard of clock n, within dt, at one point of a cohort."""
    if hand.law.is_fixed:
        return 0.0
    start = place(rows, at, n, hand, z, hand.pace, 0.0)
    return _rise(hand, start, place(rows, at, n, hand, z, hand.pace, dt))


@inline
def _split(mass: float, risk: float) -> tuple[float, float]:
    """What is left of a mass, and what has gone per unit of cumulative hazard."""
    if risk < 0.1:
        series = 1 / 6 - risk * (1 / 24 - risk * (1 / 120 - risk * (1 / 720 - risk * (1 / 5040))))
        each = mass * (1.0 - risk * (0.5 - risk * series))
        return mass - each * risk, each
    left = mass * math.exp(-risk)
    return left, (mass - left) / risk


@inline
def _survivors(
    rows: Vector[float], at: int, hands: Vector[Hand], z: float, mass: float, loss: float, dt: float
) -> float:
    """Of a mass at one point of a cohort. The others are booked to the clocks that rang."""
    risk = loss * max(min(dt, between(rows, at + OLD, z) + dt), 0.0)
    for n in range(len(hands)):
        hands[n].rise = rise_of(rows, at, n, hands[n], z, dt)
        risk += hands[n].rise
    left, each = _split(mass, risk)
    for hand in hands:
        hand.rung += each * hand.rise
    return left


@kernel
def _cut(
    rows: Vector[float],
    at: int,
    hands: Vector[Hand],
    cut: tuple[int, float, float],
    loss: float,
    dt: float,
) -> None:
    """End a fixed wait for a part of a cohort, which other causes can take only until then."""
    (n, low, high), centre = cut, rows[at + CENTRE]
    hand, staying = hands[n], rows[at + MASS] * (high - low) * density(centre, 0.5 * (low + high))
    z = 0.5 * low if low > 0.0 else 0.5 * (high + 1.0)
    before = place(rows, at, n, hand, z, hand.first, 0.0)
    after = place(rows, at, n, hand, z, hand.last, dt)
    until = dt * min((END - before) / (after - before), 1.0) if before < END else 0.0
    ended = _survivors(rows, at, hands, z, rows[at + MASS] - staying, loss, until)
    hand.rung += ended
    narrow(rows, at, width_of(hands), low, high)
    rows[at + MASS] = staying


@apart
def _pass_smoothly(rows: Vector[float], hand: Hand, loss: float, dt: float) -> float:
    """The common case of one clock that cuts no cohort. `merge` drops those that have gone."""
    kind, pace = hand.spec.kind, hand.pace
    everyone = rung = 0.0
    for at in range(0, len(rows), MARKS + 2):
        mass, z = rows[at + MASS], rows[at + CENTRE]
        if mass > 0.0:
            age, mark = between(rows, at + OLD, z), between(rows, at + MARKS, z)
            rate = mark if kind == FROZEN else pace
            u = mark if kind == PROGRESS else rate * age
            rise = _rise(hand, u, u + rate * dt)
            mass, each = _split(mass, rise + loss * max(min(dt, age + dt), 0.0))
            rows[at + MASS], everyone, rung = mass, everyone + mass, rung + each * rise
        rows[at + OLD] += dt
        rows[at + YOUNG] += dt
        if kind == PROGRESS:
            rows[at + MARKS] += pace * dt
            rows[at + MARKS + 1] += pace * dt
    hand.rung += rung
    return everyone


@kernel
def pass_time(
    rows: Vector[float], hands: Vector[Hand], entering: float, centre: float, loss: float, dt: float
) -> float:
    """`loss` is the rate at which anyone leaves, whatever their age. Gives the mass left."""
    if entering > 0.0:
        at = append(rows, hands, entering, 0.0, -dt)
        rows[at + CENTRE] = centre
    width, kept, left = width_of(hands), 0, 0.0
    if len(hands) == 1 and not hands[0].law.is_fixed:
        return _pass_smoothly(rows, hands[0], loss, dt)
    for at in range(0, len(rows), width):
        cut = first_to_end(rows, at, hands, dt)
        if cut[0] >= 0:
            _cut(rows, at, hands, cut, loss, dt)
        mass = _survivors(rows, at, hands, rows[at + CENTRE], rows[at + MASS], loss, dt)
        if mass > 0.0:
            rows[at + MASS], left = mass, left + mass
            grow_older(rows, at, hands, dt)
            if kept < at:
                copy(rows, kept, rows, at, width)
            kept += width
    rows.truncate(kept)
    return left
