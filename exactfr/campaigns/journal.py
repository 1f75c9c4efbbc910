"""A campaign's folder: its settings, and a line for each problem that is done."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from exactfr.campaigns.findings import Finding
from exactfr.campaigns.settings import Settings
from exactfr.errors import InputError
from exactfr.formats.files import naming, read_bytes, read_text, write_atomically

SETTINGS, FINDINGS = "campaign.json", "findings.jsonl"


@dataclass(frozen=True)
class Journal:
    folder: str
    earlier: dict[int, Finding]

    def add(self, finding: Finding) -> None:
        path = os.path.join(self.folder, FINDINGS)
        with naming(path), open(path, "ab") as stream:
            stream.write(_line(finding))


def default_folder(settings: Settings) -> str:
    """Other settings, or another release of the solver, give another folder."""
    digest = hashlib.sha256(json.dumps(settings.to_json(), sort_keys=True).encode()).hexdigest()
    name = re.sub(r"\W+", "-", os.path.basename(settings.solver.name)).strip("-")
    return f"campaign-{name[-40:]}-{digest[:8]}"


@contextmanager
def opened(folder: str, settings: Settings) -> Iterator[Journal]:
    """Raises InputError if the folder holds another campaign, or one is running in it."""
    with naming(folder):
        with suppress(FileExistsError):
            os.makedirs(folder)
        lock = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        _lock(lock, folder)
        _match(folder, settings.to_json())
        path = os.path.join(folder, FINDINGS)
        earlier = {finding.number: finding for finding in _read(path) if _has_files(finding, folder)}
        # The next line must not be joined to one that a kill has cut short.
        write_atomically(path, b"".join(map(_line, earlier.values())))
        yield Journal(folder, {number: replace(finding, reused=True) for number, finding in earlier.items()})
    finally:
        os.close(lock)


def _lock(descriptor: int, folder: str) -> None:
    # Some network file systems have no locks.
    with suppress(OSError):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another campaign is running in this folder", folder) from None


def _match(folder: str, wanted: dict[str, Any]) -> None:
    path = os.path.join(folder, SETTINGS)
    if not os.path.exists(path):
        if os.path.exists(os.path.join(folder, FINDINGS)):
            raise InputError(
                f"there is no {SETTINGS} to say whose findings these are; name another folder", folder
            )
        write_atomically(path, json.dumps(wanted, indent=1).encode() + b"\n")
        return
    with naming(path):
        try:
            found = json.loads(read_text(path))
        except json.JSONDecodeError as error:
            raise InputError(f"not valid JSON: {error.msg.lower()}", line=error.lineno) from None
        for key, value in wanted.items():
            if (old := found.get(key) if isinstance(found, dict) else None) != value:
                change = f"{key} {json.dumps(old):.80}, and not {json.dumps(value):.80}"
                raise InputError(f"this campaign was begun with {change}; name another folder")


def _read(path: str) -> Iterator[Finding]:
    """A damaged line only means that its problem is done again."""
    if not os.path.exists(path):
        return
    try:
        text = read_text(path)
    except InputError:
        # A power cut can leave zeros at the end of a file.
        text = read_bytes(path).decode(errors="replace")
    for line in text.split("\n"):
        with suppress(ValueError, TypeError, ArithmeticError, RecursionError):
            yield Finding.from_json(json.loads(line))


def _has_files(finding: Finding, folder: str) -> bool:
    return all(map(os.path.isfile, finding.inside(folder).paths))


def _line(finding: Finding) -> bytes:
    return json.dumps(finding.to_json()).encode() + b"\n"
