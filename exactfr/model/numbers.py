"""Exact numbers as users get them."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from flint import fmpq

from exactfr.arith.number_field import Irrational, ends
from exactfr.arith.rational import rational
from exactfr.arith.real_root import is_steep


def fraction(value: fmpq) -> Fraction:
    """A Fraction. Only an irrational face or optimum gives an `Algebraic` in its place."""
    if isinstance(value, Irrational):
        return cast("Fraction", Algebraic(value))
    return Fraction(int(value.p), int(value.q))


def _method(operation: Callable[[Any, Any], Any]) -> Callable[[Algebraic, Any], Any]:
    def method(self: Algebraic, other: Any) -> Any:
        if isinstance(other, float):
            return operation(float(self), other)
        if not isinstance(other, int | Fraction | Algebraic):
            return NotImplemented
        result = operation(self.number, other.number if isinstance(other, Algebraic) else rational(other))
        return result if isinstance(result, bool) else fraction(result)

    return method


@dataclass(frozen=True, repr=False)
class Algebraic:
    """An irrational real algebraic number.

    Arithmetic and comparisons with integers, Fractions and the other numbers of its side are exact,
    and a result that is rational is a Fraction. With a float, it is rounded first.
    """

    number: Irrational

    @property
    def polynomial(self) -> list[int]:
        """The coefficients of the minimal polynomial, from the constant up."""
        return [int(term.p) for term in self.number.polynomial.coeffs()]

    def to_sympy(self) -> Any:
        """The number as a radical or a `CRootOf`."""
        import sympy

        polynomial = sympy.Poly(self.polynomial[::-1], sympy.Symbol("x"))
        bits = 16
        while not is_steep(self.number.polynomial, *(interval := ends(self.number.ball(bits)))):
            bits *= 2
        below = polynomial.count_roots(sup=sympy.Rational(int(interval[0].p), int(interval[0].q)))
        return polynomial.real_roots()[below]

    def __repr__(self) -> str:
        return repr(self.number).replace("Irrational", "Algebraic")

    def __float__(self) -> float:
        return float(self.number)

    def __neg__(self) -> Algebraic:
        return Algebraic(-self.number)

    def __abs__(self) -> Algebraic:
        return Algebraic(abs(self.number))

    def __pow__(self, power: int) -> Any:
        base = self.number if operator.index(power) >= 0 else 1 / self.number
        result = fmpq(1)
        for bit in f"{abs(power):b}":
            result = result * result * (base if bit == "1" else 1)
        return fraction(result)

    __add__ = __radd__ = _method(operator.add)
    __mul__ = __rmul__ = _method(operator.mul)
    __sub__, __rsub__ = _method(operator.sub), _method(lambda own, other: other - own)
    __truediv__, __rtruediv__ = _method(operator.truediv), _method(lambda own, other: other / own)
    __lt__, __le__, __gt__, __ge__ = map(_method, (operator.lt, operator.le, operator.gt, operator.ge))
