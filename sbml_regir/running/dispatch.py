"""The loop that keeps threads or an executor supplied with tasks."""

import threading
from typing import Any, Protocol

from .ledger import Ledger
from .pieces import Part, Piece


class Crew(Protocol):
    """Whatever does the work. Its futures have `done` and `add_done_callback`."""

    def room(self) -> int:
        """How many tasks should be out at once."""

    def start(self) -> tuple[Any, list[Piece]] | None:
        """Take pieces from the ledger, if it has any, and give the future of a task for them."""

    def collect(self, future: Any) -> list[Part]:
        """What a finished task has done."""

    def regrets(self, future: Any) -> bool:
        """Whether an unfinished task has turned out too large, and is better shared anew."""

    def stop(self, futures: list[Any]) -> None:
        """End tasks soon, also those that have begun."""


def work_off(ledger: Ledger, crew: Crew) -> None:
    """Return when the crew finds no more to do. However this ends, it leaves no task running."""
    out: dict[Any, list[Piece]] = {}
    news = threading.Event()
    try:
        while True:
            while len(out) < crew.room() and (task := crew.start()):
                future, pieces = task
                out[future] = pieces
                future.add_done_callback(lambda _: news.set())
            if not out:
                return
            news.wait(0.1)  # a wait without a timeout ignores Ctrl-C on Windows
            news.clear()
            for future in [future for future in out if future.done()]:
                ledger.settle(out.pop(future), crew.collect(future))
            unwanted = [f for f in out if not any(map(ledger.wants, out[f])) or crew.regrets(f)]
            if unwanted:
                crew.stop(unwanted)
                for future in unwanted:
                    ledger.settle(out.pop(future), [])
    finally:
        crew.stop(list(out))
