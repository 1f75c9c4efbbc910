"""What a batch gives for each file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from exactfr.batches.report import Report

if TYPE_CHECKING:
    from exactfr.reports import Row
    from exactfr.results import Result


class Entry(NamedTuple):
    """One file of a batch, and what came of it."""

    number: int
    """The file's place in the batch, from 0."""
    file: str
    report: Report
    certificate: str | None = None
    """The file that holds the proof, if one does."""
    is_reused: bool = False
    """Whether that file is from an earlier run."""
    result: Result | None = None
    """From Python: what the checker found, unless the problem was never read."""

    def __repr__(self) -> str:
        return f"<Entry {self.file!r}: {self.error or self.result or self.reason!r}>"

    @property
    def error(self) -> str | None:
        """What is wrong with the input."""
        return self.report.error

    @property
    def reason(self) -> str | None:
        """Why less is proved than was asked for."""
        return self.report.reason

    def to_json(self) -> dict[str, Any]:
        """The line that `--json` prints."""
        fields = {"certificate": self.certificate, **self.report.fields} if self.report.fields else {}
        notes = {"reused": self.is_reused, "reason": self.reason, "error": self.error}
        return {"file": self.file, **fields, **{key: note for key, note in notes.items() if note}}

    def to_row(self) -> Row:
        """Its row in an HTML report."""
        from exactfr.reports import row_of_json

        return row_of_json(self.to_json(), self.report.row)

    def explained(self) -> Entry:
        """With the result's reason and time made those of the report, which knows how the job ended."""
        if self.result is None:
            return self
        from dataclasses import replace

        reason = self.result.reason and (self.reason or self.result.reason)
        return self._replace(
            result=replace(self.result, reason=reason, seconds=self.report.fields["seconds"])
        )
