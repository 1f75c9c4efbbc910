"""The infimal trajectory in closed form, by solving its equations one unknown at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import sympy
from flint import fmpq

from exactfr.arith.echelon import Form
from exactfr.arith.symbolic import Real, terms_of
from exactfr.check.smooth.certificate import Curve
from exactfr.check.smooth.curve import check_curve
from exactfr.check.smooth.program import Program
from exactfr.check.smooth.recession import Relaxation
from exactfr.errors import InputError
from exactfr.model.smooth.calculus import Arithmetic, tangent_at
from exactfr.model.sympy_text import text_of
from exactfr.search.smooth.points import FAILURES

_LONGEST = 150
"""The most operations in an equation. SymPy cannot be interrupted, so it gets only short ones."""
_STARTS = (0, 1, 2, 4, 16, 256, 65536)


def _number(value: Real) -> Any:
    if isinstance(value, fmpq):
        return sympy.Rational(int(value.p), int(value.q))
    terms = []
    for monomial, coefficient in terms_of(value).items():
        factors = [_number(coefficient)]
        for (kind, of), exponent in monomial:
            base = _number(fmpq(of) if kind == "root" else type(value)({of: fmpq(1)}) if kind == "exp" else of)
            base = sympy.exp(base) if kind == "exp" else sympy.log(base) if kind == "log" else base
            factors.append(base ** _number(fmpq(exponent)))
        terms.append(sympy.Mul(*factors))
    return sympy.Add(*terms)


_SYMPY = Arithmetic(
    _number, lambda parts: sympy.Add(*parts), sympy.exp, sympy.log, lambda base, p: base ** _number(p), lambda _: True
)


def closed_form(program: Program, normal: Form, relaxations: Sequence[Relaxation]) -> Curve | None:
    if any(block.size > 1 for block in program.blocks.values()):
        return None
    t, pivot = sympy.Symbol("t", positive=True), min(normal)
    slopes = {index: _number(value) for index, value in normal.items()}
    point = {index: sympy.Symbol(f"u{index}", real=True) for index in program.free if index != pivot}
    unknowns = dict(point)
    point[pivot] = (t - sum(slopes.get(index, 0) * value for index, value in point.items())) / slopes[pivot]
    gradient = dict.fromkeys(program.free, sympy.S.Zero) | tangent_at(program.objective, point, _SYMPY)[1]
    for block in program.blocks.values():
        value, parts = tangent_at(block.entry(0, 0), point, _SYMPY)
        gradient |= {index: gradient[index] - part / (t * value) for index, part in parts.items()}
    equations = [gradient[index] - gradient[pivot] * slopes.get(index, 0) / slopes[pivot] for index in unknowns]
    for solution in _solutions(equations, list(unknowns.values())):
        with suppress(InputError):
            texts = {index: text_of(_plain(value.subs(solution))) for index, value in point.items()}
            for start in _STARTS:
                with suppress(*FAILURES):
                    check_curve(program, curve := Curve(fmpq(start), normal, texts), relaxations)
                    return curve
    return None


def _plain(value: Any) -> Any:
    return min((sympy.factor(value), sympy.expand(value), value), key=sympy.count_ops)


def _solutions(equations: list[Any], unknowns: list[Any]) -> Iterator[dict[Any, Any]]:
    """An unknown that no equation holds is 0."""
    if any(sympy.count_ops(equation) > _LONGEST for equation in equations):
        return
    equations = [top for equation in equations if (top := sympy.numer(sympy.together(equation)).expand()) != 0]
    if not equations:
        yield dict.fromkeys(unknowns, sympy.S.Zero)
        return
    ways = (
        (roots, equation, unknown)
        for equation in equations
        for unknown in unknowns
        if (roots := _roots(equation, unknown))
    )
    if (way := min(ways, key=lambda found: sympy.count_ops(found[0]), default=None)) is None:
        return
    roots, used, unknown = way
    for root in roots:
        rest = [equation.subs(unknown, root) for equation in equations if equation is not used]
        for solution in _solutions(rest, [other for other in unknowns if other != unknown]):
            yield solution | {unknown: root.subs(solution)}


def _roots(equation: Any, unknown: Any) -> list[Any]:
    """If its factors are at most quadratic in the unknown, or in the unknown's exponential."""
    z = sympy.Dummy(positive=True)
    if sympy.count_ops(equation) > _LONGEST:
        return []
    for inner, back in ((z, lambda root: root), (sympy.log(z), sympy.log)):
        top = sympy.numer(sympy.together(equation.subs(unknown, inner).expand()))
        if top.has(z) and top.is_polynomial(z):
            factors = (factor for factor in sympy.Mul.make_args(sympy.factor(top)) if factor.has(z))
            polynomials = (sympy.Poly(factor.as_base_exp()[0], z) for factor in factors)
            return [back(root) for p in polynomials if p.degree() <= 2 for root in sympy.roots(p)]
    return []
