"""What the jobs for one file are told."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

_LIMITS = "EXACTFR_MAX_"


class Parcel(NamedTuple):
    """The input files, and the limits on their size, as the client found them."""

    contents: dict[str, bytes]
    limits: dict[str, str]

    @staticmethod
    def of(files: list[str]) -> Parcel:
        from exactfr.formats.files import read_stored

        return Parcel({file: read_stored(file) for file in dict.fromkeys(files)}, _limits())


class Order(NamedTuple):
    options: Namespace
    """Those of the command line, with one problem. A batch hands them on without knowing them all."""
    destination: str | None = None
    """Where the certificate goes."""
    is_guarded: bool = False
    """Whether a certificate lies there that may prove more than an unfinished search."""
    parcel: Parcel | None = None
    wants_result: bool = False

    @contextmanager
    def opened(self) -> Iterator[None]:
        """A block that reads the parcel, if there is one, in place of the disk."""
        if self.parcel is None:
            yield
            return
        from exactfr.formats.files import supplying

        before = _limits()
        _set_limits(self.parcel.limits)
        try:
            with supplying(self.parcel.contents):
                yield
        finally:
            _set_limits(before)


def inputs_of(options: Namespace) -> list[str]:
    """The files that a command reads."""
    return [*options.problems, *(name for name in (options.point, options.answer) if isinstance(name, str))]


def _limits() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name.startswith(_LIMITS)}


def _set_limits(limits: dict[str, str]) -> None:
    for name in _limits():
        del os.environ[name]
    os.environ.update(limits)
