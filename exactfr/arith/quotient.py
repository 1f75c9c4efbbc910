"""Vectors over one long denominator."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from exactfr.arith.rational import ONE, ZERO
from exactfr.arith.sparse import Vector, scaled


@dataclass(frozen=True)
class Quotient:
    """The vector `numerators / over`, where `over` is positive.

    The entries of a vertex share a denominator of thousands of digits. Kept apart, it costs no
    greatest common divisor in each sum. A numerator may still be a fraction.

    >>> Quotient({0: fmpq(3), 2: fmpq(1, 2)}, fmpq(6)).vector()
    {0: 1/2, 2: 1/12}
    """

    numerators: Vector
    over: fmpq = ONE

    def at(self, index: int) -> fmpq:
        return self.numerators.get(index, ZERO) / self.over

    def vector(self) -> Vector:
        return scaled(self.numerators, 1 / self.over)

    def part(self, start: int, stop: int) -> Quotient:
        """The entries in a range, counted from its start."""
        return Quotient({k - start: v for k, v in self.numerators.items() if start <= k < stop}, self.over)
