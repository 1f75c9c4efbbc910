"""What is reported after writing a regularized program that needs no map file."""

from __future__ import annotations

from typing import NamedTuple

from exactfr.formats.files import FilePath

NO_LIFTING = "It has the same variables and feasible set, so its solutions need no lifting."


class Written(NamedTuple):
    paths: list[FilePath]
    notes: list[str]
