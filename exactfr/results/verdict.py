"""Compare a solver's claim with what the checker proved."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import fmpq

from exactfr.model.answer import Answer
from exactfr.results.blocks import fraction
from exactfr.results.decimals import decimal_text, enclosure_text
from exactfr.results.family import Side
from exactfr.results.result import Result, Verdict
from exactfr.results.side import Value


def judge_answer(result: Result, answer: Answer, tolerance: fmpq) -> Verdict:
    """A claimed value is confirmed if the true one is within tolerance * max(1, |claim|) of it."""
    primal, dual = result.primal, result.dual
    if primal is None:
        raise ValueError("an answer is judged against the primal side")
    said, holds = _claim(primal, dual, answer, fraction(tolerance))
    truth = _truth(primal)
    if answer.status == "dual_infeasible" and dual is not None:
        truth = f"{_truth(dual, 'the dual')} {truth}"
    claimed = (
        fraction(answer.objective) if answer.status == "optimal" and answer.objective is not None else None
    )
    reach = Fraction(0) if claimed is None else reach_of(claimed, fraction(tolerance))
    verdict = partial(Verdict, claimed=claimed, reach=reach)
    if holds is None:
        return verdict("undecided", said, f"The claim is neither proved nor refuted. {truth}")
    if holds:
        return verdict("confirmed", said, truth)
    cause = "" if dual is None else f" {_cause(primal, dual, answer, fraction(tolerance))}"
    return verdict("refuted", said, truth + cause)


def either(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on "infeasible or unbounded", from those on its two halves."""
    best = min(verdicts, key=lambda found: ("confirmed", "undecided", "refuted").index(found.claim))
    return replace(best, said="the problem is infeasible or unbounded")


def reach_of(claimed: Fraction, tolerance: Fraction) -> Fraction:
    """How far from a claimed value the true one may be."""
    return tolerance * max(Fraction(1), abs(claimed))


def is_near(value: Value | None, claimed: Fraction, tolerance: Fraction) -> bool | None:
    """Whether the true value is within reach of the claim. None if neither answer is proved."""
    if value is None:
        return None
    reach = reach_of(claimed, tolerance)
    if claimed - reach <= value.lower and value.upper <= claimed + reach:
        return True
    return False if value.upper < claimed - reach or claimed + reach < value.lower else None


def _is_feasible(side: Side | None) -> bool | None:
    return None if side is None or side.status == "undecided" else not side.status.endswith("infeasible")


def _is_unbounded(side: Side) -> bool | None:
    if side.value is None or _is_feasible(side) is None:
        return None
    far, near = (
        (side.value.lower, side.value.upper) if side.minimizes else (-side.value.upper, -side.value.lower)
    )
    return True if near == -math.inf else False if far > -math.inf else None


def _claim(primal: Side, dual: Side | None, answer: Answer, tolerance: Fraction) -> tuple[str, bool | None]:
    if answer.status in ("infeasible", "dual_infeasible"):
        feasible = _is_feasible(primal if answer.status == "infeasible" else dual)
        subject = "problem" if answer.status == "infeasible" else "dual"
        return f"the {subject} is infeasible", None if feasible is None else not feasible
    if answer.status == "unbounded":
        return "the problem is unbounded", _is_unbounded(primal)
    if answer.status == "unknown":
        return "nothing: the answer has neither a status nor a point", None
    if answer.objective is None:
        unbounded = _is_unbounded(primal)
        return "the value is finite", None if unbounded is None else bool(
            _is_feasible(primal)
        ) and not unbounded
    claimed = fraction(answer.objective)
    return f"the optimal value is {decimal_text(claimed)}", is_near(primal.value, claimed, tolerance)


def _truth(side: Side, subject: str = "the problem") -> str:
    subject, value = subject.capitalize(), side.value
    if side.status == "undecided":
        return f"{subject} is not proved feasible or infeasible."
    if not _is_feasible(side):
        return f"{subject} is {side.status.replace('_', ' ')}."
    if _is_unbounded(side):
        return f"{subject} is feasible and unbounded."
    if value is None or isinstance(value.lower, float) or isinstance(value.upper, float):
        return f"{subject} is feasible."
    unattained = " No point attains it." if value.attained is False else ""
    where = enclosure_text(value.lower, value.upper)
    return f"{subject} is feasible, and its optimal value is {where}.{unattained}"


def _cause(primal: Side, dual: Side, answer: Answer, tolerance: Fraction) -> str:
    """The likeliest reason for a wrong answer, from the geometry that was proved."""
    if primal.status == "weakly_infeasible" or (dual.status == "weakly_infeasible" and _is_feasible(primal)):
        side = "problem" if primal.status == "weakly_infeasible" else "dual"
        return (
            f"The {side} has points within any tolerance of feasible, and no Farkas ray, "
            "so a solver that works to a tolerance cannot see that it is infeasible."
        )
    claimed = None if answer.objective is None else fraction(answer.objective)
    if claimed is not None and _is_feasible(primal) and is_near(dual.value, claimed, tolerance):
        return "The claim matches the dual's value: the solver ended on the far side of a duality gap."
    if weak := [side.name for side in (primal, dual) if side.status == "weakly_feasible"]:
        return (
            f"Slater's condition fails on the {' and the '.join(weak)} side, so a tiny residual can "
            "hide a large error. The regularized problem (reduce --write) does not have this fault."
        )
    if not _is_feasible(primal):
        return (
            "The solver may have accepted a point that violates the constraints by less than its tolerance."
        )
    if _is_feasible(dual) is False:
        return "The dual is infeasible; the solver may have accepted a small violation of its constraints."
    if not primal.status == dual.status == "strictly_feasible":
        return "Whether Slater's condition holds on both sides is not proved, so the cause is not known."
    if (
        claimed is not None
        and primal.value is not None
        and (claimed < primal.value.lower) == primal.minimizes
    ):
        return (
            "No feasible point is as good as claimed, so the solver's point violates a constraint. "
            "Both sides are strictly feasible: suspect poor scaling or a loose feasibility tolerance."
        )
    return (
        "Both sides are strictly feasible, so the problem is well posed. The solver stopped short of "
        "the optimum: suspect poor scaling, with residuals that looked small only beside large iterates."
    )
