"""Rows of the result."""

import math

from ..native import Scratch, Struct, Table, kernel
from .core import TIME, Core, Formula, Status, copy, evaluate, fail
from .individuals.participants import Individuals
from .individuals.pools import Pool

STATISTICS = ("value", "mean", "std", "min", "max", "sum")
_VALUE, _MEAN, _STD, _MIN, _MAX, _SUM = range(6)


class Column(Struct):
    statistic: int
    value: Formula
    pool: int
    row_slot: int
    """For a statistic: the slots where `value` reads each individual's row."""
    is_time: bool


class Output(Struct):
    columns: Table[Column]
    grid: Table[float]
    next_row: int
    every_firing: bool
    rows: Scratch[float]
    time: float
    """That of the last row."""


@kernel
def _statistic(core: Core, pool: Pool, column: Column) -> float:
    total, low, high, mean, squares = 0.0, math.inf, -math.inf, 0.0, 0.0
    for i in range(pool.size):
        copy(core.x, column.row_slot, pool.rows, i * pool.spec.width, pool.spec.width)
        value = evaluate(core, column.value)
        if math.isnan(value):
            return value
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
def write_row(core: Core, output: Output, individuals: Individuals) -> None:
    """Append the columns' values for what `x` holds."""
    at, output.time = len(output.rows), core.x[TIME]
    output.rows.resize(at + len(output.columns))
    for column in output.columns:
        if column.statistic == _VALUE:
            output.rows[at] = evaluate(core, column.value)
        else:
            output.rows[at] = _statistic(core, individuals.pools[column.pool], column)
            core.pause_at -= individuals.pools[column.pool].size >> 2
        at += 1
    core.pause_at -= 1 + (len(output.columns) >> 2)
    if output.every_firing and at > core.limits.values:
        fail(core, Status.TOO_LARGE_RESULT, 0, 0.0)


@kernel
def repeat_row(core: Core, output: Output) -> None:
    """Let the last row stand for the rest of the grid, from `next_row` on."""
    rows, width = output.rows, len(output.columns)
    first = len(rows) - width
    rows.resize(first + (len(output.grid) - output.next_row) * width)
    for row in range(output.next_row, len(output.grid)):
        at = first + (row - output.next_row) * width
        for n in range(width):
            rows[at + n] = output.grid[row] if output.columns[n].is_time else rows[first + n]
    core.pause_at -= len(output.grid) - output.next_row
