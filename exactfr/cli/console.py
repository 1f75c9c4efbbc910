"""Results go to standard output, and everything else to standard error."""

from __future__ import annotations

import sys
from contextlib import suppress

from exactfr.batches.report import Report
from exactfr.text import printable, unfinished


def complain(message: str) -> None:
    """Say something on standard error, if anyone is there to hear it."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"exactfr: {printable(message)}", file=sys.stderr, flush=True)


def print_json(fields: object) -> None:
    import json

    print(json.dumps(fields), flush=True)


class Console:
    """Prints reports, for people or as JSON."""

    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self._gap = ""

    def show(self, file: str, report: Report, certificate: str | None = None) -> None:
        if report.error is not None:
            complain(report.error)
        if self._as_json:
            fields = {"certificate": certificate, **report.fields} if report.fields else {}
            notes = {"reason": report.reason, "error": report.error}
            print_json({"file": file, **fields, **{key: note for key, note in notes.items() if note}})
        elif report.fields:
            lines = [self._gap + printable(file), report.text, report.reason and unfinished(report.reason)]
            lines.append(certificate and f"Certificate: {printable(certificate)}")
            print("\n".join(filter(None, lines)), flush=True)
            self._gap = "\n"
