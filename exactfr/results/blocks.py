"""Faces block by block, and exact numbers as Python's own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from exactfr.arith.bound import Bound
from exactfr.arith.sparse import Vector, dense
from exactfr.arith.subspace import Subspace
from exactfr.model.cones import Face
from exactfr.model.numbers import fraction as fraction

Matrix = list[list[Fraction]]


def fractions(vector: Vector, length: int) -> list[Fraction]:
    return list(map(fraction, dense(vector, length)))


def extended(bound: Bound) -> Fraction | float:
    """A Fraction, or a float infinity."""
    return bound.infinite * math.inf if bound.infinite else fraction(bound.number)


@dataclass(frozen=True)
class BlockFace:
    """One block of a face."""

    cone: str
    size: int
    rank: int
    label: str | None = None
    """The constraint as the user wrote it, if the problem has labels."""
    space: Subspace = field(default=Subspace(0, ()), repr=False)

    @property
    def basis(self) -> Matrix:
        """N, whose columns span the face, or for a PSD block the range of its members."""
        return _basis_matrix(self.space)

    @property
    def immobile(self) -> Matrix:
        """M, whose columns span the immobile indices: every slack S in the face has S M = 0."""
        return _basis_matrix(self.space.complement())


def _basis_matrix(space: Subspace) -> Matrix:
    return [fractions(row, space.dimension) for row in space.rows]


def block_faces(face: Face, labels: Sequence[str]) -> tuple[BlockFace, ...]:
    return tuple(
        BlockFace(cone.name, cone.size, cone.rank(space), labels[number] if labels else None, space)
        for number, (cone, space) in enumerate(face)
    )
