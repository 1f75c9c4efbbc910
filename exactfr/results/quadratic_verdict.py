"""Compare a solver's claim about a linear or quadratic program with what the checker proved."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactfr.arith.rational import ZERO, rational
from exactfr.arith.sparse import sparse
from exactfr.formats.highs_solution import NoOptimum
from exactfr.model.answer import Answer
from exactfr.model.polyhedron import LOWER, UPPER
from exactfr.model.quadratic import QuadraticProgram
from exactfr.results.blocks import fraction
from exactfr.results.decimals import decimal_text
from exactfr.results.result import Result, Verdict
from exactfr.results.verdict import either, judge_answer


def judge(result: Result, answer: Answer, tolerance: fmpq) -> Verdict:
    """The claim is about the status and the value. What is wrong with the solver's point is only told."""
    problem = result.problem
    if isinstance(answer, NoOptimum):
        return either(judge(result, Answer(status), tolerance) for status in ("infeasible", "unbounded"))
    if answer.status == "dual_infeasible":
        claim = judge_answer(result, answer, tolerance).claim
        truth = f"The dual is {result.sides[-1].status.replace('_', ' ')}."
        return Verdict(claim, "the dual is infeasible", truth)
    # Without a dual side there is no talk of Slater's condition, which a polyhedron does not need.
    verdict = judge_answer(replace(result, dual=None), answer, tolerance)
    remarks = [verdict.explanation]
    if result.sides[0].convex is False:
        remarks.append("Its objective is not convex, so a solver's optimum may be only a local one.")
    miss, k = _worst_violation(problem, answer)
    if miss > (ZERO if verdict.claim == "refuted" else tolerance):
        what = "a bound on" if k < problem.region.width else "the row"
        remarks.append(
            f"The solver's point misses {what} {problem.names[k]} by {decimal_text(fraction(miss), 3)}."
        )
    return replace(verdict, explanation=" ".join(remarks))


def _worst_violation(problem: QuadraticProgram, answer: Answer) -> tuple[fmpq, int]:
    if answer.x is None or answer.status != "optimal":
        return ZERO, 0
    region = problem.region
    values = region.activities(sparse(map(rational, answer.x)))
    misses = (
        (side * (limit - values.get(k, ZERO)), k)
        for k in range(region.count)
        for side in (LOWER, UPPER)
        if (limit := region.limit(k, side)) is not None
    )
    return max(misses, default=(ZERO, 0))
