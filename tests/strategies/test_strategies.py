import dataclasses
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, find, given, settings
from hypothesis import strategies as st

import exactfr
from exactfr import strategies
from exactfr.strategies.choices import Choices
from exactfr.strategies.kinds import KINDS, recipe_of

QUICK = {
    "derandomize": True,
    "database": None,
    "deadline": None,
    "suppress_health_check": [HealthCheck.too_slow],
}
SHRINKING = settings(phases=[Phase.generate, Phase.shrink], **QUICK)
FACTORIES = {kind: getattr(strategies, f"{kind}_programs") for kind in KINDS}
CONIC = ("linear", "second_order", "semidefinite", "exponential", "power")


def examples(strategy, count):
    found = []
    settings(max_examples=count, **QUICK)(given(strategy)(lambda example: found.append(example)))()
    return found


def seeded(kind, seed, spread=0, full_rank=False):
    return recipe_of(kind, 3, spread, full_rank)(Choices(Random(seed).randrange))


@pytest.mark.parametrize("kind", KINDS)
def test_the_checker_concludes_what_was_planted(kind, tmp_path):
    for example in (seeded(kind, seed, spread=seed % 2) for seed in range(3)):
        (tmp_path / example.file_name).write_text(example.text)
        result = exactfr.check(tmp_path / example.file_name, example.certificate)
        assert getattr(result, example.side).status.endswith(example.status)


@pytest.mark.parametrize("kind", KINDS)
def test_each_strategy_shrinks_to_a_few_lines_whose_data_can_be_had(kind):
    simplest = find(FACTORIES[kind](size=6), lambda example: example.data.shape[0], settings=SHRINKING)
    assert simplest.data.shape[0] <= 3 and len(simplest.text) < 200
    assert simplest.status in ("feasible", "strictly_feasible") and not simplest.is_scrambled


@pytest.mark.parametrize(
    "change",
    [{"status": "strictly_feasible"}, {"ranks": (1,)}, {"value": 99}, {"attained": False}, {"gap": 1}],
)
def test_a_planted_answer_that_is_false_has_no_certificate(change):
    true = examples(strategies.linear_programs(face=[(3, 2)], value="rational"), 1)[0]
    assert true.certificate
    with pytest.raises(exactfr.ExactfrError, match="was not proved"):
        _ = dataclasses.replace(true, **change).certificate


@pytest.mark.parametrize("kind", CONIC)
def test_the_doubles_are_the_very_problem(kind):
    for example in (seeded(kind, seed, spread=seed) for seed in range(25)):
        data, problem = example.data, example.problem

        def in_blocks(vector, data=data):
            return [
                vector[rows].reshape(cone.size, cone.size) if cone.name == "psd" else vector[rows]
                for cone, rows in data.blocks()
            ]

        columns = [in_blocks(-column) for column in data.A.T.toarray()]
        rebuilt = exactfr.inequality_problem(data.cones, columns, in_blocks(data.b), data.c)
        assert (rebuilt.columns, rebuilt.constant, rebuilt.cost) == (
            problem.columns,
            problem.constant,
            problem.cost,
        )
        assert (problem.offset, problem.sign, data.A.dtype, data.P.nnz) == (0, 1, np.float64, 0)


def test_packing_keeps_inner_products_and_takes_columns_in_turn():
    data = examples(strategies.semidefinite_programs(face=[(3, 3)], value="rational"), 1)[0].data
    matrix, root = np.array([1.0, 2, 3, 2, 4, 5, 3, 5, 6]), np.sqrt(2)
    assert data.packing("upper") @ matrix == pytest.approx([1, 2 * root, 4, 3 * root, 5 * root, 6])
    assert data.packing("lower") @ matrix == pytest.approx([1, 2 * root, 3 * root, 4, 5 * root, 6])
    assert data.packing("lower").T @ (data.packing("lower") @ matrix) == pytest.approx(matrix)


@pytest.mark.parametrize("kind", ["linear", "semidefinite"])
def test_full_rank_has_no_equations_and_no_dependent_columns(kind):
    for data in (seeded(kind, seed, full_rank=True).data for seed in range(25)):
        assert np.linalg.matrix_rank(data.A.toarray()) == len(data.c)
        assert "zero" not in [cone.name for cone in data.cones]


@pytest.mark.parametrize(
    ("kind", "options", "truth"),
    [
        (
            "semidefinite",
            {"face": [(3, 1), (1, 0)], "steps": 3, "value": "rational"},
            {"ranks": (1, 0), "steps": 3},
        ),
        ("second_order", {"face": [(3, 1), (4, 2)], "value": "rational", "side": "dual"}, {"ranks": (1, 2)}),
        ("semidefinite", {"gap": "1/10", "size": 1}, {"gap": Fraction(1, 10)}),
        ("second_order", {"value": "unattained", "steps": 0, "size": 1}, {"attained": False}),
        ("semidefinite", {"status": "weakly_infeasible", "steps": 4, "size": 1}, {"steps": 4}),
        ("exponential", {"value": "gap", "steps": 2}, {"steps": 2}),
        ("power", {"status": "weakly_infeasible", "steps": 3}, {"steps": 3}),
        ("smooth", {"value": "unattained", "steps": 1}, {"attained": False}),
        ("copositive", {"steps": 2, "value": "rational"}, {"status": "weakly_feasible"}),
    ],
)
def test_what_is_chosen_is_proved(kind, options, truth):
    for example in examples(FACTORIES[kind](scrambled=True, **options), 2):
        assert example.certificate and example.is_scrambled
        assert {name: getattr(example, name) for name in truth} == truth
        assert getattr(example.proof, example.side).steps >= example.steps


def test_a_failing_property_ends_at_a_tiny_problem():
    sizes = []

    def fails(example):
        sizes.append(len(example.text))
        return example.steps >= 1 and np.count_nonzero(example.data.c) >= 2

    example = find(strategies.semidefinite_programs(value="rational", size=8), fails, settings=SHRINKING)
    assert len(example.data.b) <= 5 and len(example.data.c) <= 3 and not example.is_scrambled
    assert max(sizes) > 3 * len(example.text)
    assert example.text in repr(example)


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("linear", {"status": "weakly_infeasible"}, "status must be one of"),
        ("second_order", {"value": "gap"}, "value must be one of"),
        ("semidefinite", {"status": "strictly_feasible", "steps": 2}, "no problem of this kind"),
        ("semidefinite", {"face": [(3, 1)], "steps": 3}, "steps must be from 1 to 2"),
        ("semidefinite", {"face": [(3, 4)]}, "rank"),
        ("semidefinite", {"face": (3, 1)}, "must list"),
        ("semidefinite", {"gap": 0.1}, "simple fraction"),
        ("semidefinite", {"size": st.integers()}, "whole number"),
        ("copositive", {"scrambled": "yes"}, "True, False or None"),
    ],
)
def test_impossible_options_are_refused_at_once(kind, options, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        FACTORIES[kind](**options)
