"""One real root of a rational polynomial, named by an interval and enclosed to any precision."""

from __future__ import annotations

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

_MARGIN = 8


def _stretched(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> list[fmpq]:
    """The coefficients in a variable that runs from -1 to 1 over the interval."""
    return fmpq_poly(polynomial(fmpq_poly([(low + high) / 2, (high - low) / 2]))).coeffs()


def is_steep(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> bool:
    """Whether the slope provably stays within an eighth of the midpoint's, which allows at most one root.

    >>> square = fmpq_poly([-2, 0, 1])
    >>> is_steep(square, fmpq(7, 5), fmpq(3, 2)), is_steep(square, fmpq(0), fmpq(2))
    (True, False)
    """
    terms = _stretched(polynomial, low, high)
    return len(terms) > 1 and _MARGIN * sum(k * abs(terms[k]) for k in range(2, len(terms))) < abs(terms[1])


def isolates(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> bool:
    """Whether exactly one root provably lies between the ends."""
    return low < high and polynomial(low) * polynomial(high) < 0 and is_steep(polynomial, low, high)


def root_ball(polynomial: fmpq_poly, low: fmpq, high: fmpq, bits: int) -> arb:
    """A ball around the root that the interval isolates, about 2^bits times as narrow.

    Newton's interval step keeps the root by the mean value theorem, and on a steep interval it contracts.
    """
    terms = _stretched(polynomial, low, high)
    with ctx.workprec(bits + 32):
        function = arb_poly([arb(term / terms[1]) for term in terms])
        slope, ball = function.derivative(), arb(0, 1)
        while not ball.rad() < arb(2) ** -bits:
            ball = ball.intersection(ball.mid() - function(ball.mid()) / slope(ball))
        return (low + high) / 2 + ball * ((high - low) / 2)
