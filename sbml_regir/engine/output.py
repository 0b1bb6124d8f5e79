"""Rows of the result."""

import math

from ..native import Scratch, Struct, Table, kernel
from .core import Core, Formula, Status, evaluate, fail
from .individuals.participants import Individuals
from .individuals.pools import BIRTH, Pool

STATISTICS = ("value", "mean", "std", "min", "max", "sum")
_VALUE, _MEAN, _STD, _MIN, _MAX, _SUM = range(6)


class Column(Struct):
    statistic: int
    value: Formula
    pool: int
    column: int


class Output(Struct):
    columns: Table[Column]
    grid: Table[float]
    next_row: int
    every_firing: bool
    rows: Scratch[float]


@kernel
def _statistic(pool: Pool, column: Column, time: float) -> float:
    total, low, high, mean, squares = 0.0, math.inf, -math.inf, 0.0, 0.0
    for i in range(pool.size):
        value = pool.rows[i * pool.spec.width + column.column]
        if column.column == BIRTH:
            value = time - value
        total, low, high = total + value, min(low, value), max(high, value)
        if column.statistic == _STD:
            deviation = value - mean
            mean += deviation / (i + 1)
            squares += deviation * (value - mean)
    if column.statistic == _SUM:
        return total
    if pool.size == 0:
        return math.nan
    if column.statistic == _MIN or column.statistic == _MAX:
        return low if column.statistic == _MIN else high
    return total / pool.size if column.statistic == _MEAN else math.sqrt(squares / pool.size)


@kernel
def write_row(core: Core, output: Output, individuals: Individuals, time: float) -> None:
    """Append the columns' values for what `x` holds."""
    at = len(output.rows)
    output.rows.resize(at + len(output.columns))
    for column in output.columns:
        if column.statistic == _VALUE:
            output.rows[at] = evaluate(core, column.value)
        else:
            output.rows[at] = _statistic(individuals.pools[column.pool], column, time)
            core.pause_at -= individuals.pools[column.pool].size >> 2
        at += 1
    core.pause_at -= 1 + (len(output.columns) >> 2)
    if output.every_firing and at > core.limits.values:
        fail(core, Status.TOO_LARGE_RESULT, 0, 0.0)
