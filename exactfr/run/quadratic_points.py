"""The point of a linear or quadratic program that a user asks about."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from exactfr.arith.quotient import Quotient
from exactfr.arith.sparse import Vector, scaled
from exactfr.errors import InputError
from exactfr.formats.files import naming, read_text
from exactfr.formats.json_text import read_json
from exactfr.model.conic import SideName
from exactfr.model.quadratic import QuadraticProgram
from exactfr.run.points import KEYS, _flat, _in_order


def point_of(problem: QuadraticProgram, sides: tuple[SideName, ...], given: Any) -> tuple[SideName, Quotient]:
    """The first of the sides that has a point, and that point. Text names a file."""
    if isinstance(given, str):
        with naming(given):
            table = read_json(read_text(given))
            return _keyed(problem, sides, table if isinstance(table, dict) else {})
    # {"x": 1, "y": 2} gives two variables by name, and {"x": [1, 2]} the primal point.
    is_keyed = isinstance(given, dict) and any(isinstance(given.get(k), list | dict) for k in KEYS.values())
    return _keyed(problem, sides, given if is_keyed else {KEYS[sides[0]]: given})


def _keyed(
    problem: QuadraticProgram, sides: tuple[SideName, ...], table: dict[str, Any]
) -> tuple[SideName, Quotient]:
    width = problem.region.width
    variables, rows = problem.names[:width], problem.names[width:]
    if "primal" in sides and table.get("x") is not None:
        return "primal", Quotient(_vector(table["x"], variables))
    if "dual" in sides and table.get("y") is not None:
        y = scaled(_vector(table["y"], rows), fmpq(problem.sign))
        if problem.hessian:
            if (given := table.get("w") or table.get("x")) is None:
                raise InputError('the point: the dual of a quadratic program needs "w" (or "x") beside "y"')
            w = _vector(given, variables)
            y |= {place: w[j] for place, j in enumerate(problem.curved, len(rows)) if j in w}
        return "dual", Quotient(y)
    forms = (f'{{"{KEYS[name]}": [...]}} for a {name} point' for name in sides)
    raise InputError(f"expected {' or '.join(forms)}")


def _vector(data: Any, names: tuple[str, ...]) -> Vector:
    return _flat(_in_order(data, names) if isinstance(data, dict) else data, len(names), "")
