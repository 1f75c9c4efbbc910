"""Ways in which a perspective or a norm could come to stand for another function than the typed one."""

import pytest
from flint import fmpq

import exactfr
from exactfr import extended
from exactfr.model.smooth.structure import is_convex

COARSE = fmpq(1, 80)


def snapped(text):
    problem = extended.program(["x", "y"], extended.penalty(), ["x"], subject_to=[f"{text} <= 1"])
    return problem.snap(COARSE).inner[-1]


@pytest.mark.parametrize(
    "text",
    [
        "0.01*x*log(x) - (0.1*x)*log(y)/10",
        "(3*x + 0.03)*exp(y/(x + 0.01))",
        "exp((3*x + 0.03)*exp(y/(x + 0.01)))",
        "(0.01*x + 1)*log(0.01*x + 1) - (0.01*x + 1)*log(y)",
    ],
)
def test_a_perspective_that_snapping_breaks_is_not_held_to_be_convex(text):
    assert not is_convex(snapped(text))


def test_a_perspective_that_snapping_keeps_is_still_convex():
    assert is_convex(snapped("exp(x*log(x/(y + 0.001)))"))


def test_a_term_that_snapping_makes_nonconvex_is_refused():
    theta = extended.from_function(["a", "b"], "0.01*a*log(a) - (0.1*a)*log(b)/10")
    with pytest.raises(exactfr.InputError, match="not shown to be convex"):
        extended.program(["x", "y"], theta, ["x", "y"]).snap(COARSE)
