"""Weights, pairings and preferences, judged by a slow simulator that lists every pair."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest
from support import assert_same_counts, assert_same_mean, model

END, RUNS = 1.5, 1000


def one(first, second, met):
    return np.ones_like(met)


@dataclass
class Setting:
    """Individual n has the property x = n + 1. The functions take arrays over ordered pairs."""

    said: str
    sizes: tuple[int, ...]
    clocks: str = "none"
    weight: Callable = one
    prefer: Callable = one
    speed: Callable = np.ones_like


def pair_rates(setting, ages, met):
    """The rate at which i, as the first participant, meets j. The law is A*B or A*(A-1)/2."""
    sizes, x = setting.sizes, np.arange(1.0, len(ages) + 1)
    count, alike = len(x), len(sizes) == 1
    first = np.arange(count) < sizes[0]
    allowed = ~np.eye(count, dtype=bool) if alike else np.outer(first, ~first)
    base = np.full(count, count - 1.0) if alike else np.where(first, sizes[-1], sizes[0])
    pace = 0.25 * base * (setting.speed(x) if setting.clocks != "none" else 1)
    if alike and setting.clocks in ("none", "first"):
        pace = pace / 2
    own = pace if setting.clocks == "none" else pace * 4 * pace * ages / (1 + 2 * pace * ages)
    grid = np.meshgrid(x, x, indexing="ij")
    weight, prefer = setting.weight(*grid, met), setting.prefer(*grid, met)

    def shared_out(rate, appeal):
        total = appeal.sum(axis=1, keepdims=True)
        return rate[:, None] * appeal / np.where(total > 0, total, 1)

    if setting.clocks in ("none", "first"):
        return shared_out(own, allowed * prefer) * weight
    if setting.clocks == "sum":
        rates = shared_out(own / 2, allowed * prefer)
        return weight * (rates if alike else rates + shared_out(own / 2, (allowed * prefer).T).T)
    if alike:
        acting = own * count / (2 * (count - 1)) * (1 - own / own.sum())
        return shared_out(acting, allowed * prefer * own) * weight
    return shared_out(own, allowed * prefer * own) * weight


def slow_run(setting, random):
    """By thinning against the rates' limit, in which each gamma hazard is at its supremum."""
    count = sum(setting.sizes)
    started, met, time, firings = np.zeros(count), np.zeros((count, count)), 0.0, []
    x = np.arange(1.0, count + 1)
    while True:
        heaviest = setting.weight(*np.meshgrid(x, x, indexing="ij"), met).max()
        others = count - 1 if len(setting.sizes) == 1 else max(setting.sizes)
        bound = 0.5 * others * setting.speed(x).sum() * heaviest
        time += random.exponential(1 / bound) if bound else math.inf
        if time > END:
            return firings
        rates = np.cumsum(pair_rates(setting, time - started, met))
        assert rates[-1] <= bound
        if (level := random.uniform(0, bound)) < rates[-1]:
            i, j = divmod(int(np.searchsorted(rates, level, "right")), count)
            firings.append((i, j))
            met[i, j] = met[j, i] = met[i, j] + 1
            started[[i, j] if setting.clocks != "first" or len(setting.sizes) == 1 else i] = time


def fast_runs(setting):
    if len(setting.sizes) == 1:
        text, names = f"J: 2 A => 2 A; 0.25 * A * (A - 1) / 2; A = {setting.sizes[0]}", "A"
    else:
        text, names = "J: A + B => A + B; 0.25 * A * B; A = {}; B = {}".format(*setting.sizes), "AB"
    m = model(text, J=setting.said, **dict.fromkeys(names, "property x = id + 1"))
    m.seed = 1
    for run in range(4 * RUNS):
        m.reset()
        m.simulate(0, END, 2, log=True, method=("auto", "regir")[run % 2])
        yield [tuple(pair) for pair in m.firings["participants"][:, :2].tolist()]


