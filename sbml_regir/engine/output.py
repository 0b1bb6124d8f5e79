"""Rows of the result."""

import math

from ..native import kernel
from .core import evaluate, fail, move_to
from .layout import BIRTH, MAX, MEAN, MIN, STD, SUM, VALUE, Column, State, Status


@kernel
def _statistic(s: State, column: Column, time: float) -> float:
    pool = s.pools[column.pool]
    total, low, high, mean, squares = 0.0, math.inf, -math.inf, 0.0, 0.0
    for i in range(pool.size):
        value = pool.rows[i * pool.width + column.column]
        if column.column == BIRTH:
            value = time - value
        total, low, high = total + value, min(low, value), max(high, value)
        if column.statistic == STD:
            deviation = value - mean
            mean += deviation / (i + 1)
            squares += deviation * (value - mean)
    s.pause_at -= pool.size >> 2
    if column.statistic == SUM:
        return total
    if pool.size == 0:
        return math.nan
    if column.statistic == MIN or column.statistic == MAX:
        return low if column.statistic == MIN else high
    return total / pool.size if column.statistic == MEAN else math.sqrt(squares / pool.size)


@kernel
def write_row(s: State, time: float) -> None:
    """Append the columns' values for what `x` holds."""
    at = len(s.rows)
    s.rows.resize(at + len(s.columns))
    for column in s.columns:
        plain = column.statistic == VALUE
        s.rows[at] = evaluate(s, column.value) if plain else _statistic(s, column, time)
        at += 1
    s.pause_at -= 1 + (len(s.columns) >> 2)
    if s.every_firing and at > s.max_values:
        fail(s, Status.TOO_LARGE_RESULT, 0, 0.0)


@kernel
def record(s: State, time: float) -> None:
    move_to(s, time)
    write_row(s, time)
