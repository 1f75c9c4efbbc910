"""What a user asked for, in a form that can go to a worker before any file has been read."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from flint import fmpq

from exactfr.arith.rational import rational
from exactfr.errors import InputError
from exactfr.formats import json_answer, read_answer
from exactfr.model.answer import Answer
from exactfr.model.conic import ConicProblem, SideName
from exactfr.run import arguments
from exactfr.run.points import point_of
from exactfr.run.proof import Proof
from exactfr.run.tasks import Certify, Reduce, Solve, Task

Plan = Callable[[ConicProblem], Task]


@dataclass(frozen=True)
class Request:
    source: ConicProblem | str
    snap: fmpq | None
    plan: Plan

    @staticmethod
    def of(problem: object, snap: object, plan: Plan) -> Request:
        return Request(arguments.problem_or_path(problem), arguments.snap_of(snap), plan)

    def begin(self) -> Proof:
        """Read the files."""
        problem = arguments.problem_of(self.source, self.snap)
        return Proof(problem, self.plan(problem))


def reducing(side: object) -> Plan:
    return partial(_reduce, arguments.sides_of(side))


def solving(side: object, digits: object, point: object) -> Plan:
    given = _file_or_data(point, "the point")
    return partial(_solve, arguments.sides_of(side), arguments.digits_of(digits), given)


def certifying(solution: object, tolerance: object) -> Plan:
    given = solution if isinstance(solution, Answer) else _file_or_data(solution, "the solution")
    if not isinstance(given, Answer | str | dict):
        raise InputError(
            "the solution must be a file name, an Answer, or a dict such as {'status': 'optimal'}"
        )
    return partial(_certify, given, arguments.tolerance_of(tolerance, "tolerance"))


def _file_or_data(value: object, what: str) -> Any:
    return arguments.path_of(value, what) if arguments.is_path(value) else arguments.plain(value, what)


def _reduce(sides: tuple[SideName, ...], problem: ConicProblem) -> Task:
    return Reduce(sides)


def _solve(sides: tuple[SideName, ...], digits: int, given: Any, problem: ConicProblem) -> Task:
    if given is None:
        return Solve(sides, digits)
    name, point = point_of(problem, sides, given)
    return Solve((name, "dual" if name == "primal" else "primal"), digits, point)


def _certify(given: Answer | str | dict[str, Any], tolerance: fmpq, problem: ConicProblem) -> Task:
    if isinstance(given, str):
        return Certify(read_answer(given, problem), tolerance)
    if isinstance(given, dict):
        return Certify(_answer(given, problem), tolerance)
    if given.x is not None and len(given.x) != len(problem.columns):
        raise InputError(f"the solution: expected {len(problem.columns)} variables, found {len(given.x)}")
    for entries in filter(None, (given.y, given.slack)):
        if len(entries.indices) != len(entries.values) or not all(
            map(problem.cone.has_index, entries.indices)
        ):
            raise InputError("the solution: a point does not fit the problem's blocks")
    return Certify(given, tolerance)


def _answer(table: dict[str, Any], problem: ConicProblem) -> Answer:
    # JSON would turn a float into its shortest decimal, and the objective is read exactly.
    if isinstance(objective := table.get("objective"), float) and math.isfinite(objective):
        table = table | {"objective": rational(objective)}
    try:
        return json_answer.read(json.dumps(table, default=str), problem)
    except InputError as error:
        raise InputError(f"the solution: {error.cause}") from None