BOTH, SUM = "wait gamma(shape=2, on=both", "wait gamma(shape=2, on=both, pairing=sum"
FAMILIAR = {"prefer": lambda a, b, met: np.where(met > 0, 6, 1)}
SETTINGS = [
    Setting("weight A.x > B.x - 4", (3, 4), weight=lambda a, b, met: 1.0 * (a > b - 4)),
    Setting("weight A.x * B.x / 20", (2, 3), weight=lambda a, b, met: a * b / 20),
    Setting(
        "weight 1 / abs(A[1].x - A[2].x)",
        (5,),
        weight=lambda a, b, met: 1 / np.maximum(abs(a - b), 1),
    ),
    Setting("weight met == 0", (4,), weight=lambda a, b, met: 1.0 * (met == 0)),
    Setting("prefer A[2].x^2", (4,), prefer=lambda a, b, met: b**2),
    Setting(
        "prefer B.x; weight 1 / (1 + met)",
        (3, 3),
        "none",
        lambda a, b, met: 1 / (1 + met),
        lambda a, b, met: b,
    ),
    Setting("wait gamma(shape=2, on=A); weight B.x / 5", (3, 2), "first", lambda a, b, met: b / 5),
    Setting(
        "wait gamma(shape=2, on=A, speed=A.x / 2); prefer 1 + 5 * (met > 0)",
        (3, 4),
        "first",
        speed=lambda x: x / 2,
        **FAMILIAR,
    ),
    Setting(f"{BOTH})", (3,), "product"),
    Setting(f"{BOTH}, speed=A.x / 10)", (10,), "product", speed=lambda x: x / 10),
    Setting(f"{BOTH}); prefer piecewise(6, met > 0, 1)", (5,), "product", **FAMILIAR),
    Setting(
        f"{BOTH}, speed=x / 3); weight A[1].x < A[2].x + 2",
        (4,),
        "product",
        lambda a, b, met: 1.0 * (a < b + 2),
        speed=lambda x: x / 3,
    ),
    Setting(f"{BOTH}, speed=x / 4)", (3, 4), "product", speed=lambda x: x / 4),
    Setting(
        f"{BOTH}); prefer B.x * (1 + 5 * (met > 0))",
        (2, 3),
        "product",
        prefer=lambda a, b, met: b * np.where(met > 0, 6, 1),
    ),
    Setting(f"{SUM}, speed=x / 3)", (4,), "sum", speed=lambda x: x / 3),
    Setting(f"{SUM}); prefer piecewise(6, met > 0, 1)", (5,), "sum", **FAMILIAR),
    Setting(
        f"{SUM}, speed=x / 4); weight B.x / 6",
        (2, 4),
        "sum",
        lambda a, b, met: b / 6,
        speed=lambda x: x / 4,
    ),
    Setting(f"{SUM}); prefer piecewise(6, met > 0, 1)", (3, 3), "sum", **FAMILIAR),
]


@pytest.mark.parametrize("setting", SETTINGS, ids=lambda s: f"{s.said} {s.sizes}")
def test_against_a_list_of_all_pairs(setting):
    random = np.random.default_rng(1)
    fast, slow = list(fast_runs(setting)), [slow_run(setting, random) for _ in range(RUNS)]
    count = sum(setting.sizes)

    def last_pairs(runs):
        return np.bincount(
            [run[-1][0] * count + run[-1][1] for run in runs if run], minlength=count**2
        )

    assert_same_counts(last_pairs(fast), last_pairs(slow))
    for measure in (len, lambda run: len(set(map(frozenset, run))), lambda run: np.sum(run)):
        assert_same_mean([*map(measure, fast)], [*map(measure, slow)])


@pytest.mark.parametrize("pairing", ["product", "sum"])
@pytest.mark.parametrize(
    ("text", "rate"), [("2 A => 2 A + C; A * (A - 1)", 12), ("A + B => A + B + C; A * B", 8)]
)
def test_exponential_clocks_give_back_the_law(text, rate, pairing):
    m = model(f"J: {text}; A = 4; B = 2", J=f"wait exponential(on=both, pairing={pairing})")
    assert abs(m.simulate(0, 5000, 2, ["C"], seed=1)[1, 0] - 5000 * rate) < 4 * math.sqrt(
        5000 * rate
    )
