"""Whether two samplers draw from one distribution.

The design is fixed. A screen looks at some hundred statistics; only if one is suspicious are fresh
and larger samples drawn, and these alone decide. Right samplers then fail less than once in 10^6.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from .model import TIMES

SCREEN, CONFIRMATION = 3e-4, 1e-9
GROWTH = 8  # of the samples that confirm
SHARES = (0.002, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.998)

# Takes 1 or GROWTH, and gives that many times its usual runs, by run, time and selection.
# The two sizes use different seeds.
Sampler = Callable[[int], np.ndarray]


@dataclass(frozen=True, order=True)
class Difference:
    chance: float
    description: str


def differ(
    ours: Sampler, theirs: Sampler, selections: list[str], slack: float = 1e-6
) -> Difference | None:
    """`slack` is the numerical error that a single value may have."""
    for size, level in ((1, SCREEN), (GROWTH, CONFIRMATION)):
        worst = largest_difference(ours(size), theirs(size), selections, slack)
        if worst.chance > level:
            return None
    return worst


def largest_difference(
    ours: np.ndarray, theirs: np.ndarray, selections: list[str], slack: float
) -> Difference:
    found = [Difference(1.0, "nothing")]
    for i, time in enumerate(TIMES):
        for j, name in enumerate(selections):
            a, b = np.sort(ours[:, i, j]), np.sort(theirs[:, i, j])
            if not (np.isfinite(a).all() and np.isfinite(b).all()):
                return Difference(0.0, f"{name} is not finite at t = {time:.2f}")
            chance, what, x, y = min(_tests(a, b, slack))
            found.append(
                Difference(chance, f"{name} at t = {time:.2f}: {what} {x:.4g}, not {y:.4g}")
            )
    return min(found)


def _tests(a: np.ndarray, b: np.ndarray, slack: float) -> Iterator[tuple[float, str, float, float]]:
    pooled = np.sort(np.concatenate([a, b]))
    cuts = pooled[(np.array(SHARES) * len(pooled)).astype(int)]
    # Moments leave out the far tails, which would spoil the normal approximation.
    low, high, centre = cuts[1], cuts[-2], cuts[4]
    for what, power in (("the mean is", 1), ("the spread is", 2)):
        x, y, both = ((np.clip(s, low, high) - centre) ** power for s in (a, b, pooled))
        excess = abs(x.mean() - y.mean()) - slack * power * (high - low + slack) ** (power - 1)
        error = both.std() * np.sqrt(1 / len(a) + 1 / len(b))
        chance = 2 * special.ndtr(-excess / error) if excess > 0 and error > 0 else 1.0
        yield chance, what, *((a.mean(), b.mean()) if power == 1 else (a.std(), b.std()))
    # Exact tests of the share up to a value, with each side given the benefit of the slack.
    for cut in np.unique(np.concatenate([cuts, cuts - 2 * slack])):
        for first, second in ((a, b), (b, a)):
            more = np.searchsorted(first, cut, "right")
            fewer = np.searchsorted(second, cut + slack, "right")
            if more * len(second) > fewer * len(first):
                shares = (more / len(first), fewer / len(second))
                chance = 2 * _fisher(more, len(first), fewer, len(second))
                yield chance, f"P(≤ {cut:.4g}) is", *(shares if first is a else shares[::-1])


def _fisher(hits: int, trials: int, other_hits: int, other_trials: int) -> float:
    """The chance of so many hits or more in the first sample, given the hits in both."""

    def log_choose(n: int, k: np.ndarray | int) -> np.ndarray:
        return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)

    total = hits + other_hits
    k = np.arange(hits, min(trials, total, hits + 300) + 1)  # later terms are negligible
    ways = log_choose(trials, k) + log_choose(other_trials, total - k)
    return float(np.exp(ways - log_choose(trials + other_trials, total)).sum())
