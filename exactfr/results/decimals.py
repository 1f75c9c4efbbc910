"""Exact numbers as short decimal text."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from exactfr.arith.rational import rational

_LONGEST_FRACTION = 30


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


def enclosure_text(lower: Fraction | float, upper: Fraction | float) -> str:
    """An enclosure with a finite end, as the words that follow "the value is"."""
    if isinstance(lower, float):
        return f"at most {decimal_text(Fraction(upper), 12, ROUND_CEILING)}"
    if isinstance(upper, float):
        return f"at least {decimal_text(lower, 12, ROUND_FLOOR)}"
    if lower != upper:
        # Enough digits to show where the ends differ, and two more.
        ratio = max(abs(lower), abs(upper)) / (upper - lower)
        return f"in {interval_text(lower, upper, math.ceil(int(ratio).bit_length() * math.log10(2)) + 2)}"
    if (exact := short_text(lower)) is None:
        return f"in {interval_text(lower, upper, 20)}, and known exactly as a long fraction"
    return f"exactly {exact}" if "/" not in exact else f"exactly {exact} (about {decimal_text(lower)})"


def short_text(number: Fraction) -> str | None:
    """The very number, as a decimal or a fraction, if it can be read at a glance."""
    if Fraction(text := decimal_text(number)) == number:
        return text
    return text if len(text := str(rational(number))) <= _LONGEST_FRACTION else None
