"""How often each pair has met in one reaction: a hash table of (lower id, higher id, count)."""

from ...native import Scratch, Struct, Vector, kernel
from ...native.random import scramble
from ..core import Core, Status, copy, fail


class Meetings(Struct):
    cells: Vector[float]
    used: int
    most: float
    old_cells: Scratch[float]


@kernel
def cell_of(table: Meetings, i: float, j: float) -> int:
    """Where a pair's cell starts. It is still free while its count is 0."""
    cells, low, high = table.cells, min(i, j), max(i, j)
    mask = len(cells) // 3 - 1
    n = int(scramble((int(low) << 31) ^ int(high)) >> 1) & mask
    while cells[3 * n + 2] and (cells[3 * n] != low or cells[3 * n + 1] != high):
        n = (n + 1) & mask
    cells[3 * n], cells[3 * n + 1] = low, high
    return 3 * n


@kernel
def empty(table: Meetings, cells: int) -> None:
    table.cells.resize(3 * cells)
    for n in range(3 * cells):
        table.cells[n] = 0.0


@kernel
def count(core: Core, table: Meetings, cell: int) -> None:
    table.used += table.cells[cell + 2] == 0.0
    table.cells[cell + 2] += 1.0
    table.most = max(table.most, table.cells[cell + 2])
    size, old = len(table.cells), table.old_cells
    if 6 * table.used > size:
        if size > core.limits.values:
            fail(core, Status.TOO_LARGE_RESULT, 0, 0.0)
        old.resize(size)
        copy(old, 0, table.cells, 0, size)
        empty(table, 2 * size // 3)
        for at in range(0, size, 3):
            if old[at + 2]:
                table.cells[cell_of(table, old[at], old[at + 1]) + 2] = old[at + 2]
