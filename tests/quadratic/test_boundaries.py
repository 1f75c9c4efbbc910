"""Findings on the very edge of a rule, where a slightly different rule would say something else."""

import pytest

from exactfr import RejectedError, quadratic_program
from exactfr.arith.definite import Factor
from exactfr.arith.quotient import Quotient
from exactfr.check.certificate import Certificate
from exactfr.check.quadratic.certificate import Block, Semidefinite, Square, Witnesses
from exactfr.check.quadratic.claims import summary
from exactfr.check.replay import replay
from tests.quadratic.test_rules import point, vector

CONVEX = Semidefinite()
# Minimise x^2 + x with x >= 1. The dual maximises (1 + 2w) - w^2, and both values are 2.
BOWL = quadratic_program([1], bounds=(1, None), Q=[[2]])
HILL = quadratic_program([1], bounds=(1, 3), Q=[[-2]])
EMPTY = quadratic_program([0], A_ub=[[1]], b_ub=[-1])
OPEN = quadratic_program([-1])


def claims(problem, **sides):
    witnesses = {name: Witnesses(valued=True, **fields) for name, fields in sides.items()}
    findings = replay(problem, Certificate(witnesses, kind="quadratic"))
    return {name: summary(problem, name, finding) for name, finding in findings.items()}


def value(claim):
    return tuple(claim["value"].values())


def test_points_over_a_denominator():
    found = claims(
        BOWL, primal={"point": point(3, over=2), "multiplier": point(1, over=2), "semidefinite": CONVEX}
    )
    assert (found["primal"]["status"], *value(found["primal"])) == ("feasible", "7/4", "15/4", None)
    with pytest.raises(RejectedError, match="not feasible"):
        claims(BOWL, primal={"point": point(1, over=2)})
    with pytest.raises(RejectedError, match="denominator"):
        claims(BOWL, primal={"point": Quotient(vector(1), 1.0)})


def test_without_convexity_only_a_sides_own_point_bounds_it():
    found = claims(BOWL, primal={"point": point(2), "multiplier": point(1), "inward": {}})["primal"]
    assert (found["status"], *value(found)) == ("strictly_feasible", "-inf", "6", None)


def test_infinite_values_of_the_dual():
    assert value(claims(OPEN, dual={"farkas": vector(-1)})["dual"]) == ("-inf", "-inf", False)
    assert value(claims(EMPTY, dual={"point": point(), "ray": vector(-1)})["dual"]) == ("inf", "inf", False)


def test_crossed_limits_need_no_witness():
    assert (
        claims(quadratic_program([0], bounds=(1, 0)), primal={})["primal"]["status"] == "strongly_infeasible"
    )


@pytest.mark.parametrize(
    ("side", "own", "other", "query", "optimal"),
    [
        ("primal", 1, 1, 0, False),
        ("primal", 1, 1, 1, True),
        ("primal", 1, 1, 2, False),
        ("primal", 2, 1, 2, None),
        ("primal", 2, 0, 1, None),
        ("dual", 1, 1, 0, False),
        ("dual", 0, 1, 0, None),
        ("dual", 0, 2, 1, None),
    ],
)
def test_a_query_is_judged_by_the_enclosure(side, own, other, query, optimal):
    fields = {"point": point(own), "multiplier": point(other), "query": point(query), "semidefinite": CONVEX}
    assert claims(BOWL, **{side: fields})[side]["point"]["optimal"] is optimal


def test_the_sides_share_their_best_points_and_convexity():
    found = claims(
        BOWL,
        primal={"point": point(2), "multiplier": point(1), "semidefinite": CONVEX},
        dual={"point": point(0), "multiplier": point(1)},
    )
    assert [value(claim) for claim in found.values()] == [("2", "2", True)] * 2
    for claim in claims(HILL, primal={"negative": vector(1)}, dual={}).values():
        assert (claim["convex"], claim["negative_curvature"]) == (False, {"x1": "1"})


def convex(rows, **proof):
    problem = quadratic_program([0] * len(rows), Q=rows)
    return claims(problem, primal={"semidefinite": Semidefinite(**proof)})["primal"]["convex"]


def dominant(*indices):
    return Block(indices, Factor((3,) * len(indices), ([],) * len(indices)))


def test_proofs_of_convexity_that_only_just_hold():
    assert convex([[2, 1], [1, 2]], blocks=(dominant(0, 1),))


@pytest.mark.parametrize(
    ("rows", "proof"),
    [
        ([[1]], {"squares": (Square(1.0, vector(1)),)}),
        ([[1, 0], [0, 0]], {"kernel": ((1, vector(0, 1)),), "blocks": (dominant(1),)}),
        ([[1]], {"blocks": (dominant(0.0),)}),
        ([[1]], {"blocks": (dominant(0), dominant(0))}),
        ([[1]], {"blocks": (dominant(1),)}),
        ([[1, 0, 0], [0, 1, 3], [0, 3, 4]], {"blocks": (dominant(0, 1),)}),
    ],
)
def test_proofs_of_convexity_that_only_just_fail(rows, proof):
    with pytest.raises(RejectedError):
        convex(rows, **proof)
