"""Which seed a model's next path or ensemble gets."""

import hashlib
from dataclasses import dataclass, field

from ..running.arguments import seed_or_new


@dataclass
class Seeds:
    present: int = field(default_factory=lambda: seed_or_new(None))
    unused: bool = False
    """It was set, and no path has used it yet."""

    def set(self, seed: int | None) -> None:
        self.present, self.unused = seed_or_new(None if seed == -1 else seed), True  # -1: any

    def following(self, begun: bool) -> int:
        """That of a new path. It is unrelated to seed + 1, which the user may use too."""
        if self.unused or not begun:
            return self.present
        return int.from_bytes(hashlib.sha256(str(self.present).encode()).digest()[:8], "big") >> 11
