"""Exact numbers as short decimal text."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction


def decimal_text(value: Fraction, digits: int = 12, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number to some significant digits.

    >>> decimal_text(Fraction(-2, 3), 4), decimal_text(Fraction(2500))
    ('-0.6667', '2500')
    """
    context = Context(prec=digits, rounding=rounding, Emax=10**9, Emin=-(10**9))
    number = context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)
    return format(number, "f" if -7 < number.adjusted() < 16 else "e")


def interval_text(lower: Fraction, upper: Fraction, digits: int = 12) -> str:
    """An interval, rounded outward."""
    return f"[{decimal_text(lower, digits, ROUND_FLOOR)}, {decimal_text(upper, digits, ROUND_CEILING)}]"
