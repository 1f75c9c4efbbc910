"""The parts of `family.Presentation` for a family that has no dual side."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr.results.result import Result


def gap(result: Result) -> None:
    """One side has no gap."""


def remarks(result: Result) -> Sequence[str]:
    return ()
