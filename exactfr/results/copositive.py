"""What is proved about a copositive program."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactfr.arith.sparse import Vector, dot
from exactfr.check.copositive import program_claims as claims
from exactfr.check.copositive.certificate import Combination, Member
from exactfr.check.copositive.program import ProgramFinding, Status
from exactfr.model.conic import SideName
from exactfr.model.copositive import CopositiveProgram, Method, as_point
from exactfr.results.blocks import extended, fraction, fractions
from exactfr.results.copositive_prose import describe_program
from exactfr.results.matrix import gap, remarks
from exactfr.results.side import Value

__all__ = ["gap", "remarks", "side_result"]


@dataclass(frozen=True)
class ProgramPoint:
    """An exact feasible point."""

    x: list[Fraction]
    by_name: dict[str, Fraction]
    objective: Fraction


@dataclass(frozen=True)
class Term:
    """A weight on a row of a linear constraint, on t'A(x)t for an index t, or on a row of A(x)t."""

    weight: Fraction
    block: int
    index: list[Fraction] | None
    row: int | None


@dataclass(frozen=True)
class ConstraintFace:
    """One constraint's part of a face. A linear one has a `rank`, and a copositive one the other two."""

    cone: str
    size: int
    label: str | None
    rank: int | None = None
    immobile: list[list[Fraction]] | None = None
    """The vertices of the hull of the immobile indices, if the face is minimal."""
    L: list[list[int]] | None = None
    """For each of those, the rows of A(x) tau that vanish at every feasible point."""


@dataclass(frozen=True)
class MethodCone:
    """The copositive D with D tau >= 0 for each of the `indices`, and with equality in its `equal` rows."""

    block: int
    indices: list[list[Fraction]]
    equal: list[list[int]]

    @property
    def sigma(self) -> Fraction | None:
        """How far, in the 1-norm, the regularized problem's indices keep from the hull of these."""
        return min((value for index in self.indices for value in index if value), default=None)


@dataclass(frozen=True, repr=False)
class ProgramSide:
    """What is proved about a copositive program, which has no other side."""

    problem: CopositiveProgram
    name: SideName
    finding: ProgramFinding = field(compare=False)

    def __repr__(self) -> str:
        counts = [len(indices) for indices in self.finding.immobile.values()]
        value = f", {self.value}" if self.value else ""
        return f"<{self.name}: {self.status}, steps={self.steps}, immobile={counts}{value}>"

    def __str__(self) -> str:
        return describe_program(self)

    @property
    def status(self) -> Status:
        return self.finding.status

    @property
    def is_classified(self) -> bool:
        """Whether the program is proved infeasible, or its face minimal."""
        return self.status not in ("feasible", "undecided")

    @property
    def minimizes(self) -> bool:
        return self.problem.sign > 0

    @property
    def method(self) -> Method:
        return self.finding.certificate.method

    @property
    def steps(self) -> int:
        return len(self.finding.certificate.steps)

    @property
    def iterations(self) -> int:
        """How many steps found new immobile indices."""
        return claims.iterations(self.finding)

    @property
    def chain(self) -> list[list[Term]]:
        """The steps. The terms of each sum to 0, or for infeasibility at last to a negative constant."""
        return list(map(self._terms, self.finding.certificate.steps))

    @cached_property
    def face(self) -> list[ConstraintFace]:
        faces = []
        for number, block in enumerate(self.problem.constraints):
            head = block.cone, block.size, block.label
            if (indices := self.finding.immobile.get(number)) is None:
                faces.append(ConstraintFace(*head, len(claims.open_rows(block, self.finding))))
            else:
                rows = [claims.equal_rows(block, index, self.finding, "rlcop3") for index in indices]
                faces.append(ConstraintFace(*head, None, [fractions(t, block.size) for t in indices], rows))
        return faces

    @cached_property
    def cones(self) -> list[MethodCone]:
        """For each copositive constraint, the cone that the method proves to hold every feasible A(x)."""
        return [
            MethodCone(
                number,
                [fractions(index, block.size) for index in indices],
                [claims.equal_rows(block, index, self.finding, self.method) for index in indices],
            )
            for number, indices in claims.method_indices(self.problem, self.finding).items()
            for block in [self.problem.constraints[number]]
        ]

    @property
    def value(self) -> Value | None:
        """The optimal value, if it was asked for."""
        if self.finding.certificate.optimum is None:
            return None
        lower, upper = claims.user_bounds(self.problem, self.finding)
        return Value(extended(lower), extended(upper), self.finding.attained)

    @property
    def interior_point(self) -> ProgramPoint | None:
        """The Slater-type point of the regularized problem."""
        return self._point(self.finding.certificate.point) if self.finding.is_minimal else None

    @property
    def point(self) -> ProgramPoint | None:
        """The best feasible point."""
        return self._point(self.finding.best)

    @property
    def multiplier(self) -> list[Term] | None:
        """Terms that sum to the distance of the objective from its bound, at every x."""
        optimum = self.finding.certificate.optimum
        return None if optimum is None or optimum.multiplier is None else self._terms(optimum.multiplier)

    @property
    def escape(self) -> list[list[Fraction]] | None:
        """If unbounded: the coefficients of a line or parabola x(s) that is feasible for all s >= 0."""
        optimum, n = self.finding.certificate.optimum, len(self.problem.variables)
        if optimum and optimum.ray and self.point:
            return [self.point.x, fractions(optimum.ray.values, n)]
        if optimum and optimum.curve:
            values = fractions(optimum.curve.values, 3 * n)
            return [values[:n], values[n : 2 * n], values[2 * n :]]
        return None

    def to_json(self) -> dict[str, Any]:
        return claims.summary(self.problem, self.name, self.finding)

    def _point(self, member: Member | None) -> ProgramPoint | None:
        if member is None:
            return None
        names = self.problem.variables
        x, objective = (
            fractions(member.values, len(names)),
            dot(self.problem.objective, as_point(member.values)),
        )
        return ProgramPoint(x, dict(zip(names, x, strict=True)), self.problem.sign * fraction(objective))

    def _terms(self, terms: Combination) -> list[Term]:
        def listed(block: int, index: Vector | None) -> list[Fraction] | None:
            return None if index is None else fractions(index, self.problem.constraints[block].size)

        return [Term(fraction(weight), f.block, listed(f.block, f.index), f.row) for weight, f in terms]


side_result = ProgramSide
