import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
from flint import fmpq

import exactfr
from exactfr.campaigns import judge
from exactfr.campaigns.distances import violation
from exactfr.campaigns.findings import Finding
from exactfr.campaigns.replies import Reply
from exactfr.campaigns.saving import save
from exactfr.campaigns.settings import Settings
from exactfr.campaigns.solvers import Solver, Traits
from exactfr.campaigns.specimens import Specimen
from exactfr.strategies.example import Instance


@cache
def instance(objective, *constraints):
    listed = ", ".join(f'"{constraint}"' for constraint in constraints)
    return Instance(f'variables = ["x"]\nminimize = "{objective}"\nsubject_to = [{listed}]\n', "problem.toml")


HALF_LINE = instance("x", "x >= 1")
EMPTY = instance("x", "x >= 1", "x <= 0")
PINCHED = instance("x", "x >= 0", "x <= 0")
OPEN = instance("-x", "x >= 0")
THIN = instance("x", "1/1073741824*x >= 1/1073741824", "x >= 0")
ASYMPTOTE = instance("0", "psd([[x, 1], [1, 0]])")
CORNER = instance("x", "psd([[1, x], [x, 0]])")
SQUARE = instance("x", "copositive([[x, -1], [-1, x]])")


def optimal(x=None, y=None, objective=None):
    return {"status": "optimal", "x": x, "y": y, "objective": objective}


