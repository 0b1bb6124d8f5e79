"""Simulating a block of runs in vector lanes."""

import ctypes
import weakref
from collections.abc import Callable

import numpy as np

from ..engine.loop import entries
from ..engine.loop.lanes import STEPS, WIDTH, Lanes
from ..engine.loop.state import State
from ..native import library
from ..native.structs import release
from .run import MOST_STEPS, Run


class LaneRunner:
    def __init__(self, new_run: Callable[[State], Run]) -> None:
        """`new_run` makes a run whose state lives in the memory that it is given."""
        self._states = (State * WIDTH)()
        self.runs = [new_run(state) for state in self._states]
        self._lane_code = lane_code = self.runs[0].blueprint.lane_code
        self._slots = np.array(lane_code.slots, np.int64)
        lanes = self._lanes = Lanes(take_steps=lane_code.address)
        weakref.finalize(self, release, lanes).atexit = False
        lanes.states.data, lanes.states.size = ctypes.addressof(self._states), WIDTH
        lanes.slots.data, lanes.slots.size = self._slots.ctypes.data, len(self._slots)
        lanes.values.resize(WIDTH * (1 + len(self._slots)))
        lanes.trace.resize(2 * WIDTH * STEPS)
        lanes.tally.resize(len(self.runs[0].program.rates))
        lanes.saved.resize(WIDTH)

    def advance(self, between: Callable[[], object]) -> None:
        """Advance all runs until one of them is done or fails. Each is then finished alone."""
        while True:
            for state in self._states:
                state.core.pause_at = state.core.steps + MOST_STEPS // WIDTH
            if library.compiled(entries.advance_lanes)(self._lanes):
                return
            between()
