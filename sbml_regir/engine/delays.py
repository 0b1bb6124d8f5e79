"""Delays under way. Each has a record, whose number is its name in the queue."""

import math

from ..distributions.base import Shape, draw_beyond, prepare
from ..native import Ref, Struct, Table, Vector, kernel
from ..native.kernels import call
from . import heap
from .core import Change, Core, Formula, Status, copy, evaluate, fail, is_rate, set_options
from .heap import Heap
from .individuals.newborns import Newborns
from .individuals.pools import BIRTH
from .log import DELAY, Log

# A record. The shape's options follow, and then the rows of the products.
_DELAY, _START, _MEAN, _LOGGED_AT, OPTIONS = range(5)
_FREE = -1.0


class Delay(Struct):
    options: Table[Formula]
    mean: Formula
    channel: int
    completion: int
    """The channels that fire at its start and at its end."""
    held: int
    """How many numbers the rows of its products have."""
    needs: Table[Change]
    """The counts without which its `after` is skipped."""


class DelaysSpec(Struct):
    all: Table[Delay]
    width: int
    first_row: int


class Delays(Struct):
    spec: Ref[DelaysSpec]
    shapes: Vector[Shape]
    queue: Heap
    records: Vector[float]
    free: Vector[int]


@kernel
def _new_record(delays: Delays) -> int:
    if len(delays.free):
        record = delays.free[len(delays.free) - 1]
        delays.free.truncate(len(delays.free) - 1)
        return record
    delays.records.resize((delays.queue.size + 1) * delays.spec.width)
    return delays.queue.size


@kernel
def begin(core: Core, delays: Delays, newborns: Newborns, index: int, logged_at: int) -> float:
    """Put the rest of a firing on its way, with the products just made. Gives the length."""
    delay, shape = delays.spec.all[index], delays.shapes[index]
    set_options(core, shape, delay.options, delay.channel)
    mean = evaluate(core, delay.mean)
    if not is_rate(mean):
        fail(core, Status.BAD_DELAY, delay.channel, mean)
    if delays.queue.size >= core.limits.individuals:
        fail(core, Status.TOO_MANY_PENDING, 0, 0.0)
    if core.status:
        return math.nan
    length, record = mean * call(shape.draw, shape, core.random), _new_record(delays)
    records, at = delays.records, record * delays.spec.width
    records[at + _DELAY], records[at + _START] = index, core.time
    records[at + _MEAN], records[at + _LOGGED_AT] = mean, logged_at
    if len(delay.options) == 1:
        records[at + OPTIONS] = shape.option
    copy(records, at + OPTIONS, shape.quantiles, 0, len(shape.quantiles))
    copy(records, at + delays.spec.first_row, newborns.rows, 0, delay.held)
    heap.push(delays.queue, record, core.time + length)
    return length


@kernel
def end_first(core: Core, delays: Delays, newborns: Newborns) -> int:
    """Hand over the products of the one that is due. Gives the channel to fire, or -1."""
    record = delays.queue.owners[0]
    heap.remove(delays.queue, record)
    delays.free.append(record)
    at = record * delays.spec.width
    delay, delays.records[at + _DELAY] = delays.spec.all[int(delays.records[at + _DELAY])], _FREE
    newborns.rows.resize(delay.held)
    copy(newborns.rows, 0, delays.records, at + delays.spec.first_row, delay.held)
    for need in delay.needs:
        if core.x[need.slot] < need.amount * (1.0 - 1e-9):
            return -1
    return delay.completion


@kernel
def redraw(core: Core, delays: Delays, log: Log) -> None:
    """Draw every length anew, given how long the delay has lasted."""
    records, logged = delays.records, log.firings
    for record in range(delays.queue.size + len(delays.free)):
        at = record * delays.spec.width
        index, start, mean = records[at + _DELAY], records[at + _START], records[at + _MEAN]
        if index == _FREE or mean == 0.0:
            continue
        delay, shape = delays.spec.all[int(index)], delays.shapes[int(index)]
        copy(shape.quantiles, 0, records, at + OPTIONS, len(shape.quantiles))
        prepare(shape, records[at + OPTIONS] if len(delay.options) == 1 else 0.0)
        length = mean * draw_beyond(shape, core.random, (core.time - start) / mean, 1.0)
        heap.change(delays.queue, record, max(start + length, core.time))
        row = int(records[at + _LOGGED_AT])  # perhaps in a log that has since been replaced
        if row < len(logged) and logged[row] == start and logged[row + 1] == delay.channel:
            logged[row + DELAY] = length


@kernel
def shift(delays: Delays, newborns: Newborns, by: float) -> None:
    for n in range(delays.queue.size):
        delays.queue.keys[n] += by
        at = delays.queue.owners[n] * delays.spec.width
        delays.records[at + _START] += by
        for row in range(at + delays.spec.first_row, at + delays.spec.width, newborns.width):
            delays.records[row + BIRTH] += by
