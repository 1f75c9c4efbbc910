"""A `Random` whose every choice is one small integer from elsewhere, with 0 as the simplest.

The generators of `planted` take a `Random`. Given this one, each block, size and entry is a choice
of its own, which Hypothesis or a campaign can lower or delete.
"""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import Any

_GRADES = 10


class Choices(Random):
    """`below(n)` gives each choice, from 0 to n - 1.

    >>> simplest = Choices(lambda count: 0)
    >>> simplest.randint(-3, 3), simplest.choice((-2, -1, 1, 2)), simplest.sample("abc", 3)
    (0, 1, ['a', 'b', 'c'])
    """

    def __init__(self, below: Callable[[int], int]) -> None:
        super().__init__(0)
        self._below = below

    def random(self) -> float:
        """The simplest is the largest, so that an event `random() < p` shrinks to not happening."""
        return 1 - (self._index(_GRADES) + 0.5) / _GRADES

    def getrandbits(self, k: int, /) -> int:
        return self._index(2**k)

    def randrange(self, start: int, stop: int | None = None, step: int = 1) -> int:
        number: int = self.choice(range(start) if stop is None else range(start, stop, step))
        return number

    def randint(self, a: int, b: int) -> int:
        return self.randrange(a, b + 1)

    def choice(self, seq: Any) -> Any:
        """Integers shrink toward 0, and anything else toward the first."""
        if all(type(item) is int for item in seq):
            seq = sorted(seq, key=lambda number: (abs(number), number < 0))
        return seq[self._index(len(seq))]

    def choices(self, population: Any, weights: Any = None, *, cum_weights: Any = None, k: int = 1) -> Any:
        if weights is None and cum_weights is None:
            return [self.choice(population) for _ in range(k)]
        return super().choices(population, weights, cum_weights=cum_weights, k=k)

    def sample(self, population: Any, k: int, *, counts: Any = None) -> Any:
        left = list(population)
        if counts is not None:
            left = [item for item, count in zip(left, counts, strict=True) for _ in range(count)]
        return [left.pop(self._index(len(left))) for _ in range(k)]

    def shuffle(self, x: Any) -> None:
        x[:] = self.sample(x, len(x))

    def _index(self, count: int) -> int:
        return self._below(count) if count > 1 else 0
