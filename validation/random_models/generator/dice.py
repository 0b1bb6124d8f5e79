"""The generator's source of chance."""

import random
from typing import TypeVar

T = TypeVar("T")


class Dice(random.Random):
    def chance(self, share: float) -> bool:
        return self.random() < share

    def pick(self, *options: T) -> T:
        return self.choice(options)

    def number(self, low: float, high: float) -> str:
        """With so many digits that unrelated times do not coincide."""
        return f"{self.uniform(low, high):.4f}"
