"""Rationals and bounds: nothing is rounded, except outward."""

from decimal import Decimal
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactfr.arith.bound import INFINITY, finite, shortened
from exactfr.arith.rational import (
    exact_decimal,
    parse_rational,
    rational,
    round_decimal,
    simplest_between,
    snap,
)

SETTINGS = settings(max_examples=150, derandomize=True, deadline=None, database=None)
SMALL = st.builds(fmpq, st.integers(-300, 300), st.integers(1, 100))
WIDE = st.builds(lambda value, power: value * fmpq(10) ** power, SMALL, st.integers(-400, 400))


@pytest.mark.parametrize(
    "value", ["-.25", "-25d-2", "\u22121/4", -0.25, np.float32(-0.25), Decimal("-.25"), Fraction(-1, 4)]
)
def test_every_notation_is_exact(value):
    assert rational(value) == fmpq(-1, 4)


@pytest.mark.parametrize(
    "value", ["", ".", "1/0", "1e", "inf", "1_0", "\u0663", "1e999999999", np.nan, np.inf, 1j, None]
)
def test_what_is_no_rational_is_refused(value):
    with pytest.raises(ValueError, match=r"number|limit"):
        rational(value)


def test_long_decimals_round_trip():
    value = fmpq(-(7**6000), 2**5000)
    assert parse_rational(exact_decimal(value)) == value


@SETTINGS
@given(SMALL, SMALL)
def test_no_smaller_denominator_fits_an_interval(a, b):
    low, high = sorted((a, b))
    found = simplest_between(low, high)
    assert low <= found <= high
    assert found.q == next(q for q in count(1) if (low * q).ceil() <= high * q)


@SETTINGS
@given(SMALL, SMALL.map(abs))
def test_snapping_stays_within_the_tolerance(value, tolerance):
    assert abs(snap(value, tolerance / 100) - value) <= tolerance / 100


@SETTINGS
@given(WIDE, st.integers(1, 30))
def test_directed_rounding_keeps_the_digits_asked_for(value, digits):
    down, up = (round_decimal(value, digits, up=up) for up in (False, True))
    assert down <= value <= up
    assert up - down <= abs(value) * fmpq(10) ** (1 - digits)
    assert all(len(exact_decimal(end).replace(".", "").strip("-0")) <= digits for end in (down, up))


@SETTINGS
@given(WIDE, WIDE.map(abs))
def test_an_enclosure_is_widened_only_a_little(low, width):
    lower, upper = shortened(finite(low), finite(low + width))
    assert low - width / 200 <= lower.number <= low
    assert low + width <= upper.number <= low + width + width / 200


def test_one_sided_enclosures_keep_17_digits():
    third = finite(fmpq(1, 3))
    assert shortened(third, INFINITY) == (finite(rational("0." + "3" * 17)), INFINITY)
    assert shortened(-INFINITY, third) == (-INFINITY, finite(rational("0." + "3" * 16 + "4")))


def test_infinities_order_and_absorb():
    huge = fmpq(10) ** 400
    assert -INFINITY < finite(-huge) < finite(huge) < INFINITY == INFINITY.plus(-huge)
    assert list(map(str, (-INFINITY, finite(fmpq(1, 2)).plus(fmpq(1)), INFINITY))) == ["-inf", "3/2", "inf"]
