"""Delays under way. Each has a ticket: its place in `cargo`, and its name in the heap `transit`."""

import math

from ..distributions.base import draw_beyond, prepare
from ..native import kernel
from ..native.kernels import call
from . import heap
from .core import copy, evaluate, fail, is_rate, set_options
from .layout import BIRTH, FIRING_FIELDS, State, Status

# The cargo of one ticket. The shape's options follow, and then the rows of the products.
_CHANNEL, _START, _MEAN, _LOGGED_AT, OPTIONS = range(5)
_LOGGED_DELAY = FIRING_FIELDS.index("delay")
_FREE = -1.0


@kernel
def _new_ticket(s: State) -> int:
    if len(s.free_tickets):
        ticket = s.free_tickets[len(s.free_tickets) - 1]
        s.free_tickets.truncate(len(s.free_tickets) - 1)
        return ticket
    s.cargo.resize((s.transit.size + 1) * s.cargo_width)
    return s.transit.size


@kernel
def begin(s: State, k: int) -> float:
    """Put the rest of a firing in transit, with the products that were staged. Gives its length."""
    channel = s.channels[k]
    delay = s.delays[channel.delay]
    set_options(s, delay.shape, delay.options, k)
    mean = evaluate(s, delay.mean)
    if not is_rate(mean):
        fail(s, Status.BAD_DELAY, k, mean)
    if s.transit.size >= s.max_individuals:
        fail(s, Status.TOO_MANY_PENDING, 0, 0.0)
    if s.status:
        return math.nan
    length = mean * call(delay.shape.draw, delay.shape, s.random)
    ticket = _new_ticket(s)
    cargo, at = s.cargo, ticket * s.cargo_width
    cargo[at + _CHANNEL], cargo[at + _START], cargo[at + _MEAN] = k, s.time, mean
    cargo[at + _LOGGED_AT] = len(s.log)
    if len(delay.options) == 1:
        cargo[at + OPTIONS] = delay.shape.option
    copy(cargo, at + OPTIONS, delay.shape.quantiles, 0, len(delay.shape.quantiles))
    if s.channels[delay.completion].carried:
        copy(cargo, at + s.cargo_rows, s.staged, 0, len(channel.products) * s.row_width)
    heap.push(s.transit, ticket, s.time + length)
    return length


@kernel
def end_first(s: State) -> int:
    """Stage the products of the delay that is due. Gives the channel to fire, or -1 to skip it."""
    ticket = s.transit.owners[0]
    heap.remove(s.transit, ticket)
    s.free_tickets.append(ticket)
    at = ticket * s.cargo_width
    k = s.delays[s.channels[int(s.cargo[at + _CHANNEL])].delay].completion
    s.cargo[at + _CHANNEL], channel = _FREE, s.channels[k]
    if channel.carried:
        s.staged.resize(len(channel.products) * s.row_width)
        copy(s.staged, 0, s.cargo, at + s.cargo_rows, len(s.staged))
    for need in channel.needs:
        if s.x[need.slot] < need.amount * (1.0 - 1e-9):
            return -1
    return k


@kernel
def redraw(s: State) -> None:
    """Draw every delay's length anew, given how long it has lasted."""
    cargo = s.cargo
    for ticket in range(s.transit.size + len(s.free_tickets)):
        at = ticket * s.cargo_width
        k, start, mean = cargo[at + _CHANNEL], cargo[at + _START], cargo[at + _MEAN]
        if k == _FREE or mean == 0.0:
            continue
        delay = s.delays[s.channels[int(k)].delay]
        copy(delay.shape.quantiles, 0, cargo, at + OPTIONS, len(delay.shape.quantiles))
        prepare(delay.shape, cargo[at + OPTIONS] if len(delay.options) == 1 else 0.0)
        length = mean * draw_beyond(delay.shape, s.random, (s.time - start) / mean, 1.0)
        heap.change(s.transit, ticket, max(start + length, s.time))
        row = int(cargo[at + _LOGGED_AT])
        if row < len(s.log) and s.log[row] == start and s.log[row + 1] == k:  # or a later log
            s.log[row + _LOGGED_DELAY] = length


@kernel
def shift(s: State, by: float) -> None:
    for n in range(s.transit.size):
        s.transit.keys[n] += by
        at = s.transit.owners[n] * s.cargo_width
        s.cargo[at + _START] += by
        for row in range(at + s.cargo_rows, at + s.cargo_width, s.row_width):
            s.cargo[row + BIRTH] += by
