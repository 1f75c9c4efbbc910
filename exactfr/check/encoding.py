"""Certificates as JSON. `proofs/certificate.md` is the specification."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flint import fmpq, fmpz

from exactfr.arith.definite import Factor, Gram
from exactfr.arith.sparse import Vector, are_integers
from exactfr.arith.subspace import Subspace
from exactfr.check.certificate import Approach, Certificate, Level, Optimum, Query, SideCertificate, Witness
from exactfr.model.conic import SIDES

FORMAT = "exactfr-certificate"
VERSION = 1

# Longer integers are written as text, since JSON readers limit or round them.
_NATIVE = 1 << 53
_RATIONAL = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")

T = TypeVar("T")
R = TypeVar("R")


def encode(certificate: Certificate) -> bytes:
    """The certificate as a JSON document."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "kind": "conic",
        "field": "rational",
        "snap": _maybe(str, certificate.snapped),
        "claims": certificate.claims,
    } | {name: _write_side(side) for name, side in certificate.sides.items()}
    return json.dumps(document, separators=(",", ":")).encode()


def decode(text: str | bytes) -> Certificate:
    """Read a JSON document. Raises ValueError, with the cause, unless it has a certificate's shape."""
    try:
        document = json.loads(
            text, object_pairs_hook=_no_repeats, parse_float=_no_float, parse_constant=_no_float
        )
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError("this is not an exactfr certificate")
    for key, known in (("version", VERSION), ("kind", "conic"), ("field", "rational")):
        if type(found := document.get(key)) is not type(known) or found != known:
            raise ValueError(f"this release reads certificates of {key} {known}, not {_describe(found)}")
    _object(document, "format", "version", "kind", "field", "snap", "claims", *SIDES)
    return Certificate(
        {name: _read_side(document[name]) for name in SIDES if document.get(name) is not None},
        _object(document.get("claims", {}), *SIDES),
        _maybe(_read_rational, document.get("snap")),
    )


def _maybe(convert: Callable[[T], R], value: T | None) -> R | None:
    return None if value is None else convert(value)


def _present(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, [])}


def _write_side(side: SideCertificate) -> dict[str, Any]:
    optimum, query = side.optimum, side.query
    return _present(
        steps=list(map(_write_witness, side.steps)),
        point=_maybe(_write_witness, side.point),
        approach=_maybe(_write_approach, side.approach),
        optimum=optimum
        and _present(
            point=_maybe(_write_witness, optimum.point),
            multiplier=_maybe(_write_witness, optimum.multiplier),
            recession=_maybe(_write_approach, optimum.recession),
            level=_maybe(_write_level, optimum.level),
        ),
        query=query
        and _present(point=_write_witness(query.point), separator=_maybe(_write_witness, query.separator)),
    )


def _write_level(level: Level) -> dict[str, Any]:
    return _present(value=str(level.value), steps=list(map(_write_witness, level.steps)))


def _write_approach(approach: Approach) -> dict[str, Any]:
    directions = list(map(_write_witness, approach.directions))
    return _present(directions=directions, point=_maybe(_write_witness, approach.point))


def _write_witness(witness: Witness) -> dict[str, Any]:
    return _present(
        values=_write_vector(witness.values),
        face=list(map(_write_subspace, witness.face)),
        factors=[
            {"block": block, "shifts": factor.shifts, "rows": _write_rows(factor.rows)}
            for block, factor in witness.factors.items()
        ],
        grams=[
            {"block": block, "scales": list(map(str, gram.scales)), "rows": _write_rows(gram.rows)}
            for block, gram in witness.grams.items()
        ],
    )


def _write_vector(vector: Vector) -> dict[str, Any]:
    indices = sorted(vector)
    return {"at": indices, "is": [str(vector[index]) for index in indices]}


def _write_subspace(space: Subspace) -> dict[str, Any]:
    tails = [_write_vector(space.tails.get(pivot, {})) for pivot in space.pivots] if space.tails else None
    return _present(size=space.size, pivots=list(space.pivots), tails=tails)


def _write_rows(rows: Sequence[Sequence[int]]) -> list[Sequence[int | str]]:
    return [
        row if not row or max(max(row), -min(row)) <= _NATIVE else [str(fmpz(entry)) for entry in row]
        for row in rows
    ]


def _no_float(text: str) -> None:
    raise ValueError(f"{text:.40} is not an integer; exact numbers are written as strings")


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) != len(pairs):
        raise ValueError("an object repeats a key, and JSON readers disagree on what that means")
    return fields


