"""Bringing a group's cohorts in line with its count: at the start, and after each step."""

import math

from ...native import kernel
from ..continuous.polynomials import polynomial
from ..core import Core, Status, copy, evaluate, fail, is_rate
from . import cohorts, regrouping, survival
from .cohorts import CENTRE, MASS
from .course import COUNT, follow_course
from .memory import Group


@kernel
def _stationary(core: Core, group: Group) -> None:
    """Ages have the density of survival."""
    rows, hands, u, seen = group.rows, group.hands, 0.0, 0.0
    law, pace = hands[0].law, hands[0].pace
    survival.measure(law, 1.0)
    if not (law.mean < math.inf and pace > 0.0):
        fail(core, Status.BAD_AGE, group.spec.count, math.nan)
        return
    group.mesh.truncate(0)
    while u < min(law.shape.end, 1e12) and (u < 2.0 or u * survival.surviving(law, u) > 1e-10):
        group.mesh.append(u)
        u += max(law.fine, law.relative * (u - 1.0))
    old = min(u, law.shape.end)
    for n in range(len(group.mesh) - 1, -1, -1):
        young = group.mesh[n]
        a = survival.surviving(law, old - 0.2113248654 * (old - young))
        b = survival.surviving(law, young + 0.2113248654 * (old - young))
        at = cohorts.append(rows, hands, 0.5 * (a + b) * (old - young), old / pace, young / pace)
        rows[at + CENTRE] += 0.2886751346 * (b - a) / (a + b + 1e-300)
        seen, old = seen + rows[at + MASS], young
    if u >= 1e12:
        rows[MASS] += max(law.mean - seen, 0.0)


@kernel
def initial_cohorts(core: Core, group: Group) -> None:
    spec, given = group.spec, group.given
    for at in range(0, len(given), 3):
        cohorts.append(group.rows, group.hands, given[at], given[at + 1], given[at + 2])
    if len(given) == 0 and spec.stationary:
        _stationary(core, group)
    elif len(given) == 0:
        age = evaluate(core, spec.age) if spec.age.code else 0.0
        if not is_rate(age):
            fail(core, Status.BAD_AGE, spec.count, age)
        cohorts.append(group.rows, group.hands, 1.0, age, age)


@kernel
def finish_step(core: Core, group: Group, tolerance: float, h: float, theta: float) -> float:
    """Take the cohorts to where the last step has ended. Gives the count that it led to."""
    if 1e-9 < theta < 1.0 - 1e-9:
        follow_course(core, group, tolerance, h, theta)
    if theta > 1e-9:
        group.rows.resize(len(group.trial))
        copy(group.rows, 0, group.trial, 0, len(group.trial))
        for n in range(len(group.trends)):
            trend, following = group.trends[n], group.following[n]
            trend.flux, trend.slope, trend.factor = (
                following.flux,
                following.slope,
                following.factor,
            )
    return polynomial(group.inputs, 5 * COUNT, theta)


@kernel
def match_count(core: Core, group: Group, expected: float, tolerance: float) -> None:
    """What was taken from outside is a uniform sample, and what was added is new."""
    rows, width, count = group.rows, cohorts.width_of(group.hands), core.x[group.spec.count]
    if group.founders >= 0.0:
        if group.founders > 0.0:
            initial_cohorts(core, group)
        expected, group.founders = group.founders, -1.0
    start = abs(group.inputs[5 * COUNT]) if len(group.inputs) else 0.0
    added = count - expected if count - expected > 1e-9 * max(abs(expected), start) else 0.0
    mass = cohorts.total(rows, width)
    for at in range(0, len(rows), width):
        rows[at + MASS] *= max(count - added, 0.0) / mass if mass > 0.0 else 0.0
    if added > 0.0:
        cohorts.append(rows, group.hands, added, 0.0, 0.0)
    regrouping.merge(rows, group.hands, tolerance, False)
