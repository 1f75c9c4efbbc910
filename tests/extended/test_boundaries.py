"""Findings on the very edge of a rule, where a slightly different rule would say something else."""

import pytest
from flint import fmpq

from exactfr.arith.bound import INFINITY, finite
from exactfr.check.extended.certificate import Examination
from exactfr.check.extended.levels import Span, are_equal
from exactfr.check.extended.point import Verdict, examine, needs_qualification
from exactfr.check.extended.site import require_multiplier
from exactfr.check.extended.systems import combined, fitted, holds, hull, normal_rows
from exactfr.errors import RejectedError
from exactfr.model.extended.rows import Row
from exactfr.model.polyhedron import Polyhedron
from exactfr.model.smooth.function import Function
from tests.extended.test_forgery import form, model


def span(least, most):
    return Span.of(fmpq(least)).below.meet(Span.of(fmpq(most)).above)


def test_spans_meet_in_their_tighter_ends():
    assert span(1, 3).meet(span(2, 4)) == Span(finite(fmpq(2)), finite(fmpq(3)), 2, 3)
    assert (span(1, 3).exact, span(3, 3).exact) == (None, 3)
    assert not are_equal(None, fmpq(0)) and not are_equal(fmpq(0), None)


@pytest.mark.parametrize(
    ("objective", "feasible"), [(Span(INFINITY), False), (Span(), None), (span(0, 1), True)]
)
def test_a_point_is_feasible_if_its_objective_is_finite(objective, feasible):
    assert Verdict(Examination({}), objective).is_feasible is feasible


@pytest.mark.parametrize(
    ("goal", "needs"),
    [
        ("inequality(x) + abs(y^2)", False),
        ("inequality(x) + inequality(y^2)", True),
        ("theta([x], [p], -log(p))", True),
    ],
)
def test_which_problems_need_the_qualification(goal, needs):
    assert needs_qualification(model(goal)) is needs


def test_a_subgradient_alone_settles_neither_the_rule_nor_the_qualification():
    found = examine(model("inequality(x)"), Examination({}, {}))
    assert (found.has_multiplier, found.is_qualified, found.is_saddle) == (None, None, False)
    assert examine(model("inequality(x)"), Examination(form(-1), {}, qualified={})).is_feasible


def test_a_point_outside_a_domain_is_infeasible():
    assert examine(model("abs(y) - log(x)"), Examination(form(-1))).is_feasible is False


def test_a_multiplier_may_lie_on_the_edge_of_a_closed_domain_but_an_anchor_may_not():
    theta = model("theta([x], [p], -sqrt(p), p <= 1)").theta
    require_multiplier(theta, {})
    with pytest.raises(RejectedError):
        require_multiplier(theta, {}, strictly=True)


def test_an_index_must_be_an_integer():
    with pytest.raises(RejectedError):
        fitted({0.0: fmpq(1)}, 1, "a point")


def test_the_weights_of_rows_come_in_order():
    region = Polyhedron(2, (form(1), form(0, 1)), (None,) * 4, (None, None, fmpq(0), fmpq(0)))
    rows = normal_rows(region, {}, [Function({}, fmpq(2)), Function({}, fmpq(3))], 1)
    assert holds(rows, form(0, 2, 3)) and not holds(rows, form(3, 2))


def test_the_hull_has_the_equations_and_the_weighted_inequalities():
    rows = [Row(Function(form(1))), Row(Function(form(-1))), Row(Function(form(0, 1)), True)]
    assert (len(hull(rows, {})), len(hull(rows, form(1, 1)))) == (1, 2)
    assert combined(rows, {0: fmpq(0)}) == 0
