"""A working set for a quadratic program, from Clarabel's interior solution."""

from __future__ import annotations

import math
from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse

from exactfr.model.polyhedron import LOWER, UPPER
from exactfr.model.quadratic import QuadraticProgram
from exactfr.search.quadratic.crossover import flat_variables, independent_sides
from exactfr.search.quadratic.doubles import Doubles
from exactfr.search.quadratic.highs import Verdict
from exactfr.search.quadratic.kkt import Working
from exactfr.search.quadratic.outcome import Optimum
from exactfr.search.quadratic.scaling import Array


@dataclass(frozen=True)
class Guess:
    x: Array
    multipliers: Array
    sides: Array
    """By constraint: LOWER, UPPER, or 0 if it is not held."""


def by_clarabel(problem: QuadraticProgram) -> tuple[Optimum | Working, Verdict]:
    """A start for the pivots, and what Clarabel believes."""
    doubles = Doubles(problem)
    is_equation = np.zeros(problem.region.count, bool)
    is_equation[list(problem.region.equations)] = True
    guess, verdict = _interior_solution(doubles, is_equation)
    if guess is None:
        return Working.of_bounds(problem.region), verdict
    return _nonsingular(problem, doubles, is_equation, guess), verdict


def _nonsingular(problem: QuadraticProgram, doubles: Doubles, is_equation: Array, guess: Guess) -> Working:
    region = problem.region
    sides = independent_sides(doubles, guess.sides, guess.multipliers, is_equation)
    pins = {}
    for j in flat_variables(doubles, sides):
        mantissa, power = math.frexp(guess.x[j])
        value = doubles.exact(j, math.ldexp(round(mantissa * 2**36), power - 36))
        lower, upper = region.lower[j], region.upper[j]
        if lower is not None and (value <= lower or is_equation[j]):
            sides[j] = LOWER
        elif upper is not None and value >= upper:
            sides[j] = UPPER
        else:
            pins[j] = value
    return Working({k: int(sides[k]) for k in np.flatnonzero(sides).tolist()}, pins)


def _interior_solution(doubles: Doubles, is_equation: Array) -> tuple[Guess | None, Verdict]:
    normals = sparse.vstack([sparse.eye_array(len(doubles.cost)), doubles.matrix], format="csr")
    groups = [is_equation, *(np.isfinite(ends) & ~is_equation for ends in (doubles.lower, doubles.upper))]
    places = np.concatenate([np.flatnonzero(group) for group in groups])
    signs = np.repeat([LOWER, LOWER, UPPER], [int(group.sum()) for group in groups])
    limits = np.where(signs == LOWER, doubles.lower[places], doubles.upper[places])
    equations = int(is_equation.sum())

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-13
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(sparse.triu(doubles.hessian)),
        doubles.cost,
        sparse.csc_matrix(sparse.diags_array(-1.0 * signs) @ normals[places]),
        -signs * limits,
        [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(places) - equations)],
        settings,
    ).solve()
    status = str(solution.status)
    if "Infeasible" in status:
        return None, "infeasible" if "Primal" in status else "unbounded"
    x, slacks, prices = np.array(solution.x), np.array(solution.s), np.array(solution.z)
    if not np.isfinite(np.r_[x, slacks, prices]).all():
        return None, "failed"

    multipliers = np.bincount(places, signs * prices, len(is_equation))
    sides = np.where(is_equation, LOWER, 0)
    held = (prices > slacks) & (signs * multipliers[places] > 0) & ~is_equation[places]
    sides[places[held]] = signs[held]
    return Guess(x, multipliers, sides), "optimal" if "Solved" in status else "failed"
