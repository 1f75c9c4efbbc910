"""Claims on a point: that it is feasible or optimal, and what holds there."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from flint import fmpq

from exactfr.arith.rational import ZERO
from exactfr.arith.reals import sign
from exactfr.arith.symbolic import Real, text_of
from exactfr.check.claims import conditions, values
from exactfr.check.claims.conditions import (
    LITERAL,
    SIMPLER,
    Condition,
    Reading,
    defined,
    equal_to,
    satisfied,
    settled,
)
from exactfr.check.claims.facts import Case, Fact, Question
from exactfr.check.claims.values import has_status, is_worse, value_text
from exactfr.check.claims.wording import OpenError, Ruling, numbers_text, shown, vector_text
from exactfr.model.claims.claim import Claim
from exactfr.model.claims.printed import Numbers, Printed
from exactfr.model.smooth.calculus import EXACT, tangent_at, value_at

_OPEN = Ruling(None, "the point was not settled")


def _first(*attempts: Callable[[], Ruling]) -> Ruling:
    """The first ruling that decides."""
    for attempt in attempts:
        with suppress(OpenError):
            if (ruling := attempt()).is_true is not None:
                return ruling
    return _OPEN


def _is_exact(point: Numbers) -> bool:
    return not any(entry.unit for entry in point)


def _readings(point: Numbers) -> list[tuple[Real, ...]]:
    return list(dict.fromkeys(tuple(map(reading.number, point)) for reading in (LITERAL, *SIMPLER)))


def _box(case: Case, ends: Sequence[tuple[Real, Real]]) -> Question:
    extra = (
        f"{name} == {text_of(low)}" if low == high else f"{text_of(low)} <= {name} <= {text_of(high)}"
        for name, (low, high) in zip(case.subject.variables, ends, strict=True)
    )
    return Question(extra=tuple(extra))


def _outer(case: Case, point: Numbers, *, valued: bool = False) -> Fact:
    """The problem on a box that holds every point that the printed one stands for."""
    return case.fact(_box(case, [(x.end(-1)[0], x.end(1)[0]) for x in point]), valued=valued)


def _inner(case: Case, point: Numbers, *, valued: bool = False) -> Fact:
    """The problem on a box that holds no other."""
    return case.fact(_box(case, [(x.inner_end(-1), x.inner_end(1)) for x in point]), valued=valued)


def _judged(case: Case, point: Sequence[Real]) -> Fact:
    """The family's own judgement of an exact point."""
    kind = case.subject.problem.kind
    if kind == "copositive" or (kind == "conic" and not all(isinstance(x, fmpq) for x in point)):
        raise OpenError("this family judges no such point")
    return case.fact(Question(point=tuple(map(text_of, point))), valued=True)


def _by_family(
    case: Case, point: Numbers, key: str, said: bool, words: Callable[[Fact, bool], str]
) -> Ruling:
    for reading in _readings(point):
        with suppress(OpenError):
            fact = _judged(case, reading)
            found = fact.fields["point"][key]
            if found is not None and (found == said or _is_exact(point)):
                where = "" if _is_exact(point) else f"at {vector_text(reading)}, "
                return Ruling(found == said, where + words(fact, found))
    return _OPEN


def _feasible(case: Case, point: Numbers) -> Ruling:
    def directly() -> Ruling:
        if (functions := case.subject.functions) is None:
            return _by_family(
                case, point, "feasible", True, lambda _, yes: f"it is {'in' * (not yes)}feasible"
            )
        return settled(
            lambda reading: conditions.feasible(functions, reading.point(point), reading.arithmetic),
            point,
            "every constraint holds there",
        )

    return _first(
        directly,
        lambda: Ruling(
            has_status(_inner(case, point), "feasible") or None, "a feasible point has these digits"
        ),
        lambda: Ruling(
            has_status(_outer(case, point), "feasible") and None, "no feasible point has these digits"
        ),
    )


def feasible(case: Case, claim: Claim) -> Ruling:
    return _feasible(case, claim.said)


def optimal(case: Case, claim: Claim) -> Ruling:
    point, sense = claim.said, case.subject.sign
    if (ruling := _feasible(case, point)).is_true is False:
        return ruling

    def words(fact: Fact, is_optimal: bool) -> str:
        return f"the point is {'not ' * (not is_optimal)}optimal; {value_text(fact)}"

    def by_values() -> Ruling:
        whole = case.fact(Question(), valued=True)
        if whole.attained is False:
            return Ruling(False, f"no point is optimal; {value_text(whole)}")
        if is_worse(near := _outer(case, point, valued=True), whole, sense):
            return Ruling(False, f"{value_text(whole)}, and at this point {value_text(near)}")
        near = _inner(case, point, valued=True)
        if near.exact is None:
            return _OPEN
        is_best = values.compared(Printed("", near.exact), whole).is_true
        if is_best is False and _is_exact(point):
            return Ruling(False, f"{value_text(whole)}, and at this point {value_text(near)}")
        return Ruling((is_best and near.attained) or None, f"such a point is optimal; {value_text(near)}")

    def by_exclusion() -> Ruling:
        whole = case.fact(Question(), valued=True)
        beyond = (
            Question(extra=(f"{name} {relation} {text_of(x.inner_end(side))}",))
            for name, x in zip(case.subject.variables, point, strict=True)
            for side, relation in ((-1, "<="), (1, ">="))
        )
        is_caught = (
            whole.attained
            and all(x.unit for x in point)
            and all(is_worse(case.fact(question, valued=True), whole, sense) for question in beyond)
        )
        return Ruling(is_caught or None, f"every optimal point has these digits; {value_text(whole)}")

    return _first(lambda: _by_family(case, point, "optimal", True, words), by_values, by_exclusion)


