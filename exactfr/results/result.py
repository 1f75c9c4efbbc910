"""What is proved about a problem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from exactfr.arith.bound import INFINITY, Bound, finite, shortened
from exactfr.arith.rational import ZERO
from exactfr.check.certificate import Certificate
from exactfr.check.replay import Finding, summary
from exactfr.model.conic import ConicProblem, SideName
from exactfr.results.blocks import extended
from exactfr.results.prose import describe
from exactfr.results.side import SideResult


def _sum(first: Bound, second: Bound, safe: Bound) -> Bound:
    """The sum, or the `safe` infinity if either term is that."""
    if safe in (first, second):
        return safe
    return second if second.infinite else first.plus(second.number)


@dataclass(frozen=True)
class Verdict:
    """The judgement of another solver's answer."""

    claim: Literal["confirmed", "refuted", "undecided"]
    said: str
    """The solver's claim, in words."""
    explanation: str
    """What is true, and after a refutation why the solver may have gone wrong."""


@dataclass(frozen=True, repr=False)
class Result:
    """The checker's findings for one or both sides, and the certificate that it replayed."""

    problem: ConicProblem
    primal: SideResult | None
    dual: SideResult | None
    certificate: Certificate
    seconds: float = 0.0
    reason: str | None = None
    """Why the job is not finished. None if all that was asked for is proved."""
    verdict: Verdict | None = None

    @staticmethod
    def of(problem: ConicProblem, findings: Mapping[SideName, Finding]) -> Result:
        """The result whose certificate holds these findings' witnesses and states what they prove."""
        sides = {name: SideResult(problem, name, finding) for name, finding in findings.items()}
        certificate = Certificate(
            {name: finding.certificate for name, finding in findings.items()},
            {name: summary(problem, name, finding) for name, finding in findings.items()},
            problem.snapped,
        )
        return Result(problem, sides.get("primal"), sides.get("dual"), certificate)

    def __repr__(self) -> str:
        claim = f"claim {self.claim}; " if self.claim else ""
        return f"<Result: {claim}{'; '.join(repr(side)[1:-1] for side in self.sides)}>"

    def __str__(self) -> str:
        return describe(self)

    @property
    def sides(self) -> list[SideResult]:
        return [side for side in (self.primal, self.dual) if side is not None]

    @property
    def claim(self) -> str | None:
        return self.verdict.claim if self.verdict else None

    @property
    def gap(self) -> tuple[Fraction | float, Fraction | float] | None:
        """An enclosure of the duality gap, if both sides have a value. Equal infinities leave no gap."""
        if len(self.sides) < 2 or any(side.value is None for side in self.sides):
            return None
        if any(side.finding.enclosure.slater for side in self.sides):
            return Fraction(0), Fraction(0)
        # Each side minimises its own f, and the gap is the sum of the two infima.
        first, second = (side.finding.enclosure for side in self.sides)
        if first.lower == first.upper == -second.lower == -second.upper:
            return Fraction(0), Fraction(0)
        least = max(finite(ZERO), _sum(first.lower, second.lower, -INFINITY))
        least, most = shortened(least, _sum(first.upper, second.upper, INFINITY))
        return extended(least), extended(most)

    def to_json(self) -> dict[str, Any]:
        """The fields of the command line's JSON output that do not concern files."""
        fields: dict[str, Any] = {
            "seconds": round(self.seconds, 3),
            "primal": self.primal and self.primal.to_json(),
            "dual": self.dual and self.dual.to_json(),
        }
        if self.problem.snapped is not None:
            fields["snap"] = str(self.problem.snapped)
        if self.verdict is not None:
            fields |= {"claim": self.verdict.claim, "explanation": self.verdict.explanation}
        if self.reason is not None:
            fields["reason"] = self.reason
        return fields
