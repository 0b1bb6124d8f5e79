"""Timing contestants side by side, and reporting a ratio against its target."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import stats

Work = Callable[[int], float]
"""Takes a seed, does the work once, and returns a number that sums up the result."""


@dataclass
class Laps:
    seconds: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    @property
    def time(self) -> float:
        return float(np.median(self.seconds))

    @property
    def cost(self) -> float:
        """Seconds per unit of the value, where that counts firings or proposals."""
        return float(np.median(np.divide(self.seconds, self.values)))

    def agrees_with(self, other: "Laps") -> bool:
        return stats.ttest_ind(self.values, other.values, equal_var=False).pvalue > 1e-3


def race(works: dict[str, Work], seconds: float = 2.0, rounds: int = 8) -> dict[str, Laps]:
    """Each gets about `seconds`, in turns, so that a slow spell of the machine hits all alike."""
    laps = {name: Laps() for name in works}
    for work in works.values():
        work(9999)
    for turn in range(1, rounds + 1):
        for name, work in works.items():
            own = laps[name]
            while len(own.seconds) < turn or sum(own.seconds) < seconds * turn / rounds:
                began = time.perf_counter()
                own.values.append(work(len(own.values) + 1))
                own.seconds.append(time.perf_counter() - began)
    return laps


def report(what: str, ratio: float, *, least: float = 0, most: float = 0, detail: str = "") -> None:
    target = f"at least {least:g}" if least else f"at most {most:g}"
    verdict = "met" if (ratio >= least if least else ratio <= most) else "MISSED"
    print(f"{what}: {ratio:.3g} ({target}: {verdict}){detail and '; '}{detail}", flush=True)
