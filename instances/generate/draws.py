"""Random draws that stay the same for a seed on every version of Python and NumPy."""

import math
import random
from collections.abc import Iterable, Sequence
from typing import TypeVar

from wardroute.model.fields import whole_number

Item = TypeVar("Item")


class Draws:
    """Built on `random.random` alone, the one stream that Python promises never to change."""

    def __init__(self, seed: int) -> None:
        self.fraction = random.Random(whole_number(seed, "the seed", least=0)).random

    def uniform(self, low: float, high: float) -> float:
        return low + (high - low) * self.fraction()

    def whole(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + math.floor((high - low + 1) * self.fraction())

    def choice(self, items: Sequence[Item]) -> Item:
        return items[self.whole(0, len(items) - 1)]

    def sample(self, items: Iterable[Item], count: int) -> list[Item]:
        return sorted(items, key=lambda _: self.fraction())[:count]
