"""How long a leap may be."""

import math

from ...native import inline, kernel
from ..continuous import sparse
from ..core import Core
from .jacobian import damp, damping
from .streams import DRIVING, READ, UNREAD, WATCHED, Leaps, Level, mean_of


@inline
def allowed_change(leaps: Leaps, n: int, count: float) -> float:
    """In one leap. Exact firings and triggers see a count as it was at the start of that."""
    reader, share = leaps.levels[n].reader, math.sqrt(leaps.tolerance)
    if reader == UNREAD:
        return math.inf
    return max(count, leaps.abundant) * share / (1.0 if reader == READ else 4.0 * (reader - 1))


@inline
def _for_noise(leaps: Leaps, level: Level, size: float, h: float, z: float) -> float:
    """`excess` as far as the noise of one count goes. It relaxes z times in the leap."""
    gained = h * level.noise
    worst = max(gained / 1e13, level.bow * gained / (8.0 * leaps.tolerance * (1.0 + 0.5 * abs(z))))
    worst = max(worst, h * level.feedback / (1.5 * math.sqrt(leaps.tolerance)))
    if level.curvature * gained > 0.008 * z:
        worst = max(worst, 2.0 * z)  # those who read it must see its noise
    if z * level.clearance**2 < 40.0 * gained:  # its noise alone may take it there
        worst = max(worst, 4.0 * gained / level.clearance**2)
    return worst


@kernel
def _for_bends(core: Core, leaps: Leaps, h: float) -> float:
    """Long leaps keep the size of a fast count's deviation for z/4 leaps, and only turn its sign.

    What a bent rate makes of its square then adds to the variance of slow counts. That must be
    small beside what the deviation itself adds, or beside their own noise.
    """
    most = worst = 0.0
    for n in range(len(leaps.levels)):
        most = max(most, h * leaps.levels[n].noise / (1.0 + abs(h * damping(leaps, n))))
    for n in range(len(leaps.levels)):
        size = core.x[leaps.spec.equations.slots[n]]
        room = 500.0 * leaps.tolerance * size / leaps.levels[n].bend
        allowed = 1.0 + max(math.sqrt(room), 0.1 * room * size / most)
        worst = max(worst, h * damping(leaps, n) / allowed if leaps.levels[n].bend else 0.0)
    return worst


@kernel
def excess(core: Core, leaps: Leaps, h: float) -> float:
    """By about what factor a leap of this length is too long."""
    count, work, worst = len(leaps.levels), leaps.work, _for_bends(core, leaps, h)
    sparse.factor(leaps.spec.equations.pattern, leaps.matrix, 2.0 / h)
    for n in range(count):
        work[n] = h * leaps.levels[n].drift
    damp(leaps, h, 0, 0)
    damp(leaps, h, 0, 1)
    damp(leaps, h, 1, 2)
    for n in range(count):
        level, size = leaps.levels[n], core.x[leaps.spec.equations.slots[n]]
        if level.noise == 0.0 or level.reader == UNREAD:
            continue
        allowed, z = allowed_change(leaps, n, size), h * damping(leaps, n)
        worst = max(worst, abs(work[n]) / level.clearance, _for_noise(leaps, level, size, h, z))
        spread = math.sqrt(max(size, h * level.noise / (1.0 + 2.0 * abs(z))))
        is_stiff = z > 4.0 and level.reader != WATCHED
        error = abs(work[2 * count + n] - 2.0 * work[count + n] + work[n]) / 3.0
        worst = max(worst, (error / (spread * (3.0 if is_stiff else 0.2) + 1e-6 * size)) ** (1 / 3))
        way = min(allowed, level.leeway)
        worst = max(worst, abs(work[n]) / (way + 6.0 * spread * is_stiff), -z)
        if is_stiff:  # damped thrice, little but its slow drift is left
            worst = max(worst, abs(work[2 * count + n]) / (way + 24.0 * spread / z**2))
        room = (allowed * (8.0 if level.reader == DRIVING else 2.0)) ** 2
        if level.reader == WATCHED or leaps.spec.integrated[n]:
            room = 0.1 * max(size, leaps.abundant)
        if leaps.spec.integrated[n]:
            worst = max(worst, 2.0 * z)
        worst = max(worst, h * level.noise / ((1.0 + max(z, 0.0)) * room))
    for herd in leaps.herds:
        worst = max(worst, h * herd.loss / math.sqrt(leaps.tolerance))
    return worst if worst < math.inf else 1e3


@kernel
def room_of(core: Core, leaps: Leaps, k: int) -> float:
    equations, least = leaps.spec.equations, math.inf
    for share in equations.terms[k].shares:
        count = core.x[equations.slots[share.variable]]
        least = min(least, allowed_change(leaps, share.variable, count) / abs(share.amount))
    for each in leaps.spec.streams[k].yields:
        count = core.x[equations.slots[each.variable]]
        least = min(
            least, allowed_change(leaps, each.variable, count) / (abs(mean_of(core, each)) + 1e-300)
        )
    return 0.25 * least


@kernel
def note_counts(core: Core, leaps: Leaps) -> None:
    """At the start of a leap: how far single firings may move each."""
    for n in range(len(leaps.levels)):
        level, count = leaps.levels[n], core.x[leaps.spec.equations.slots[n]]
        reach = min(allowed_change(leaps, n, count), level.leeway, level.clearance)
        level.first, level.seen, level.reach = count, count, reach


@kernel
def follow_counts(core: Core, leaps: Leaps) -> bool:
    """Whether a single firing has moved an abundant count. If that is too far, the leap ends."""
    found = False
    for n in range(len(leaps.levels)):
        level, count = leaps.levels[n], core.x[leaps.spec.equations.slots[n]]
        if count != level.seen and level.is_abundant and level.reader != UNREAD:
            found, level.seen = True, count
            if abs(count - level.first) > level.reach:
                leaps.end = core.time
    return found
