"""The progress of one path."""

import contextlib
import time
from collections.abc import Callable

from .batch import progress_bar

_QUIET = 0.1
"""Seconds without a bar, even a hidden one: making it takes longer than a short run."""


class Progress(contextlib.ExitStack):
    """Call it at each pause. It shows how much of the time from `start` to `end` has passed."""

    def __init__(
        self, now: Callable[[], float], start: float, end: float, progress: bool | None
    ) -> None:
        super().__init__()
        self._now, self._start, self._span, self._progress = now, start, end - start, progress
        self._since, self._shown = time.perf_counter(), 0
        self._count: Callable[[int], object] | None = None

    def __call__(self) -> None:
        if self._count is None:
            if not self._progress and time.perf_counter() - self._since < _QUIET:
                return
            self._count = self.enter_context(progress_bar(100, "%", self._progress))
        percent = int(100 * ((self._now() - self._start) / self._span)) if self._span else 100
        self._count(percent - self._shown)
        self._shown = percent
