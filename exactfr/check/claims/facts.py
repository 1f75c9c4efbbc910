"""What the families' own checkers have found, about the problem and about restrictions of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq

from exactfr.arith.bound import Bound, finite
from exactfr.arith.echelon import Form
from exactfr.arith.rational import ZERO
from exactfr.arith.reals import sign
from exactfr.arith.symbolic import Real
from exactfr.check.certificate import Certificate
from exactfr.check.claims.wording import OpenError
from exactfr.check.replay import replay
from exactfr.check.rules import rules_of
from exactfr.errors import InputError, RejectedError
from exactfr.model.claims.subject import Subject
from exactfr.model.conic import SideName
from exactfr.model.problem import Problem
from exactfr.model.smooth.translation import read_constant


class Question(NamedTuple):
    """A side of the problem with some `extra` constraints, and perhaps a point of it."""

    side: SideName = "primal"
    extra: tuple[str, ...] = ()
    point: tuple[str, ...] | None = None
    shifts: tuple[str, ...] = ()
    """If there are any, each constraint g <= 0 or g == 0 has one of these in the place of 0."""

    @property
    def form(self) -> Form:
        return {j: value for j, text in enumerate(self.point or ()) if (value := read_constant(text))}


@dataclass(frozen=True)
class Fact:
    """The checked answer to a question."""

    problem: Any
    side: SideName
    certificate: Certificate
    findings: Mapping[SideName, Any]

    @property
    def finding(self) -> Any:
        return self.findings[self.side]

    @cached_property
    def fields(self) -> dict[str, Any]:
        return rules_of(self.problem.kind).summary(self.problem, self.side, self.finding)

    @property
    def status(self) -> str:
        return str(self.fields["status"])

    @property
    def bounds(self) -> tuple[Bound, Bound]:
        value = self.fields["value"] or {"lower": "-inf", "upper": "inf"}
        lower, upper = (_bound(value[end]) for end in ("lower", "upper"))
        return lower, upper

    @property
    def exact(self) -> Real | None:
        """The value, if it is finite and known in closed form."""
        lower, upper = self.bounds
        if lower == upper and not lower.infinite:
            return lower.number
        text = (self.fields["value"] or {}).get("exact")
        return None if text is None else read_constant(text)

    @property
    def attained(self) -> bool | None:
        found: bool | None = (self.fields["value"] or {}).get("attained")
        return found


def _bound(text: str) -> Bound:
    return Bound(-1 if text[0] == "-" else 1) if text.endswith("inf") else finite(fmpq(text))


def fact_of(subject: Subject, question: Question, certificate: Certificate) -> Fact:
    """Raises RejectedError unless the certificate is valid, and is about this very question."""
    try:
        problem: Problem = subject.restricted(question.extra, question.shifts)
        point = question.form
    except InputError as error:
        raise RejectedError(f"a question does not fit the problem: {error}") from None
    if question.side not in (findings := replay(problem, certificate)):
        raise RejectedError(f"a certificate lacks the {question.side} side")
    if question.point is not None:
        judged = _queried(problem.kind, certificate.sides[question.side])
        if judged is None or any(sign(judged.get(j, ZERO) - point.get(j, ZERO)) for j in {*judged, *point}):
            raise RejectedError("a certificate judges another point than the one in question")
    return Fact(problem, question.side, certificate, findings)


def _queried(kind: str, witnesses: Any) -> Form | None:
    if kind not in ("conic", "smooth", "extended") or (query := witnesses.query) is None:
        return None
    found: Form = query.point.values if kind == "conic" else query.x if kind == "extended" else query
    # Numbers of a number field would not compare with a claim's.
    return None if kind == "conic" and set(map(type, found.values())) - {fmpq} else found


@dataclass
class Case:
    """All that the rule for one claim may look at."""

    subject: Subject
    facts: Mapping[Question, Fact]
    numbers: tuple[fmpq, ...] = ()
    """The claim's own witness: a counterexample, or the breakpoints of an interval."""
    asked: dict[Question, bool] = field(default_factory=dict)
    """What the rule looked for, and whether it needed the value. Only the search reads this."""

    def fact(self, question: Question, *, valued: bool = False) -> Fact:
        """Raises OpenError if there is none, or if it rests on an assumption."""
        self.asked[question] = valued or self.asked.get(question, False)
        if (found := self.facts.get(question)) is None:
            raise OpenError("the proof that this needs was not found")
        if assumed := found.fields.get("assumptions"):
            raise OpenError(f"it is only assumed that {assumed[0]}")
        if question.side == "dual" and found.fields.get("convex", True) is not True:
            raise OpenError("the problem is not proved convex, so its dual says nothing")
        return found
