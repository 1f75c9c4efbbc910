"""The search on copositive programs: cases worked by hand, planted ones, and the semidefinite description."""

import math
from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

import exactfr
from exactfr.arith.rational import rational
from exactfr.model.copositive import METHODS
from exactfr.planted.copositive import with_immobile
from tests.copositive.oracles import HORN, graph, largest_stable_sets, one_block, quick, symmetric

seeds = st.integers(0, 10**6).map(Random)
HYPERBOLA = "copositive([[x, -1], [-1, y]])"
INF = math.inf


def side_of(constraints, verb=exactfr.solve, **objective):
    result = verb(exactfr.model(["x", "y"], constraints, **objective))
    assert result.reason is None
    assert result.dual is None
    return result.primal


@pytest.mark.parametrize("method", METHODS)
@quick(12)
@given(seeds, st.integers(1, 4), st.integers(1, 2), st.integers(1, 3))
def test_planted_indices_are_found_one_iteration_at_a_time(method, rng, iterations, spare, width):
    planted = with_immobile(rng, iterations, spare=spare, width=width)
    side = exactfr.reduce(planted.problem, method=method).primal
    assert side.status == "weakly_feasible"
    assert sorted(side.face[0].immobile) == sorted(planted.vertices)
    assert side.iterations >= iterations


@pytest.mark.parametrize("method", METHODS)
@quick(8)
@given(seeds, st.integers(1, 3))
def test_planted_infeasibility(method, rng, iterations):
    problem = with_immobile(rng, iterations, feasible=False).problem
    assert exactfr.reduce(problem, method=method).primal.status.endswith("infeasible")


def holds(cone, rows):
    """Whether a copositive matrix is in a method's cone."""
    images = (np.array(rows, object) @ np.array(index, object) for index in cone.indices)
    return all(
        min(image) >= 0 and not any(image[equal]) for image, equal in zip(images, cone.equal, strict=True)
    )


@quick(8)
@given(seeds, st.integers(1, 3))
def test_the_methods_cones_are_nested_around_the_feasible_matrices(rng, iterations):
    planted = with_immobile(rng, iterations)
    sides = [exactfr.reduce(planted.problem, method=method).primal for method in METHODS]
    first, second, third = (side.cones[0] for side in sides)
    for vertex in planted.vertices:
        loose, exposed, minimal = (set(c.equal[c.indices.index(vertex)]) for c in (first, second, third))
        assert set() == loose < set(np.flatnonzero(vertex)) == exposed <= minimal
    order = len(planted.vertices[0])
    for i, j in combinations([*range(order), *range(order)], 2):
        rows = np.zeros((order, order), int)
        rows[i, j] = rows[j, i] = 1
        assert holds(third, rows) <= holds(second, rows) <= holds(first, rows)
    point = {j: rational(x) for j, x in enumerate([1, *sides[0].interior_point.x], -1)}
    slack = planted.problem.constraints[0].matrix(point).rows
    assert holds(third, [[Fraction(str(row.get(j, 0))) for j in range(order)] for row in slack])


def test_the_three_cones_can_all_differ():
    problem = exactfr.model(["x"], ["copositive([[0, x, -x], [x, 1, 0], [-x, 0, 1]])"])
    cones = [exactfr.reduce(problem, method=method).primal.cones[0] for method in METHODS]
    assert [cone.equal for cone in cones] == [[[]], [[0]], [[0, 1, 2]]]
    assert cones[0].sigma == 1


def as_semidefinite(columns, constant, cost):
    """Up to order 4, a copositive matrix is a semidefinite one plus a nonnegative one (Diananda)."""
    order = len(constant)
    pairs = list(combinations(range(order), 2))
    extra = []
    for k, pair in enumerate(pairs):
        entry = np.zeros((order, order), int)
        entry[pair] = -1
        extra.append([entry + entry.T, np.eye(len(pairs), dtype=int)[k]])
    cones = [exactfr.PSD(order), exactfr.Nonnegative(len(pairs))]
    given = [[column, None] for column in columns]
    return exactfr.inequality_problem(cones, given + extra, [constant, None], [*cost, *[0] * len(pairs)])


