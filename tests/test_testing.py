"""The assertions pass, fail with the truth, or say that they are undecided."""

import math

import cvxpy as cp
import pytest

import exactfr
from exactfr.testing import UndecidedError, assert_confirmed, assert_status, assert_value

GAP, EMPTY = "examples/duality_gap.toml", "examples/weakly_infeasible.toml"


def test_true_assertions_pass(workspace):
    assert assert_status(GAP, "feasible").primal.status == "weakly_feasible"
    assert assert_value(exactfr.read(GAP), -2, side="dual", tolerance=0).dual.value.is_exact
    assert assert_value(exactfr.model(["x"], ["x <= 0"], minimize="x"), -math.inf).primal.ray
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(cp.abs(x) + 1), [x >= 2])
    problem.solve(solver="CLARABEL")
    assert assert_confirmed(problem)[x] == 2


@pytest.mark.parametrize(
    ("assertion", "truth"),
    [
        (lambda: assert_status(GAP, "strictly_feasible"), "Primal: weakly feasible"),
        (lambda: assert_value(GAP, -2), "Optimal value: exactly 0"),
        (lambda: assert_confirmed(EMPTY, {"status": "optimal", "objective": 0}), "is weakly infeasible"),
    ],
)
def test_a_false_assertion_says_what_is_true(workspace, assertion, truth):
    with pytest.raises(AssertionError, match=f"(?s)^It is false that.*{truth}") as failure:
        assertion()
    assert failure.type is AssertionError and failure.traceback[-1].locals["__tracebackhide__"]


def test_undecided_is_not_a_pass():
    problem = cp.Problem(cp.Minimize(cp.exp(x := cp.Variable())), [x >= 1])
    with pytest.raises(UndecidedError, match=r"^Undecided"):
        assert_value(problem, math.e, tolerance=0, digits=4)


def test_a_misspelt_status_is_not_a_failure(workspace):
    with pytest.raises(exactfr.InputError, match="status must be one of"):
        assert_status(GAP, "optimal")
