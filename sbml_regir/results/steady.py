"""The part of an ensemble that is taken to be in its steady state, and doubts about that."""

import numbers

import numpy as np

from ..errors import ModelError, warn
from .periods import LEVEL

_FEWEST_ROWS = 8
_DRIFT = 0.01
"""The share of the variance that a moving mean may make up."""
_WIDENING = 0.2
"""By how much the variance may differ between the halves of the time."""
_UNCERTAIN_MEAN = 0.05
"""The share of the variance that may be lost with the mean."""


class Steady:
    """`deviations` has a row per run, and a column per time from `after` on, `step` apart."""

    def __init__(
        self, name: str, time: np.ndarray, values: np.ndarray, after: float | None
    ) -> None:
        if after is None:
            after = (time[0] + time[-1]) / 2
        elif not isinstance(after, numbers.Real) or np.isnan(after):
            raise ModelError(f"after is the time at which the steady state begins, not {after!r}.")
        used = time >= after - 1e-9 * (time[-1] - time[0])
        time, values = time[used], values[:, used]
        if len(time) < _FEWEST_ROWS:
            raise ModelError(
                f"At least {_FEWEST_ROWS} times are needed from after={after:g} on, and there are "
                f"{len(time)}. Simulate more points, or give an earlier after=."
            )
        self.name, self.after = name, float(time[0])
        self.step = float(time[-1] - time[0]) / (len(time) - 1)
        if not (self.step > 0 and np.allclose(np.diff(time), self.step, 1e-6, 0)):
            raise ModelError(
                f"The times from {self.after:g} on are not evenly spaced. Simulate with start, end "
                "and points."
            )
        if bad := np.count_nonzero(~np.isfinite(values).all(axis=1)):
            raise ModelError(
                f"'{name}' is NaN or infinite at some time from {self.after:g} on, in {bad:,} of "
                "the runs. A statistic has no value while there are no individuals."
            )
        if np.ptp(values) <= 1e-12 * abs(values[0, 0]):
            raise ModelError(f"'{name}' stays at {values[0, 0]:g} from time {self.after:g} on.")
        self.deviations = values - values.mean()

    def correlations(self) -> np.ndarray:
        """At each lag up to half of the time."""
        from scipy import fft

        runs, rows = self.deviations.shape
        size, lags = fft.next_fast_len(2 * rows, real=True), np.arange((rows + 1) // 2)
        sums = fft.irfft((abs(fft.rfft(self.deviations, size)) ** 2).mean(axis=0), size)
        covariances = sums[lags] / (rows - lags)
        if runs > 1:  # each is too low by the variance of the mean that was subtracted
            covariances += self.deviations.mean(axis=1).var(ddof=1) / runs
        return covariances / covariances[0]

    def _mean_drifts(self, period: float) -> bool:
        from scipy import ndimage, stats

        courses = self.deviations
        if not np.isnan(period):  # runs that oscillate in phase move the mean, and rightly
            width = round(period / self.step)
            for _ in range(2 if courses.shape[1] > 3 * width else 1):
                smooth = ndimage.uniform_filter1d(courses, width)
                courses = smooth[:, width // 2 : smooth.shape[1] - (width - 1) // 2]
        runs, rows = courses.shape
        courses = courses - courses.mean(axis=1, keepdims=True)
        means, noise = courses.mean(axis=0), courses.var(axis=0, ddof=1).mean() / runs
        is_real = abs(means).max() > stats.t.isf(LEVEL / (2 * rows), runs - 1) * np.sqrt(noise)
        return bool(is_real and means.var() - noise > _DRIFT * self.deviations.var())

    def _variance_drifts(self) -> bool:
        from scipy import stats

        early, late = (half.mean(axis=1) for half in np.array_split(self.deviations**2, 2, axis=1))
        change, runs = abs(np.mean(late - early)), len(early)
        error = np.std(late - early, ddof=1) / np.sqrt(runs)
        by_chance = stats.t.isf(LEVEL / 2, runs - 1) * error
        return bool(change > max(by_chance, _WIDENING * self.deviations.var()))

    def warn_if_unsettled(self, period: float) -> None:
        runs, rows = self.deviations.shape
        if runs > 1 and ((of_mean := self._mean_drifts(period)) or self._variance_drifts()):
            warn(
                f"The {'mean' if of_mean else 'variance'} of '{self.name}' still drifts after time "
                f"{self.after:g}, so this is not its steady state. Give a later after=, or "
                "simulate for longer."
            )
            return
        correlations = self.correlations()
        memory = 2 * correlations[np.minimum.accumulate(correlations) > 0].sum() - 1
        if memory > _UNCERTAIN_MEAN * runs * rows:
            warn(
                f"From time {self.after:g} on, the runs hold only about {runs * rows / memory:.0f} "
                f"independent values of '{self.name}', which is too few. Simulate more runs, or "
                "for longer."
            )
