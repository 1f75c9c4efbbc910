"""All implicit equalities of a polyhedron, from the cone of feasible directions at one of its points."""

from __future__ import annotations

from exactfr.arith.rational import ONE, ZERO
from exactfr.arith.sparse import Vector, combination
from exactfr.check.quadratic.region import Sides
from exactfr.model.polyhedron import LOWER, Limit, Polyhedron
from exactfr.model.quadratic import QuadraticProgram
from exactfr.search.quadratic.linear import solve_solvable


def minimal_face(region: Polyhedron, touched: Sides) -> tuple[Vector, Vector]:
    """The exposing multipliers, and a direction that leaves each touched inequality that they do not expose.

    Maximise the sum of min(1, rate) over the touched inequalities. A cone is closed under sums and
    multiples, so at the optimum each term is 1 or cannot be positive, and the multipliers say why not.
    """
    if not touched:
        return {}, {}
    meanings: list[Vector] = []
    limits: list[tuple[Limit, Limit]] = []
    for j in range(region.width):
        if j in touched:
            meanings += [{j: touched[j] * ONE}] * 2
            limits += [(ZERO, ONE), (ZERO, None)]
        elif j not in region.equations:
            meanings.append({j: ONE})
            limits.append((None, None))
    kept = [k for k in range(region.width, region.count) if k in touched or k in region.equations]
    rows: dict[int, Vector] = {k: {} for k in kept}
    for number, meaning in enumerate(meanings):
        ((j, sign),) = meaning.items()
        for i, value in region.columns[j].items():
            if (row := rows.get(region.width + i)) is not None:
                row[number] = sign * value
    for k in kept:
        if k in touched:
            rows[k][len(limits)] = -touched[k] * ONE
            limits.append((ZERO, ONE))
    width = len(limits)
    cost = {number: -ONE for number, (_, upper) in enumerate(limits) if upper is not None}
    limits += [
        (ZERO, ZERO) if k not in touched else (ZERO, None) if touched[k] == LOWER else (None, ZERO)
        for k in kept
    ]
    lower, upper = zip(*limits, strict=True)
    best = solve_solvable(QuadraticProgram(Polyhedron(width, tuple(rows.values()), lower, upper), cost))
    exposing = {kept[number] - region.width: value for number, value in best.dual.numerators.items()}
    return exposing, combination(best.point.part(0, len(meanings)).numerators, meanings)
