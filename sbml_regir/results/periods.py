"""Power spectra of runs, and the period of a peak that is more than noise."""

import numpy as np

LEVEL = 1e-4
"""The chance with which noise may pass for a finding."""
_SHORTEST = 16
"""The rows of a segment."""


def power_of(deviations: np.ndarray, step: float, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Welch's estimate, from Hann windows of this length that overlap by half."""
    from scipy import signal

    frequencies, power = signal.welch(deviations, 1 / step, nperseg=length, detrend=False)
    power = power.mean(axis=0)
    power[[0] if length % 2 else [0, -1]] *= 2  # scipy halves the density at both ends
    return frequencies, power


def _peak(power: np.ndarray, averaged: int) -> int | None:
    """The first that noise does not explain, and that reaches half of the highest power.

    The height rules out the side lobes that a sharp lifetime gives to a spectrum. To take the
    first prefers a fundamental to its harmonics.
    """
    from scipy import signal, stats

    chance, freedom = LEVEL / len(power), 2 * averaged
    by_chance = stats.f.isf(chance / len(power), freedom, freedom)  # of any two frequencies
    heights = np.log(power[1:])  # the power at 0 went with the mean
    least = heights.max() - np.log(2)
    peaks, _ = signal.find_peaks(heights, height=least, prominence=np.log(by_chance))
    return int(peaks[0]) + 1 if len(peaks) else _lone_peak(power, freedom, chance)


def _lone_peak(power: np.ndarray, freedom: int, chance: float) -> int | None:
    """The highest, if it stands above the average on either side. That needs fewer runs."""
    from scipy import stats

    peak = int(power[1:].argmax()) + 1
    gap = max(2, peak // 4)
    below, above = power[1 : max(1, peak - gap + 1)], power[peak + gap : 2 * peak + 1]
    if not (len(below) and len(above)) or below.max() > power[peak] / 2:  # it may be a harmonic
        return None
    for side in (below, above):  # under the window, only every other frequency is independent
        by_chance = stats.f.isf(chance, freedom, freedom * max(1, len(side) / 2))
        if power[peak] <= by_chance * side.mean():
            return None
    return peak


def _summit(power: np.ndarray, peak: int) -> float:
    """Where a parabola through the logarithms at the top of the peak is highest."""
    reach, high = 1, power > 0.6 * power[peak]
    while reach + 1 < min(peak, len(power) - peak) and high[peak - reach] and high[peak + reach]:
        reach += 1
    offsets = np.arange(-reach, reach + 1)
    bend, slope, _ = np.polyfit(offsets, np.log(power[peak + offsets]), 2)
    return peak + (float(np.clip(-slope / (2 * bend), -reach, reach)) if bend < 0 else 0.0)


def period_of(deviations: np.ndarray, step: float) -> float:
    """From the longest segments that show a peak; shorter ones are more, and so less noisy."""
    runs, rows = deviations.shape
    length = rows
    while length >= min(_SHORTEST, rows):
        power = power_of(deviations, step, length)[1]
        power = np.maximum(power, 1e-30 * power.max() or 1.0)
        segments = (rows - length) // (length - length // 2) + 1
        if (peak := _peak(power, runs * max(1, int(0.9 * segments)))) is not None:
            return length * step / _summit(power, peak)
        length //= 2
    return np.nan
