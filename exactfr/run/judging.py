"""What every family's `certify` does with a solver's answer."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactfr.arith.rational import rational
from exactfr.errors import InputError
from exactfr.model.answer import Answer
from exactfr.results import Result, Verdict

FINEST = fmpq(1, 10**40)
"""The relative width at which a claim on the very edge of its tolerance is left undecided."""


def with_verdict(result: Result, verdict: Verdict) -> Result:
    """Only an undecided claim leaves the result unfinished."""
    return replace(
        result, verdict=verdict, reason=verdict.explanation if verdict.claim == "undecided" else None
    )


def answer_from_table(table: dict[str, Any], read_json: Callable[[str], Answer]) -> Answer:
    """An answer given in Python, by way of a family's reader of the JSON form."""
    # JSON would turn a float into its shortest decimal, and the objective is read exactly.
    if isinstance(objective := table.get("objective"), float) and math.isfinite(objective):
        table = table | {"objective": rational(objective)}
    try:
        return read_json(json.dumps(table, default=str))
    except InputError as error:
        raise InputError(f"the solution: {error.cause}") from None


def with_objective(answer: Answer, objective_at: Callable[[Sequence[float]], fmpq]) -> Answer:
    """A point that comes without a value claims that its own objective is the optimum."""
    if answer.status not in ("optimal", "unknown") or answer.objective is not None or answer.x is None:
        return answer
    return replace(answer, status="optimal", objective=objective_at(answer.x))


def refuse_dual_claim(answer: Answer, kind: str) -> None:
    """For a family that has only a primal side."""
    if answer.status == "dual_infeasible":
        raise InputError(f"the solution: a {kind} program has no dual side here; claim unbounded instead")
