"""The certificates that forgeries start from prove the whole answer. Otherwise there is little to forge."""

import math

import pytest

from exactfr.check.encoding import decode
from tests.bench.judge import enclosure, relative_width
from tests.forgery.neighbours import MODELS, PLANTED, near_threshold, planted_group
from tests.forgery.truth import falsehoods


def assert_proved(case):
    claims = case.claims(decode(case.text(case.sides)))
    for name, truth in case.truths.items():
        assert falsehoods(claims[name], truth) == []
        assert claims[name]["status"].endswith(truth.status or "")
        if truth.value is not None:
            lower, upper = enclosure(claims, name)
            assert lower == upper or relative_width(lower, upper) < 1e-7
            if lower == upper and math.isfinite(lower) and truth.attained is not None:
                assert claims[name]["value"]["attained"] is truth.attained
        if truth.point is not None:
            assert (claims[name]["point"]["feasible"], claims[name]["point"]["optimal"]) == truth.point[:2]


@pytest.mark.parametrize("side", range(3))
@pytest.mark.parametrize(("kind", "number"), MODELS)
def test_across_a_threshold(kind, number, side):
    assert_proved(near_threshold(kind, number)[side])


@pytest.mark.parametrize("kind", PLANTED)
def test_planted(kind):
    for case in planted_group(kind, 0):
        assert_proved(case)
