"""Kernels with known answers, which are compiled into every build and tried before it is kept.

`build` calls numba's functions by a convention that numba does not promise. Were it to change,
the code would still link, and then crash or give wrong numbers.
"""

import math
from collections.abc import Callable
from typing import Any

from . import llvm
from .kernels import FAULT, apart, call, export, lgamma, symbol
from .library import as_callable
from .structs import Int32, Struct, Vector, release


class Sample(Struct):
    flag: bool
    narrow: Int32
    values: Vector[float]


@apart
def _weighted(sample: Sample, weight: float) -> tuple[float, int]:
    total = 0.0
    for value in sample.values:
        total += weight * value
    return total, len(sample.values)


@export
def record(count: int, sample: Sample, value: float, offset: int) -> int:
    for n in range(count):
        sample.values.append(value + n)
    sample.flag, sample.narrow = True, -count
    return offset - len(sample.values)


@export
def weighted_mean(weight: float, sample: Sample) -> float:
    total, count = _weighted(sample, weight)
    return total / count


@export
def factorial(n: float) -> float:
    return math.exp(lgamma(n + 1.0))


@export
def by_address(address: int, value: float) -> float:
    return call(address, value)


@export
def reserve(sample: Sample, size: int) -> int:
    sample.values.resize(size)
    return 0


def check(object_code: bytes) -> None:
    """Raise if the code gives a wrong answer. It may also crash the process."""
    code, sample = llvm.MachineCode(object_code=object_code), Sample()

    def expect(answer: float, function: Callable[..., Any], *arguments: Any) -> None:
        found = as_callable(function, code.address(symbol(function)))(*arguments)
        if not abs(found - answer) < 1e-9:
            raise RuntimeError(f"The kernel '{function.__name__}' gave {found}, not {answer}.")

    expect(2**40 - 3, record, 3, sample, 1.5, 2**40)
    if (sample.flag, sample.narrow, list(sample.values)) != (True, -3, [1.5, 2.5, 3.5]):
        raise RuntimeError("The kernel 'record' left wrong values in its struct.")
    expect(-5.0, weighted_mean, -2.0, sample)
    expect(120.0, factorial, 5.0)
    expect(24.0, by_address, code.address(symbol(factorial)), 4.0)
    expect(FAULT, reserve, sample, 2**59)  # more memory than any machine has
    release(sample)
