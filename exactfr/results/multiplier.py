"""Multipliers that need no constraint qualification, in Kostyukova and Tchemisova's terms."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq_mat

from exactfr.arith.sparse import Vector
from exactfr.arith.subspace import Subspace
from exactfr.arith.symmetric import to_matrix
from exactfr.model.cones import PSD, Face
from exactfr.results.blocks import Matrix, fraction, fractions

if TYPE_CHECKING:
    from exactfr.results.side import Point


@dataclass(frozen=True)
class BlockMultiplier:
    """One block of a multiplier.

    A PSD block with the face's N and M is the symmetric part of N pi N' + M gamma', where `pi`
    is semidefinite. Any other block has `lam`, its entries.
    """

    pi: Matrix | None = None
    gamma: Matrix | None = None
    lam: list[Fraction] | None = None


@dataclass(frozen=True)
class Multiplier:
    """A point of the other side whose slack lies in the dual of this side's face.

    That cone is larger than the dual cone, which is why such a point can bound the value across
    a duality gap (Borwein and Wolkowicz, Theorem 6.1). Its objective is the bound.
    """

    point: Point
    face: Face = field(repr=False)

    @cached_property
    def blocks(self) -> tuple[BlockMultiplier, ...]:
        parts = self.face.cone.split(self.point.vector)
        return tuple(
            _split(space, parts.get(number, {}))
            if isinstance(cone, PSD)
            else BlockMultiplier(lam=fractions(parts.get(number, {}), cone.size))
            for number, (cone, space) in enumerate(self.face)
        )


def _split(space: Subspace, entries: Vector) -> BlockMultiplier:
    matrix = to_matrix(space.size, entries)
    if space.is_whole:
        return BlockMultiplier(_fractions(matrix), [[] for _ in range(space.size)])
    (basis, inverse), (immobile, immobile_inverse) = _with_inverse(space), _with_inverse(space.complement())
    pi = inverse * matrix * inverse.transpose()
    rest = matrix - basis * pi * basis.transpose()
    gamma = (2 * rest - immobile * immobile_inverse * rest) * immobile_inverse.transpose()
    return BlockMultiplier(_fractions(pi), _fractions(gamma))


def _with_inverse(space: Subspace) -> tuple[fmpq_mat, fmpq_mat]:
    """The basis matrix and its pseudo-inverse."""
    basis = fmpq_mat(space.size, space.dimension)
    for j, column in enumerate(space.basis):
        for i, value in column.items():
            basis[i, j] = value
    transpose = basis.transpose()
    return basis, (transpose * basis).solve(transpose) if space.dimension else transpose


def _fractions(matrix: fmpq_mat) -> Matrix:
    return [list(map(fraction, row)) for row in matrix.tolist()]
