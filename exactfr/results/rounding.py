"""A warning that a problem is infeasible only in the last digits of its data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from flint import fmpq

from exactfr.arith.rational import ZERO
from exactfr.model.polyhedron import side_of
from exactfr.results.prose import indented

if TYPE_CHECKING:
    from exactfr.results.result import Result

_CANCELLED = 10**11


def marginal_conflicts(result: Result, advice: str = "--snap 1e-9") -> Iterator[str]:
    """A line for each side of a conic or quadratic problem whose Farkas ray only just succeeds."""
    for side in result.sides:
        if side.status == "strongly_infeasible" and result.problem.snapped is None:
            margin, terms = _CONFLICTS[result.problem.kind](side)
            if abs(margin) * _CANCELLED < max(map(abs, terms), default=ZERO):
                yield indented(
                    f"The {side.name} conflict is as small as a rounding error, so a solver will not see it. "
                    f"If the numbers stand for simpler ones, try {advice}.",
                    "",
                )


def _conic(side: Any) -> tuple[fmpq, Iterable[fmpq]]:
    [ray], problem = side.finding.feasibility.chain.steps, side.problem
    data = problem.constant if problem.form(side.name) == "inequality" else problem.cost
    return ray.objective, (value * data[k] for k, value in ray.witness.values.items() if k in data)


def _quadratic(side: Any) -> tuple[fmpq, Iterable[fmpq]]:
    region, multipliers = side.problem.region_of(side.name), side.finding.conflicts[side.name]
    terms = [value * region.limit(k, side_of(value)) for k, value in multipliers.items()]
    return sum(terms, ZERO), terms


_CONFLICTS = {"conic": _conic, "quadratic": _quadratic}
