"""What the command has to say about one problem, and the exit status that goes with it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from exactfr.results import Result

PROVED, REFUTED, BAD_INPUT, UNDECIDED = range(4)
_RANKING = (PROVED, UNDECIDED, REFUTED, BAD_INPUT)


class Report(NamedTuple):
    """A result as text and JSON fields, so that it costs little to hand to another process."""

    text: str
    fields: dict[str, Any]
    reason: str | None = None
    is_refuted: bool = False
    error: str | None = None

    @staticmethod
    def of(result: Result) -> Report:
        from exactfr.results.prose import describe_findings

        fields = {key: value for key, value in result.to_json().items() if key != "reason"}
        return Report(describe_findings(result), fields, result.reason, result.claim == "refuted")

    @property
    def status(self) -> int:
        if self.error is not None:
            return BAD_INPUT
        return REFUTED if self.is_refuted else UNDECIDED if self.reason else PROVED


def worst(statuses: Iterable[int]) -> int:
    """The exit status of several problems.

    >>> worst([UNDECIDED, REFUTED, PROVED]) == REFUTED
    True
    """
    return max(statuses, key=_RANKING.index, default=PROVED)
