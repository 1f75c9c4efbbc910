"""Names that users type: the nearest known one, and values that are given by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from exactfr.errors import InputError


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that proposes the nearest known word, if any is near.

    >>> suggestion("minimise", ["minimize", "maximize"])
    "; did you mean 'minimize'?"
    """
    by_lower_case = {name.lower(): name for name in known}
    near = get_close_matches(word[:100].lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[near[0]]!r}?" if near else ""


def in_order(table: Mapping[str, Any], names: Sequence[str]) -> list[Any]:
    """The value of each variable, from a table that must name them all and nothing else."""
    if unknown := sorted(table.keys() - set(names)):
        raise InputError(f"{unknown[0][:40]!r} is not a variable{suggestion(unknown[0], names)}")
    if missing := [name for name in names if name not in table]:
        raise InputError(f"the variable {missing[0]!r} has no value")
    return [table[name] for name in names]
