"""JSON as people and their programs write it, with its numbers kept as text so that they stay exact."""

from __future__ import annotations

import json
import re
from typing import Any

from exactfr import limits
from exactfr.errors import InputError
from exactfr.formats.scans import is_too_deep

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_FORTRAN = re.compile(rf"({_STRING})|(?<=[0-9])[dD](?=[+-]?[0-9])")
_ADVICE = {
    **dict.fromkeys("\u2018\u2019\u201c\u201d", "; replace the curly quotes with straight ones"),
    **dict.fromkeys("#/", "; JSON has no comments, and a fraction needs quotes"),
    **dict.fromkeys("]}", "; no comma may come before a closing bracket"),
    "'": "; JSON needs double quotes",
}


def read_json(text: str) -> Any:
    """The document, with each number as its numeral.

    >>> read_json('{"x": [0.1, 1D-2, "1/3"]}')
    {'x': ['0.1', '1e-2', '1/3']}
    """
    check_nesting(text)
    try:
        try:
            return _parsed(text)
        except json.JSONDecodeError as error:
            if text[error.pos : error.pos + 1] not in ("d", "D"):
                raise
            return _parsed(_FORTRAN.sub(lambda match: match[1] or "e", text))
    except json.JSONDecodeError as error:
        raise malformed(error) from None


def malformed(error: json.JSONDecodeError) -> InputError:
    """The parser's complaint, with the line and, for a common slip, the remedy."""
    if not error.doc.strip():
        return InputError("the file is empty")
    found = error.doc[error.pos : error.pos + 1]
    advice = _ADVICE.get(found, "")
    if not found or error.msg.startswith("Unterminated"):
        advice = "; the file may have been cut short"
    cause = error.msg.lower().removesuffix(" at").removesuffix(" starting")
    return InputError(f"not valid JSON: {cause}{advice}", line=error.lineno)


def check_nesting(text: str) -> None:
    """Refuse brackets nested beyond the limit. Those in strings are set aside only if that may matter."""
    if is_too_deep(text) and is_too_deep(re.sub(_STRING, "", text)):
        raise InputError(limits.NESTING.refusal)


def _parsed(text: str) -> Any:
    return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {key[:40]!r} is given twice")
        table[key] = value
    return table
