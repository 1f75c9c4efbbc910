"""Turn a multiplier into a feasible point of its own side, by adding multiples of the steps."""

from __future__ import annotations

from flint import fmpq

from exactfr.arith.definite import Factor
from exactfr.arith.rational import ONE, magnitude
from exactfr.arith.sparse import Vector, added, combination
from exactfr.model.cones import Nonnegative
from exactfr.model.conic import ConicProblem, Form
from exactfr.search.conic.factors import interior_factors
from exactfr.search.conic.status import Chain
from exactfr.search.conic.system import Element
from exactfr.search.conic.witnesses import without_tau

_SMALL_ENTRIES = 600
_MAX_POWER = 1 << 13


def slack_of(problem: ConicProblem, form: Form, values: Vector, weight: fmpq = ONE) -> Vector:
    """The vector that a point (weight 1) or a direction (weight 0) puts in its side's cone."""
    if form == "equation":
        return values
    return added(combination(values, problem.columns), weight, problem.constant)


def push(
    problem: ConicProblem, form: Form, element: Element, chain: Chain, depth: int
) -> tuple[Element, dict[int, Factor]] | None:
    """A strictly feasible point of `form` with the same objective, and its factors.

    `chain` reduces the other side, and `element` lies inside the dual of its last face, about
    `depth` bits from the boundary. Each step is definite where the next face is not, so enough of
    it makes up for anything (a Schur complement argument), and it leaves the objective alone.
    """
    values, factors = element.values, None
    for face, step in reversed(list(zip(chain.faces, chain.witnesses, strict=False))):
        face = without_tau(face)
        base = face.restrict(slack_of(problem, form, values))
        direction = face.restrict(slack_of(problem, form, step.values, fmpq(0)))
        unit = _size(base) - _size(direction) if base else 0
        power = 0 if len(direction) + len(base) <= _SMALL_ENTRIES else depth
        while (
            factors := interior_factors(
                face.reduced.dual(), added(base, fmpq(2) ** (unit + power), direction)
            )
        ) is None:
            if (power := power + 2 + power // 3) > _MAX_POWER:
                return None
        values = added(values, fmpq(2) ** (unit + power), step.values)
        depth = 2 * power + depth
    return None if factors is None else (Element(values), factors)


def with_nonnegative_entries(problem: ConicProblem, form: Form, element: Element, chain: Chain) -> Element:
    """The multiplier with the same bound whose entries for linear inequalities are all nonnegative."""
    cone, values = problem.cone, element.values
    for before, after, step in reversed(
        list(zip(chain.faces, chain.faces[1:], chain.witnesses, strict=False))
    ):
        dropped = [
            cone.starts[block] + index
            for block, part in enumerate(cone)
            if isinstance(part, Nonnegative)
            for index in set(before.spaces[block].pivots) - set(after.spaces[block].pivots)
        ]
        if dropped:
            slack, direction = slack_of(problem, form, values), slack_of(problem, form, step.values, fmpq(0))
            values = added(
                values, max(0, *(-slack.get(i, 0) / direction[i] for i in dropped)) * ONE, step.values
            )
    return Element(values, element.grams)


def _size(vector: Vector) -> int:
    return magnitude(max(map(abs, vector.values())))
