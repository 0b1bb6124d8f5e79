"""Sampling the hybrid, and judging it."""

import numpy as np
from scipy import stats
from support import ERRORS


def sampled(m, end, names, runs=1000, integrator="hybrid", points=2, **options):
    options |= {"runs": runs, "seed": 1, "integrator": integrator, "progress": False}
    return m.ensemble(0, end, points, names, **options)


def final(m, end, name, runs=1000, **options):
    return sampled(m, end, [name], runs, **options)[name][:, -1]


def assert_moments(samples, mean, variance, errors=(0.0, 0.0), slack=1e-3):
    squares = (samples - samples.mean()) ** 2
    assert abs(samples.mean() - mean) <= slack * mean + ERRORS * np.hypot(
        stats.sem(samples), errors[0]
    )
    assert abs(squares.mean() - variance) <= 0.03 * variance + ERRORS * np.hypot(
        stats.sem(squares), errors[1]
    )


def assert_like(samples, exact):
    errors = stats.sem(exact), stats.sem((exact - exact.mean()) ** 2)
    assert_moments(samples, exact.mean(), exact.var(), errors, 5e-3)
