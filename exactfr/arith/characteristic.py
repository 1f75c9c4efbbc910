"""Characteristic polynomials, whose cost grows with the square of their length."""

from __future__ import annotations

from flint import fmpq, fmpq_mat, fmpq_poly

from exactfr import limits


def characteristic(matrix: fmpq_mat) -> fmpq_poly:
    """det(sI - A). Raises InputError if its coefficients could be longer than the limit."""
    numerators, denominator = matrix.numer_denom()
    longest = max(entry.bit_length() for entry in (denominator, *numerators.entries()))
    limits.POLYNOMIAL_DIGITS.check(limits.digits_in(matrix.nrows() * longest))
    return matrix.charpoly()


def check_field(modulus: fmpq_poly, low: fmpq, high: fmpq) -> None:
    """Refuse a number field whose polynomials would be too long, before any of them is formed.

    A product is d times as long as the modulus, and its minimal polynomial d times as long again.
    """
    degree, length = modulus.degree(), modulus.numer().height_bits()
    longest = max(degree * length, low.height_bits(), high.height_bits())
    limits.POLYNOMIAL_DIGITS.check(limits.digits_in(degree * longest))
