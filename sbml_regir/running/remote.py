"""Working off a ledger on an executor, in tasks whose size follows the work and the workers.

What runs cost is not known ahead, and may differ a millionfold within a scan. So a task gets an
even share of what is left and a time, and hands back the runs that it had no time for.
"""

import collections
import math
import time
from typing import Any

import numpy as np

from .dispatch import work_off
from .executors import Executor, adapted
from .ledger import Ledger
from .pieces import Part, Piece
from .tasks import Lacking, Packer, read_reply

_SECONDS = 0.5
"""A task's time. It is longer on a large cluster, so that the client keeps up with the replies."""
_SECONDS_PER_SLOT = 0.02
_LEAST_SECONDS = 0.05
"""Less work than this is not worth a task of its own."""
_SCOUTS, _SCOUTING = 16, 0.2
"""So many tasks go first. If none is back after so many seconds, the runs are dear."""
_MOST_PIECES = 64
_BYTES_PER_SECOND = 100e6
"""About the pace at which a client takes in results."""


class _Remote:
    def __init__(self, ledger: Ledger, executor: Executor, threads: int) -> None:
        self._ledger, self._executor, self._threads = ledger, executor, threads
        self._packer, self._began = Packer(), time.monotonic()
        self._pace: float | None = None
        """The seconds per run that were last seen."""
        self._bundles: dict[Any, float] = {}
        """Tasks that got more than their share as the runs seemed cheap, and when they are due."""
        self._may_bundle = True
        self._lacking: collections.deque[Lacking] = collections.deque()
        self._seen: dict[int, np.ndarray] = collections.defaultdict(lambda: np.zeros(3))
        """By batch: the runs, bytes and seconds that have come back."""
        self.left: list[Piece] = []
        """What this machine simulates sooner than it would fetch the results."""

    def _window(self) -> int:
        return 2 * self._executor.slots()  # a task at work, and one that hides the round trip

    def room(self) -> int:
        scouting = self._pace is None and time.monotonic() < self._began + _SCOUTING
        return min(self._window(), _SCOUTS) if scouting else self._window()

    def _is_bulky(self, batch: int) -> bool:
        runs, size, seconds = self._seen[batch]
        return runs >= 32 and size >= 1e6 and size * self._threads > seconds * _BYTES_PER_SECOND

    def _take(self, runs: int) -> list[Piece]:
        pieces: list[Piece] = []

        def size(piece: Piece) -> int:
            return piece.runs if self._is_bulky(piece.batch) else runs

        while runs and len(pieces) < _MOST_PIECES and (piece := self._ledger.take(size)):
            if self._is_bulky(piece.batch):
                self.left.append(piece)
            else:
                pieces.append(piece)
                runs -= piece.runs
        return pieces

    def start(self) -> tuple[Any, list[Piece]] | None:
        ledger = self._ledger
        ours = ledger.unfinished - sum(piece.runs for piece in self.left)
        share = max(1, ours // self._window())
        least = int(_LEAST_SECONDS / self._pace) if self._pace and self._may_bundle else 1
        if not (pieces := self._take(max(share, least))):
            return None
        seconds = max(_SECONDS, _SECONDS_PER_SLOT * self._executor.slots())
        task = self._packer.task(seconds, ledger.batches, pieces)
        future = self._executor.submit(task, self._lacking.popleft() if self._lacking else None)
        if sum(piece.runs for piece in pieces) > share:
            self._bundles[future] = time.monotonic() + 3 * seconds
        return future, pieces

    def collect(self, future: Any) -> list[Part]:
        self._bundles.pop(future, None)
        reply = read_reply(self._executor.result(future))
        if isinstance(reply, Lacking):
            self._lacking.append(reply)
            return []
        for part in reply:
            self._pace = max(part.seconds / part.piece.runs, 1e-9)
            if isinstance(part.result, np.ndarray):
                self._seen[part.piece.batch] += (part.piece.runs, part.result.nbytes, part.seconds)
        return reply

    def regrets(self, future: Any) -> bool:
        """One long run in a bundle would keep all those behind it from the idle workers."""
        overdue = time.monotonic() > self._bundles.get(future, math.inf)
        self._may_bundle &= not overdue
        return overdue

    def stop(self, futures: list[Any]) -> None:
        self._executor.stop(futures)
        for future in futures:
            self._bundles.pop(future, None)


def on_executor(ledger: Ledger, executor: Any, threads: int) -> None:
    """What this machine's `threads` do sooner stays in the ledger."""
    with adapted(executor) as own:
        remote = _Remote(ledger, own, threads)
        work_off(ledger, remote)
    for piece in remote.left:
        ledger.give_back(piece)
