"""The objectives of both sides, in the stored sense: the primal is minimised."""

from __future__ import annotations

from flint import fmpq

from exactfr.arith.quotient import Quotient
from exactfr.arith.sparse import Vector, added, dot
from exactfr.check.quadratic.region import support
from exactfr.model.conic import SideName
from exactfr.model.quadratic import QuadraticProgram


def objective(problem: QuadraticProgram, side: SideName, point: Quotient) -> fmpq:
    """The objective of a feasible point."""
    over = point.over
    if side == "primal":
        x = point.numerators
        return problem.offset + (dot(problem.cost, x) + dot(x, problem.curvature(x)) / (2 * over)) / over
    w = anchor(problem, point.numerators)
    linear = support(problem.region, multipliers(problem, point).numerators)
    return problem.offset + (linear - dot(w, problem.curvature(w)) / (2 * over)) / over


def anchor(problem: QuadraticProgram, dual: Vector) -> Vector:
    """The part w of a dual vector, by the primal variables."""
    height = len(problem.region.rows)
    return {problem.curved[k - height]: value for k, value in dual.items() if k >= height}


def multipliers(problem: QuadraticProgram, dual: Quotient) -> Quotient:
    """v = (c + Qw - A'y, y): the multiplier of each primal constraint."""
    gradient = added(problem.curvature(anchor(problem, dual.numerators)), dual.over, problem.cost)
    y = dual.part(0, len(problem.region.rows)).numerators
    return Quotient(problem.region.multipliers(y, gradient), dual.over)
