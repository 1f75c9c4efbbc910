"""The jobs that users ask for: what each searches, and when it is finished."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from exactfr.check.certificate import SideCertificate
from exactfr.model.conic import ConicProblem, SideName
from exactfr.results import Result, SideResult

Draft = dict[SideName, SideCertificate]
"""Unchecked witnesses. A side that has not changed since the last draft is the same object."""


class Task(Protocol):
    @property
    def sides(self) -> tuple[SideName, ...]:
        """The sides that a result always has."""

    def search(self, problem: ConicProblem) -> Iterator[Draft]:
        """Drafts, each meant to prove more than the last."""

    def conclude(self, result: Result) -> Result:
        """Add the verdict, and the reason if the result is less than was asked for."""


@dataclass(frozen=True)
class Reduce:
    """The status and the minimal face."""

    sides: tuple[SideName, ...]

    def search(self, problem: ConicProblem) -> Iterator[Draft]:
        from exactfr.search.conic.status import find_statuses

        return find_statuses(problem, self.sides)

    def conclude(self, result: Result) -> Result:
        return replace(result, reason="; ".join(filter(None, map(open_status, result.sides))) or None)


def open_status(side: SideResult) -> str | None:
    """What is left open about a side's status."""
    open_questions = {
        "undecided": "no further step and no feasible point was found; the face may be irrational",
        "feasible": "the face is not proved minimal",
        "infeasible": "weak and strong infeasibility were not told apart",
    }
    return f"{side.name} side: {open_questions[side.status]}" if side.status in open_questions else None
