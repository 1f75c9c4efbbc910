"""A mistake in a conversion would be blamed on the solver, so each is tried where the solver is reliable."""

import shutil
from functools import cache

import pytest

from exactfr.campaigns import edits, judge, quadratic_edits, tapes
from exactfr.campaigns.solvers import load, solver_of
from exactfr.strategies.example import Instance
from exactfr.strategies.kinds import KINDS, recipe_of


def instance(objective, *constraints):
    listed = ", ".join(f'"{constraint}"' for constraint in constraints)
    return Instance(
        f'variables = ["x", "y"]\nminimize = "{objective}"\nsubject_to = [{listed}]', "problem.toml"
    )


# No symmetry hides a wrong order or sign.
CONSTRAINTS = {
    "linear": ["2*x + y >= 1", "x + 3*y >= 1", "x >= -4"],
    "second_order": ["y >= -7", "norm(2*x - 1, y + 3, 1) <= 3*x + 2*y + 1"],
    "semidefinite": ["y >= -7", "psd([[x + 3, 1, y], [1, 2*x + y + 1, x - 2], [y, x - 2, 4*x + 5]])"],
    "exponential": ["y >= -7", "exp_cone(2*x + y + 3, 2, y - x + 1)"],
    "power": ["y >= -7", "power_cone([1/4, 3/4], 2*x + 1, x + y + 3, y - 2)"],
}
QUADRATIC = """NAME
ROWS
 N cost
 G row
COLUMNS
 x cost -1 row 1
 y cost 3 row 2
RHS
 rhs row 4
QUADOBJ
 x x 2
 x y 1
 y y 5
ENDATA
"""


@cache
def cases(kind, has_equation):
    if kind == "quadratic":
        return {"optimal": Instance(QUADRATIC, "problem.qps")}
    rows = CONSTRAINTS[kind]
    equation = ["x - 8*y == 1"] if has_equation else []
    return {
        "optimal": instance("3*x + 2*y", *equation, *rows),
        "infeasible": instance("3*x + 2*y", *equation, "x + y <= -20", *rows),
        "unbounded": instance("-3*x + y", *equation, *rows),
    }


@pytest.mark.parametrize("name", ["clarabel", "scs", "highs", "csdp", "cvxpy:clarabel", "osqp"])
def test_each_solver_is_right_on_easy_problems_and_its_points_hold(name):
    if name == "csdp" and not shutil.which("csdp"):
        pytest.skip("csdp is not installed")
    solve, traits = load(solver_of(name))
    assert ("semidefinite" in traits.kinds) == (name not in ("highs", "osqp"))
    for kind in traits.kinds:
        for status, problem in cases(kind, not traits.full_rank).items():
            answer = solve(problem.data)
            judgement = judge(problem, answer, tolerance=traits.tolerance)
            # On some processors CSDP stops just short of full accuracy, and says so.
            if (name, answer.get("message"), judgement.verdict) == ("csdp", "return code 3", "gave_up"):
                continue
            assert (answer["status"], judgement.verdict) == (status, "right"), (problem, judgement)
            if status == "optimal":
                assert {"primal", "dual", "gap"} <= judgement.residuals.keys()
            elif ":" not in solver_of(name).name:
                assert "ray" in judgement.residuals


def test_cuts_keep_the_entries_that_they_do_not_remove():
    problem = instance("x + 2*y", "x >= 3", "psd([[1, x, 2], [x, y, 4], [2, 4, 5]])").problem
    texts = [found.text for edit in edits.edits(problem) if (found := edits.instance_of(edit(), True))]
    assert any("psd([[x2, 4], [4, 5]])" in text and "x1 - 3 >= 0" in text for text in texts)
    assert any("psd([[1, 1, 2], [1, x1, 4], [2, 4, 5]])" in text and '"2*x1"' in text for text in texts)
    # Without its second row, the matrix has no y, and a solver that needs full rank may refuse it.
    assert not any("psd([[1, 2], [2, 5]])" in text for text in texts)


def test_a_tape_plays_back_its_problem():
    for kind in KINDS:
        recipe = recipe_of(kind, 3, 2, False)
        example, tape = tapes.fresh(recipe, 7, 1)
        assert tapes.played(recipe, tape) == (example, tape) != tapes.fresh(recipe, 7, 2)


def test_cuts_of_a_quadratic_program_keep_the_rest():
    cuts = (
        quadratic_edits.instance_of(cut(), False)
        for cut in quadratic_edits.edits(cases("quadratic", True)["optimal"].problem)
    )
    found = [
        (data.P.toarray().tolist(), data.c.tolist(), data.b.tolist())
        for data in (cut.data for cut in cuts if cut)
    ]
    assert ([[5]], [3], [0, -4]) in found
    assert ([[2, 1], [1, 5]], [-1, 3], [0, 0]) in found
