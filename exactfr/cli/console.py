"""Results go to standard output, and everything else to standard error."""

from __future__ import annotations

import sys
from contextlib import suppress

from exactfr.batches.entry import Entry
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

    def show(self, entry: Entry) -> None:
        if entry.error is not None:
            complain(entry.error)
        if self._as_json:
            print_json(entry.to_json())
        elif entry.report.fields:
            lines = [
                self._gap + printable(entry.file),
                entry.report.text,
                entry.reason and unfinished(entry.reason),
            ]
            reuse = " (from an earlier run, and replayed)" if entry.is_reused else ""
            lines.append(entry.certificate and f"Certificate: {printable(entry.certificate)}{reuse}")
            print("\n".join(filter(None, lines)), flush=True)
            self._gap = "\n"
