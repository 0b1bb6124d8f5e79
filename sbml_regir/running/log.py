"""The log of a path: its firings, and the individuals that came and went."""

from dataclasses import dataclass

import numpy as np

from ..compiler.program import Program
from ..engine.log import FIRING_FIELDS, MOVE_FIELDS
from ..errors import ModelError, listing
from ..results.arrays import structured
from ..results.contacts import Contacts
from ..results.lineage import Lineage


@dataclass(frozen=True)
class Log:
    program: Program
    rows: np.ndarray
    moves: np.ndarray
    start: float
    end: float

    def _field(self, name: str) -> np.ndarray:
        return self.rows[:, FIRING_FIELDS.index(name)]

    def _move(self, name: str) -> np.ndarray:
        values = self.moves[:, MOVE_FIELDS.index(name)]
        return values if name == "time" else values.astype(np.int64)

    def _of_channel(self, attribute: str) -> np.ndarray:
        values = np.array([getattr(channel, attribute) for channel in self.program.channels], str)
        return values[self._field("channel").astype(int)]

    def _forward(self, reaction: str) -> np.ndarray:
        self.program.network.reaction(reaction)
        wanted = [(c.reaction, c.direction) == (reaction, "forward") for c in self.program.channels]
        return np.array(wanted)[self._field("channel").astype(int)]

    def firings(self) -> np.ndarray:
        direction = self._of_channel("direction")
        columns = {
            "time": self._field("time"),
            "reaction": self._of_channel("reaction"),
            "participants": self.rows[:, len(FIRING_FIELDS) :].astype(np.int64),
            **{name: self._field(name) for name in ("wait", "second_wait", "delay")},
            "backward": direction != "forward",
        }
        return structured(columns)[direction != "late"]

    def waiting_times(self, name: str) -> np.ndarray:
        reaction = self.program.network.reaction(name)
        if not (reaction.wait or reaction.delay):
            raise ModelError(
                f"Reaction '{name}' has no clock, so no waits are logged. Annotate it with "
                "`wait exponential`, which changes nothing else."
            )
        fields = ("wait", "second_wait") if reaction.wait else ("delay",)
        waits = np.column_stack([self._field(f) for f in fields])[self._forward(name)].ravel()
        return waits[~np.isnan(waits)]

    def lineage(self, species: list[str]) -> Lineage:
        pools = [self.program.pool_of(name) for name in species or self.program.pools]
        chosen = np.isin(self._move("pool"), pools)
        moves = {name: self._move(name)[chosen] for name in MOVE_FIELDS}
        return Lineage(moves, self.program.pools, self.start, self.end)

    def contacts(self, name: str, species: str | None) -> Contacts:
        network, program = self.program.network, self.program
        reaction, chosen = network.reaction(name), np.flatnonzero(self._forward(name))
        parts = next(c.roles for c in program.channels if c.reaction == name)
        if len(parts) < 2:
            raise ModelError(
                f"Reaction '{name}' does not join two individuals. Give it a wait with on=both, "
                "or give its reactants a property."
            )
        start = self._field("time")[chosen]
        made = [s for s in reaction.products if s not in reaction.reactants]
        if species is None and (reaction.delay or not made):
            end = start + np.nan_to_num(self._field("delay")[chosen])
        elif species is None and len(made) > 1:
            raise ModelError(f"Say which product is the contact: species= one of {listing(made)}.")
        else:
            end = self._ends(chosen, program.pool_of(species or made[0]))
        pairs = self.rows[chosen, len(FIRING_FIELDS) :].astype(np.int64)
        nodes = self._move("id")[np.isin(self._move("pool"), [*map(program.pool_of, parts[:2])])]
        return Contacts(pairs[:, 0], pairs[:, 1], start, np.minimum(end, self.end), nodes=nodes)

    def _ends(self, firings: np.ndarray, pool: int) -> np.ndarray:
        """When the individual that each firing put into a pool left it."""
        moves = (
            self._move(n)[self._move("pool") == pool].tolist()
            for n in ("time", "firing", "id", "sign")
        )
        ends = dict.fromkeys(firings.tolist(), np.nan)
        made_by: dict[int, int] = {}
        for time, firing, who, sign in zip(*moves, strict=True):
            if sign < 0 and who in made_by:
                ends[made_by.pop(who)] = time
            elif sign > 0 and firing in ends and np.isnan(ends[firing]):
                made_by[who], ends[firing] = firing, self.end
        found = np.array([*ends.values()], float)
        if np.isnan(found).any():
            raise ModelError(f"The reaction makes no '{self.program.pools[pool]}' when it fires.")
        return found