@quick(30)
@given(seeds, st.integers(2, 4), st.integers(1, 3))
def test_agreement_with_semidefinite_plus_nonnegative(rng, order, count):
    shift = np.eye(order, dtype=int)
    columns = [np.array(symmetric(rng, order)) - rng.randint(0, 2) * shift for _ in range(count)]
    data = columns, symmetric(rng, order), [rng.randint(-2, 2) for _ in columns]
    ours = exactfr.solve(one_block(*data), digits=6)
    theirs = exactfr.solve(as_semidefinite(*data), side="primal", digits=6)
    assert ours.reason is None
    assert ours.primal.status.endswith("infeasible") == theirs.primal.status.endswith("infeasible")
    assert (ours.primal.status == "strictly_feasible") == (theirs.primal.status == "strictly_feasible")
    values = ours.primal.value, theirs.primal.value
    assert max(value.lower for value in values) <= min(value.upper for value in values)


@quick(6)
@given(seeds, st.integers(1, 2))
def test_a_polytope_of_immobile_indices_in_general_position(rng, rank):
    spanning = np.array([[rng.randint(1, 5) for _ in range(4)] for _ in range(rank)])
    kernel, nullity = fmpz_mat(spanning.tolist()).nullspace()
    normals = np.array([[int(value) for value in row[:nullity]] for row in kernel.tolist()])
    moment = spanning.T @ spanning
    drawn = [np.array(symmetric(rng, 4)) for _ in range(3)]
    columns = [c * moment.trace() - (c * moment).sum() * np.eye(4, dtype=int) for c in drawn]
    constant = normals @ normals.T
    side = exactfr.reduce(one_block(columns, constant + columns[0], [0, 0, 0])).primal
    assert side.status == "weakly_feasible"
    assert sorted(side.face[0].immobile) == sorted(exactfr.copositive(constant).zeros)


@quick(4)
@given(seeds, st.sampled_from([0.2, 0.5]))
def test_stability_numbers(rng, density):
    closed = graph(rng, 15, density)
    value = exactfr.solve(one_block([closed], [[-1] * 15] * 15, [1])).primal.value
    assert value.lower == value.upper == len(largest_stable_sets(closed)[0])


def test_a_line_that_touches_the_cone_only_at_horns_matrix():
    side = exactfr.solve(one_block([np.diag([0, 0, 1, 0, -1])], HORN, [1])).primal
    assert side.face[0].immobile == exactfr.copositive(HORN).zeros
    assert [len(rows) for rows in side.face[0].L] == [4] * 5
    assert side.interior_point.x == [0]


@pytest.mark.parametrize(
    ("constraints", "objective", "status", "value"),
    [
        ([HYPERBOLA], {"minimize": "4*x + 9*y"}, "strictly_feasible", 12),
        ([HYPERBOLA], {"maximize": "5 - x - y"}, "strictly_feasible", 3),
        ([HYPERBOLA, "x + y == 2"], {"minimize": "x"}, "weakly_feasible", 1),
        ([HYPERBOLA, "copositive([[4, -x], [-x, 1]])"], {"minimize": "y"}, "strictly_feasible", 0.5),
        ([HYPERBOLA, "2 <= x <= 2"], {"minimize": "y"}, "weakly_feasible", 0.5),
        ([HYPERBOLA], {"maximize": "x"}, "strictly_feasible", INF),
        (["copositive([[1, x], [x, y]])"], {"minimize": "x"}, "strictly_feasible", -INF),
        ([HYPERBOLA, "x <= 0"], {"maximize": "x"}, "infeasible", -INF),
        ([HYPERBOLA, "x + y <= 1"], {}, "strongly_infeasible", INF),
        ([HYPERBOLA, "x == 1", "x == 2"], {}, "strongly_infeasible", INF),
        (["copositive([[0, 0], [0, 0]])", "0 >= 0"], {"minimize": "3"}, "weakly_feasible", 3),
        # The classical dual has the value -1.
        (["copositive([[0, x, 0], [x, y, 0], [0, 0, x + 1]])"], {"minimize": "x"}, "weakly_feasible", 0),
    ],
)
def test_exact_values(constraints, objective, status, value):
    side = side_of(constraints, **objective)
    assert (side.status, side.value.lower, side.value.upper) == (status, value, value)
    assert side.value.attained == math.isfinite(value)


