"""Scalings after which doubles hold a planted problem exactly. They keep faces and values."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import partial
from random import Random

from flint import fmpq

from exactfr.arith.rational import ONE
from exactfr.arith.sparse import Vector, common_denominator, scaled
from exactfr.model.cones import Cone
from exactfr.planted.answer import Planted
from exactfr.planted.automorphisms import Automorphism
from exactfr.planted.scrambles import combined, mapped

_LARGEST = 16
"""Entries above this are brought down by powers of two, so that bad scaling is only there on request."""


def is_double(value: fmpq) -> bool:
    """Whether a double has this very value.

    >>> is_double(fmpq(3, 8)), is_double(fmpq(1, 10)), is_double(fmpq(2**53 + 1))
    (True, False, False)
    """
    ratio = int(value.p), int(value.q)
    return abs(ratio[0]).bit_length() < 1000 and (ratio[0] / ratio[1]).as_integer_ratio() == ratio


def dyadic(planted: Planted) -> Planted:
    """The problem with every denominator a power of two. A numerator may yet be too long for a double."""
    cone = planted.problem.cone
    parts = cone.split(planted.problem.constant)
    planted = _blocks_scaled(planted, [_factor(parts.get(k, {}).values()) for k in range(len(cone))])
    columns, cost = planted.problem.columns, planted.problem.cost
    numbers = [[*column.values(), cost.get(j, ONE)] for j, column in enumerate(columns)]
    return combined(planted, [{j: _factor(column)} for j, column in enumerate(numbers)])


def spread_out(rng: Random, planted: Planted, bits: int) -> Planted:
    """Scale each block, linear row and column by a power of two, up to 2^bits either way."""

    def power() -> fmpq:
        return fmpq(2) ** rng.randint(-bits, bits)

    def stretching(cone: Cone) -> Automorphism:
        factors = [power() for _ in range(cone.width)] if cone.polyhedral else [power()] * cone.width
        return partial(_entrywise, factors)

    planted = mapped(planted, [stretching(cone) for cone in planted.problem.cone])
    return combined(planted, [{j: power()} for j in range(len(planted.problem.columns))])


def _entrywise(factors: list[fmpq], vector: Vector) -> Vector:
    return {index: factors[index] * value for index, value in vector.items()}


def _blocks_scaled(planted: Planted, factors: Iterable[fmpq]) -> Planted:
    return mapped(planted, [partial(scaled, factor=factor) for factor in factors])


def _factor(values: Collection[fmpq]) -> fmpq:
    factor = fmpq(common_denominator(values))
    largest = max(map(abs, values), default=ONE)
    while factor * largest > _LARGEST:
        factor /= 2
    return factor