@pytest.mark.parametrize(
    ("problem", "answer", "verdict", "symptom"),
    [
        (HALF_LINE, optimal([1 - 1e-8], [1]), "right", ""),
        (HALF_LINE, optimal(objective=1), "right", ""),
        (HALF_LINE, optimal(objective=1.001), "wrong", "value"),
        (HALF_LINE, optimal([2]), "wrong", "value"),
        (HALF_LINE, optimal([2], [1]), "wrong", "value"),
        (HALF_LINE, optimal([2], objective=1), "wrong", "point"),
        (HALF_LINE, optimal([1], [-1]), "wrong", "point"),
        (HALF_LINE, optimal([math.nan]), "wrong", "numbers"),
        (HALF_LINE, {"status": "infeasible"}, "wrong", "status"),
        (HALF_LINE, {"status": "infeasible", "y": [1]}, "wrong", "status"),
        (HALF_LINE, {"status": "unbounded", "x": [-1]}, "wrong", "status"),
        (HALF_LINE, {"status": "infeasible_or_unbounded"}, "wrong", "status"),
        (HALF_LINE, {"status": "unknown", "x": "anything"}, "gave_up", ""),
        (EMPTY, {"status": "infeasible", "y": [3, 3]}, "right", ""),
        (EMPTY, {"status": "infeasible", "y": [3, 3.001]}, "inaccurate", "ray"),
        (EMPTY, {"status": "infeasible", "y": [3, 3.1]}, "wrong", "ray"),
        (EMPTY, {"status": "infeasible", "y": [0, 0]}, "wrong", "ray"),
        (EMPTY, {"status": "infeasible_or_unbounded"}, "right", ""),
        (EMPTY, optimal([0.5]), "wrong", "status"),
        (PINCHED, {"status": "infeasible", "y": [1, 1]}, "wrong", "status"),
        (PINCHED, {"status": "infeasible"}, "wrong", "status"),
        (OPEN, {"status": "unbounded", "x": [5]}, "right", ""),
        (OPEN, {"status": "unbounded", "x": [-5]}, "wrong", "ray"),
        (OPEN, optimal([1e300]), "wrong", "status"),
        (THIN, optimal([0], [0, 1]), "inaccurate", "value"),
        (ASYMPTOTE, optimal([1e9], [0, 0, 0, 0]), "within_tolerance", "status"),
        (ASYMPTOTE, optimal([10], [0, 0, 0, 0]), "wrong", "status"),
        (ASYMPTOTE, {"status": "infeasible", "y": [1e-10, -1e-5, -1e-5, 1]}, "right", ""),
        (ASYMPTOTE, {"status": "infeasible", "y": [0, -1, -1, 1]}, "wrong", "ray"),
        (ASYMPTOTE, optimal(objective=0), "undecided", "status"),
        (CORNER, optimal([-1e-4], [5e-5, 0.5, 0.5, 5e3]), "wrong", "value"),
        (CORNER, optimal([-1e-4], [1e-4, 0.5, 0.5, 5e3]), "within_tolerance", "value"),
        (SQUARE, optimal([1]), "right", ""),
        (SQUARE, optimal([0.99]), "wrong", "value"),
    ],
)
def test_classes(problem, answer, verdict, symptom):
    judgement = judge(problem, answer)
    assert (judgement.verdict, judgement.symptom) == (verdict, symptom), judgement


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (None, "expected a dict"),
        ({"status": "Solved"}, "must be one of"),
        ({"status": "optimal"}, "needs an objective"),
        ({"status": "optimal", "z": [1]}, "unknown key"),
        (optimal([1j]), "real numbers"),
        (optimal([1], [1, 1]), "y has length 2"),
    ],
)
def test_what_is_no_answer(answer, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        judge(HALF_LINE, answer)


@pytest.mark.parametrize(
    ("cone", "entries", "truth"),
    [
        (exactfr.PSD(2), [1, 2, 2, 1], 1),
        (exactfr.PSD(2), [1, 4, 0, 1], 1),
        (exactfr.PSD(2), [1, 1, 1, 1], 0),
        (exactfr.SecondOrder(3), [2, 3, 4], 3),
        (exactfr.SecondOrder(3), [5, 3, 4], 0),
        (exactfr.Copositive(2), [1, -4, -4, 1], 3),
        (exactfr.Copositive(2), [0, 4, 4, 0], 0),
        (exactfr.Exponential(), [-1, -1, 2], 2),
        (exactfr.Power(3, (1, 3)), [-1, -1, 2], 3),
        (exactfr.Zero(2), [1, -2], 2),
        (exactfr.Nonnegative(2), [5, -2], 2),
    ],
)
def test_a_violation_is_never_overstated(cone, entries, truth):
    for unit in (fmpq(1, 2**200), fmpq(3)):
        assert truth * fmpq(999, 1000) <= violation(cone, [unit * v for v in entries]) / unit <= truth


def test_a_failure_from_elsewhere_is_not_believed(tmp_path):
    traits = Traits("1", ("linear",), "1e-6")
    settings = Settings(Solver("highs"), traits, {}, 0, ("linear",), 3, 0, Fraction(1, 10**6), 1, ("wrong",))
    finding = Finding(1, "linear", "", "wrong", "")
    real = Specimen.of(HALF_LINE, Reply("infeasible"), "")
    assert save(settings, finding, real, tmp_path).symptom == "status"
    for forged in (
        replace(real, reply=Reply("optimal", 1.0)),
        replace(real, text=EMPTY.text),
        replace(real, file_name="../problem.toml"),
    ):
        with pytest.raises(exactfr.RejectedError):
            save(settings, finding, forged, tmp_path)


def test_a_smooth_answer_is_judged_by_its_kkt_residuals():
    problem = instance("x^4 - 5*x", "exp(x - 1) - x + x^4 <= 1")
    data = problem.data
    assert (data.objective([2]), data.gradient([2])[0], data.jacobian([1])[0, 0]) == (6, 27, 4)
    assert judge(problem, optimal([1], [0.25], -4)).verdict == "right"
    assert judge(problem, optimal([1], [1])).symptom == "point"
    assert judge(problem, optimal([1.05])).verdict == "wrong"
    assert judge(problem, optimal([1e300])).verdict == "wrong"


def test_an_extended_answer_is_judged_by_its_value_and_its_place_in_x():
    problem = instance("x + theta([2*x - 3], [y], y^2, y >= -1, y <= 4)", "x >= 0")
    data = problem.data
    assert (data.F.toarray().tolist(), data.f.tolist(), data.Y.P.toarray().tolist()) == ([[2]], [-3], [[2]])
    assert sorted(zip(data.Y.A.toarray().ravel(), data.Y.b, strict=True)) == [(-1, 1), (1, 4)]
    assert judge(problem, optimal([1], objective=1.25)).verdict == "right"
    assert judge(problem, optimal([1], objective=1)).verdict == "wrong"
    assert judge(problem, optimal([-1], objective=1.25)).symptom == "point"