def _object(value: Any, *keys: str) -> dict[Any, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"expected an object with the keys {', '.join(keys)}")
    if unknown := value.keys() - keys:
        raise ValueError(f"unknown key {min(unknown)!r:.40}; expected {', '.join(keys)}")
    return value


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError(f"expected a list, found {_describe(value)}")
    return value


def _each(read: Callable[[Any], T], fields: dict[str, Any], key: str) -> tuple[T, ...]:
    return tuple(map(read, _list(fields.get(key, []))))


def _describe(value: Any) -> str:
    return "a list or object" if isinstance(value, list | dict) else f"{json.dumps(value):.40}"


def _read_integer(value: Any) -> int:
    if type(value) is not int:
        raise ValueError(f"expected an integer, found {_describe(value)}")
    return value


def _read_rational(value: Any) -> fmpq:
    if not isinstance(value, str) or not (match := _RATIONAL.fullmatch(value)):
        raise ValueError(f'expected an exact number such as "-3/2", found {_describe(value)}')
    return fmpq(fmpz(match[1]), fmpz(match[2] or 1))


def _read_row(value: Any) -> Sequence[int]:
    if are_integers(_list(value)):
        return _list(value)
    return [
        int(fmpz(entry)) if isinstance(entry, str) and _is_integer(entry) else _read_integer(entry)
        for entry in value
    ]


def _is_integer(text: str) -> bool:
    return text.isascii() and text.removeprefix("-").isdigit()


def _read_vector(value: Any) -> Vector:
    fields = _object(value, "at", "is")
    indices, numbers = _each(_read_integer, fields, "at"), _each(_read_rational, fields, "is")
    if not len(set(indices)) == len(indices) == len(numbers) or not all(numbers):
        raise ValueError("a vector needs distinct indices and one nonzero number for each")
    return dict(zip(indices, numbers, strict=True))


def _read_subspace(value: Any) -> Subspace:
    fields = _object(value, "size", "pivots", "tails")
    pivots, tails = _each(_read_integer, fields, "pivots"), _each(_read_vector, fields, "tails")
    if len(tails) not in (0, len(pivots)):
        raise ValueError("a subspace needs one tail for each pivot, or none")
    by_pivot = {pivots[number]: tail for number, tail in enumerate(tails) if tail}
    return Subspace(_read_integer(fields.get("size")), pivots, by_pivot)


def _read_factor(value: Any) -> tuple[int, Factor]:
    fields = _object(value, "block", "shifts", "rows")
    factor = Factor(_each(_read_integer, fields, "shifts"), _each(_read_row, fields, "rows"))
    return _read_integer(fields.get("block")), factor


def _read_gram(value: Any) -> tuple[int, Gram]:
    fields = _object(value, "block", "scales", "rows")
    gram = Gram(_each(_read_rational, fields, "scales"), _each(_read_row, fields, "rows"))
    return _read_integer(fields.get("block")), gram


def _by_block(items: Sequence[tuple[int, T]]) -> dict[int, T]:
    if len(found := dict(items)) != len(items):
        raise ValueError("a block has two factors or two Gram terms")
    return found


def _read_witness(value: Any) -> Witness:
    fields = _object(value, "values", "face", "factors", "grams")
    return Witness(
        _read_vector(fields.get("values")),
        _each(_read_subspace, fields, "face"),
        _by_block(_each(_read_factor, fields, "factors")),
        _by_block(_each(_read_gram, fields, "grams")),
    )


def _read_approach(value: Any) -> Approach:
    fields = _object(value, "directions", "point")
    return Approach(_each(_read_witness, fields, "directions"), _maybe(_read_witness, fields.get("point")))


def _read_level(value: Any) -> Level:
    fields = _object(value, "value", "steps")
    return Level(_read_rational(fields.get("value")), _each(_read_witness, fields, "steps"))


def _read_optimum(value: Any) -> Optimum:
    fields = _object(value, "point", "multiplier", "recession", "level")
    return Optimum(
        _maybe(_read_witness, fields.get("point")),
        _maybe(_read_witness, fields.get("multiplier")),
        _maybe(_read_approach, fields.get("recession")),
        _maybe(_read_level, fields.get("level")),
    )


def _read_query(value: Any) -> Query:
    fields = _object(value, "point", "separator")
    return Query(_read_witness(fields.get("point")), _maybe(_read_witness, fields.get("separator")))


def _read_side(value: Any) -> SideCertificate:
    fields = _object(value, "steps", "point", "approach", "optimum", "query")
    return SideCertificate(
        _each(_read_witness, fields, "steps"),
        _maybe(_read_witness, fields.get("point")),
        _maybe(_read_approach, fields.get("approach")),
        _maybe(_read_optimum, fields.get("optimum")),
        _maybe(_read_query, fields.get("query")),
    )
