"""The search behind `certify`: repair a solver's points, and solve again only if that fails."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from flint import fmpq

from exactfr.arith.rational import rational
from exactfr.model.answer import Answer
from exactfr.model.conic import SIDES, ConicProblem
from exactfr.search.conic.hint import stated
from exactfr.search.conic.optimise import Accuracy, Optimiser
from exactfr.search.conic.regularization import Regularization
from exactfr.search.conic.solve import Draft, Solver
from exactfr.search.conic.value import ValueSearch
from exactfr.search.numeric.groups import Indices
from exactfr.search.numeric.path import Snapshot
from exactfr.search.numeric.wide import Array

_PATIENCE = 6
"""How many interior-point iterations a repair may take."""


def certify_drafts(problem: ConicProblem, answer: Answer, tolerance: fmpq) -> Iterator[Draft]:
    """Witnesses that enclose the value so closely that the claim is either within tolerance or not."""
    width = tolerance / 2 if tolerance else fmpq(10) ** -20
    solver = Solver(problem, SIDES, width, partial(_repair, answer))
    yield from solver.drafts()
    if (claim := stated(problem, answer).objective) is None:
        return
    level = problem.sign * claim - problem.offset
    level = level if problem.primal == "inequality" else -level
    reach = tolerance * max(abs(claim), fmpq(1))

    def is_open(lower: fmpq, upper: fmpq) -> bool:
        margin = (upper - lower) / 50
        return any(lower - margin <= end <= upper + margin for end in (level - reach, level + reach))

    yield from solver.tighten("primal", is_open)


def _repair(answer: Answer, search: ValueSearch, optimiser: Optimiser, accuracy: Accuracy) -> None:
    if answer.x is None or answer.y is None:
        return
    x, indices, values = np.array(answer.x), np.asarray(answer.y.indices), np.asarray(answer.y.values)
    for regularization in filter(None, (search.outer, search.inner)):
        x, indices, values = _projected(regularization, x, indices, values)
    starts = optimiser.warm_starts(x, optimiser.layout.numerical_dual(indices, values), accuracy)
    optimiser.round(Snapshot(optimiser.scaled.program, next(starts)))
    if not optimiser.is_within(accuracy) and (start := next(starts, None)) is not None:
        optimiser.follow(start, accuracy, certain=False, patience=_PATIENCE)


def _projected(
    regularization: Regularization, x: Array, indices: Indices, values: Array
) -> tuple[Array, Indices, Array]:
    """The points in the coordinates of a regularized problem."""
    if regularization.problem.cone != regularization.original.cone:
        y = regularization.project_y(
            {i: rational(v) for i, v in zip(indices.tolist(), values.tolist(), strict=True) if v}
        )
        indices, values = np.fromiter(y, np.int64, len(y)), np.fromiter(map(float, y.values()), float, len(y))
    return np.array(regularization.project_x(x.tolist())), indices, values