def has_multiplier(case: Case, claim: Claim) -> Ruling:
    def words(_: Fact, exists: bool) -> str:
        return f"the point has {'a' if exists else 'no'} classical multiplier"

    return _by_family(case, claim.at or (), "classical_multiplier", claim.said, words)


def qualified(case: Case, claim: Claim) -> Ruling:
    def words(_: Fact, holds: bool) -> str:
        return f"the constraint qualification {'holds' if holds else 'fails'} there"

    return _by_family(case, claim.at or (), "qualification", claim.said, words)


def extended_multiplier(case: Case, claim: Claim) -> Ruling:
    """The family's multiplier is the claimed one, or none exists, or the claimed one is not stationary."""
    point, problem = claim.at or (), case.subject.problem
    for reading in _readings(point):
        verdict = _judged(case, reading).finding.query
        if verdict.has_multiplier:
            y = [verdict.witness.subgradient.get(i, ZERO) for i in range(len(claim.said))]
            words = f"the multiplier rule holds with {vector_text(y)}"
            if not any(said.place(entry) for said, entry in zip(claim.said, y, strict=True)):
                return Ruling(True, words)
            if _is_exact((*point, *claim.said)) and _is_moving(problem, reading, claim.said):
                return Ruling(False, f"the Lagrangian is not stationary; {words}")
        elif _is_exact(point) and (verdict.has_multiplier is False or verdict.is_feasible is False):
            return Ruling(False, "the point has no multiplier")
    return Ruling(None, "this multiplier was neither found nor excluded")


def _is_moving(problem: Any, point: Sequence[Real], y: Numbers) -> bool:
    """Whether the Lagrangian has a slope in a variable that X leaves free."""
    region, slopes = problem.region, [ZERO] * len(point)
    for weight, function in (
        (fmpq(1), problem.objective),
        *zip((x.value for x in y), problem.inner, strict=True),
    ):
        for j, slope in tangent_at(function, dict(enumerate(point)), EXACT)[1].items():
            slopes[j] += weight * slope
    held = {j for row in region.rows for j in row}
    free = (
        j for j in range(len(point)) if j not in held and region.lower[j] is None and region.upper[j] is None
    )
    return any(sign(slopes[j]) for j in free)


def value(case: Case, claim: Claim) -> Ruling:
    if claim.at is None:
        return values.value(case, claim)
    if claim.of is not None:
        return _evaluated(claim, (claim.said,), "value")
    for reading in _readings(claim.at):
        ruling = values.compared(claim.said, case.fact(_box(case, [(x, x) for x in reading]), valued=True))
        if ruling.is_true or _is_exact(claim.at):
            return ruling._replace(explanation=f"at {vector_text(reading)}, {ruling.explanation}")
    return Ruling(None, "the point has decimals; write it exactly, or name a function with the key of")


def gradient(case: Case, claim: Claim) -> Ruling:
    return _evaluated(claim, claim.said, "gradient")


def _evaluated(claim: Claim, said: Numbers, what: str) -> Ruling:
    assert claim.of is not None and claim.at is not None
    (function, domains), at = claim.of, claim.at

    def agreement(reading: Reading) -> Iterator[Condition]:
        point, arithmetic = reading.point(at), reading.arithmetic
        yield from defined(domains, point, arithmetic)
        if what == "value":
            found = [value_at(function, point, arithmetic)]
        else:
            slopes = tangent_at(function, point, arithmetic)[1]
            found = [slopes.get(j, arithmetic.number(ZERO)) for j in range(len(at))]
        failure = f"the {what} is {shown(found[0]) if what == 'value' else vector_text(found)}"
        for printed, entry in zip(said, found, strict=True):
            yield from equal_to(printed, entry, arithmetic, failure)

    return settled(agreement, at, f"that is the {what} there")


def active(case: Case, claim: Claim) -> Ruling:
    functions, at = case.subject.functions, claim.at or ()
    assert functions is not None
    equations = {piece.number for piece in functions.pieces if piece.kind == "equation"}
    ruling = _OPEN
    for reading in _readings(at):
        point = dict(enumerate(reading))
        ruling = conditions.outcome(conditions.feasible(functions, point, EXACT))
        if ruling.is_true:
            tight = {p.number for p in functions.pieces if not sign([*satisfied(p, point, EXACT)][-1].value)}
            words = f"the active inequalities: {numbers_text(tight - equations)}"
            ruling = Ruling(claim.said - equations == tight - equations, words)
        if ruling.is_true:
            break
    return (
        ruling
        if ruling.is_true or _is_exact(at)
        else Ruling(None, "the point has decimals; write it exactly")
    )
