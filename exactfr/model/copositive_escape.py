"""Programs whose feasible points show that a copositive program is unbounded."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from flint import fmpq

from exactfr.arith.rational import ONE
from exactfr.arith.sparse import added, scaled
from exactfr.arith.symmetric import entry_index
from exactfr.model.copositive import Constraint, CopositiveProgram, Form
from exactfr.model.expression_conic import CONSTANT


def rays(program: CopositiveProgram) -> CopositiveProgram:
    """Its points are the directions of recession along which the objective falls by 1."""
    blocks = [
        Constraint(block.cone, block.size, {k: _slope(form, 0) for k, form in block.entries.items()})
        for block in program.constraints
    ]
    falls = Constraint("zero", 1, {0: _slope(program.objective, 0) | {CONSTANT: ONE}})
    return CopositiveProgram(program.variables, {}, (*blocks, falls))


def curves(program: CopositiveProgram) -> CopositiveProgram:
    """Its points start with x, d and e such that x + s d + s^2 e is feasible for s >= 0 and falls by s.

    The form of A(x + s d + s^2 e) at t is that of [[A(x), D/2 + K], [D/2 - K, E]] at (t, s t), where
    D and E are the slopes of A along d and e, and the further variables make any skew matrix K.
    """
    n = len(program.variables)
    fresh = count(3 * n)
    blocks = [_along_curve(block, n, fresh) for block in program.constraints]
    falls = {0: _slope(program.objective, n) | {CONSTANT: ONE}, 1: _slope(program.objective, 2 * n)}
    names = tuple(f"v{j}" for j in range(next(fresh)))
    return CopositiveProgram(names, {}, (*blocks, Constraint("zero", 2, falls)))


def _slope(form: Form, first: int) -> Form:
    """The function without its constant, of the variables that start at `first`."""
    return {first + j: value for j, value in form.items() if j != CONSTANT}


def _along_curve(block: Constraint, n: int, fresh: Iterator[int]) -> Constraint:
    size = block.size
    entries: dict[int, Form] = {}
    if block.cone != "copositive":
        for k, form in block.entries.items():
            entries |= {k: form, size + k: _slope(form, n), 2 * size + k: _slope(form, 2 * n)}
        return Constraint(block.cone, 3 * size, entries)
    for i in range(size):
        for j in range(i, size):
            form = block.entries.get(i * size + j, {})
            half, skew = scaled(_slope(form, n), fmpq(1, 2)), {next(fresh): ONE} if i < j else {}
            entries[entry_index(2 * size, i, j)] = form
            entries[entry_index(2 * size, i, size + j)] = added(half, ONE, skew)
            entries[entry_index(2 * size, j, size + i)] = added(half, -ONE, skew)
            entries[entry_index(2 * size, size + i, size + j)] = _slope(form, 2 * n)
    return Constraint("copositive", 2 * size, entries)
