"""Formulas as Python functions of `v`, the model's values, and `w`, the names of one use."""

import math
import random
import re
from collections.abc import Callable
from typing import Any

Formula = Callable[..., float]

_NAME = re.compile(r"\b(new\.\w+|[A-Za-z]\w*)(?:(?:\[(\d)\])?\.([a-z]\w*)|(\())?")
OWN = ("age", "met", "p", "q")  # the bare names that are no ids of the model


class Formulas(dict[str, Formula]):
    """Compiles each formula when it is first looked up."""

    def __init__(self, functions: dict[str, tuple[str, str]], rng: random.Random) -> None:
        self.scope: dict[str, Any] = {
            "ln": math.log,
            "piecewise": lambda value, condition, otherwise: value if condition else otherwise,
            **{name: getattr(math, name) for name in ("exp", "sin", "cos", "sqrt", "floor")},
            **_draws(rng),
        }
        for name, (arguments, body) in functions.items():
            self.scope[name] = eval(f"lambda {arguments}: {body.replace('^', '**')}", self.scope)

    def __missing__(self, formula: str) -> Formula:
        code = _NAME.sub(_translate, formula).replace("^", "**").replace("&&", " and ")
        code = re.sub(r"delay\(v\[('\w+')\]", r"v['past'](\1, v['time']", code)
        self[formula] = eval(f"lambda v, w=None: {code}", self.scope)
        return self[formula]


def _translate(match: re.Match[str]) -> str:
    name, number, attribute, call = match.groups()
    if call:
        return match[0]
    if attribute and name.startswith("new.") and not number:
        return f"w['own'][{attribute!r}]"
    if attribute:
        return f"w[{name!r}, {number or 1}][{attribute!r}]"
    return f"{'w' if name in OWN else 'v'}[{name!r}]"


def burst_size(family: str, mean: float, shape: float | None, rng: random.Random) -> int:
    """By inversion, from the ratio of each probability to the one before."""
    if family == "shifted_geometric":
        return 1 + burst_size("geometric", mean - 1, None, rng)
    shape = shape or 1.0
    chance = math.exp(-mean) if family == "poisson" else (shape / (shape + mean)) ** shape
    count, left = 0, rng.random()
    while (left := left - chance) > 0:
        chance *= mean if family == "poisson" else (count + shape) * mean / (shape + mean)
        count += 1
        chance /= count
    return count


def _draws(rng: random.Random) -> dict[str, Formula]:
    def cut(draw: Formula) -> Formula:
        def within(a: float, b: float, low: float = -math.inf, high: float = math.inf) -> float:
            while not low <= (x := draw(a, b)) <= high:
                pass
            return x

        return within

    def exponential(rate: float, low: float = 0, high: float = math.inf) -> float:
        return low + rng.expovariate(rate) % (high - low)  # it has no memory

    def poisson(mean: float) -> int:
        count = 0
        while (mean := mean - rng.expovariate(1)) > 0:
            count += 1
        return count

    return {
        "uniform": rng.uniform,
        "normal": cut(rng.gauss),
        "lognormal": cut(rng.lognormvariate),
        "gamma": cut(rng.gammavariate),
        "exponential": exponential,
        "poisson": poisson,
        "bernoulli": lambda chance: rng.random() < chance,
        "binomial": lambda trials, chance: sum(rng.random() < chance for _ in range(trials)),
    }