def test_an_irrational_value_to_many_digits():
    value = exactfr.solve(exactfr.model(["x", "y"], [HYPERBOLA], minimize="x + 2*y"), digits=30).primal.value
    assert value.lower**2 < 8 < value.upper**2
    assert value.has_digits(30)


def test_a_value_that_no_point_attains():
    value = side_of([HYPERBOLA], minimize="x").value
    assert value.lower == 0 < value.upper < 1e-8
    assert value.attained is None


def test_unboundedness_without_a_ray_follows_a_parabola():
    start, first, second = side_of(["copositive([[1, x], [x, y]])"], minimize="x").escape
    x, y = (a + 1000 * b + 1000**2 * c for a, b, c in zip(start, first, second, strict=True))
    assert x == start[0] - 1000
    assert x * x <= y


def test_an_irrational_feasible_set_is_left_undecided():
    result = exactfr.reduce(
        exactfr.model(["x"], ["copositive([[2, -x], [-x, 1]])", "copositive([[x, -2], [-2, 2*x]])"])
    )
    assert result.primal.status == "undecided"
    assert "irrational" in result.reason


@pytest.mark.parametrize(
    ("answer", "claim"),
    [
        ({"status": "optimal", "objective": 2.8284271}, "confirmed"),
        ({"status": "optimal", "objective": 2.82842}, "refuted"),
        ({"status": "optimal", "objective": 2.82842995}, "confirmed"),
        ({"status": "optimal", "objective": 2.82842996}, "refuted"),
        ({"status": "optimal", "x": [1.41421356, 0.70710678]}, "confirmed"),
        ({"status": "optimal", "x": {"x": 1, "y": 1}}, "refuted"),
        ({"status": "infeasible"}, "refuted"),
        ({"status": "unbounded"}, "refuted"),
    ],
)
def test_certify(answer, claim):
    assert exactfr.certify(exactfr.model(["x", "y"], [HYPERBOLA], minimize="x + 2*y"), answer).claim == claim


@quick(6)
@given(seeds, st.integers(1, 3))
def test_the_regularized_problem_is_strictly_feasible_with_the_same_value(rng, iterations):
    original = exactfr.solve(with_immobile(rng, iterations).problem, digits=5)
    regularized = exactfr.solve(exactfr.regularize(original).problem, digits=5).primal
    assert regularized.status == "strictly_feasible"
    values = original.primal.value, regularized.value
    assert max(value.lower for value in values) <= min(value.upper for value in values)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: exactfr.model(["x", "y"], [HYPERBOLA, "psd([[x]])"]), "only linear constraints"),
        (lambda: exactfr.model(["x"], ["copositive([[x, 1], [2, x]])"]), "not symmetric"),
        (lambda: exactfr.model(["x"], ["copositive(x)"]), "copositive takes one matrix"),
        (lambda: exactfr.model(["x"], ["copositive([[x]]) >= 0"]), "a whole constraint"),
        (lambda: exactfr.copositive_problem([exactfr.PSD(1)], [], [None], []), "only linear constraints"),
        (lambda: exactfr.reduce(one_block([], HORN, []), method="rlcop4"), "method must be"),
        (lambda: exactfr.reduce(one_block([], HORN, []), side="dual"), "no dual side"),
        (lambda: exactfr.solve(one_block([], HORN, []), point=[]), "cannot be judged"),
        (lambda: exactfr.regularize(one_block([], [[-1]], [])), "no proved minimal face"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        call()
