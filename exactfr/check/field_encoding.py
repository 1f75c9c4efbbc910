"""Irrational numbers in a side's JSON. `proofs/fields.md` is the specification.

The readers and writers of witnesses pass an `Irrational` through as it is. This module exchanges
it for its coefficients in the one field that the side names.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from exactfr.arith.number_field import Irrational, NumberField
from exactfr.check.stored import each, read_object, read_rational


def _with_numbers(value: Any, convert: Callable[[Any], Any]) -> Any:
    """A copy in which the entries of vectors, the values of levels and the weights of terms are converted."""
    if isinstance(value, list) and {dict, list} & set(map(type, value)):
        return [_with_numbers(item, convert) for item in value]
    if not isinstance(value, dict):
        return value
    copy = {key: _with_numbers(item, convert) for key, item in value.items()}
    if isinstance(copy.get("is"), list):
        copy["is"] = list(map(convert, copy["is"]))
    for key in copy.keys() & {"value", "weight"}:
        copy[key] = convert(copy[key])
    return copy


def write_field(side: dict[str, Any]) -> dict[str, Any]:
    numbers: list[Any] = []
    _with_numbers(side, numbers.append)
    if not (fields := [number.field for number in numbers if isinstance(number, Irrational)]):
        return side
    field = max(fields, key=lambda field: field.degree)

    def written(number: Any) -> Any:
        if not isinstance(number, Irrational):
            return number
        if (terms := field.express(number)) is None:
            raise ValueError("the witnesses of a side must lie in one number field")
        return list(map(str, terms.coeffs()))

    stored = {"polynomial": list(map(str, field.polynomial)), "low": str(field.low), "high": str(field.high)}
    return {"field": stored, **_with_numbers(side, written)}


def read_field(side: Any) -> Any:
    if not isinstance(side, dict) or "field" not in side:
        return side
    witnesses = {key: value for key, value in side.items() if key != "field"}
    if side["field"] is None:
        return witnesses
    stored = read_object(side["field"], "polynomial", "low", "high")
    low, high = read_rational(stored.get("low")), read_rational(stored.get("high"))
    field = NumberField(each(read_rational, stored, "polynomial"), low, high)

    def read(number: Any) -> Any:
        if not isinstance(number, list):
            return number
        if not 2 <= len(number) <= field.degree or not read_rational(number[-1]):
            raise ValueError(f"an irrational number needs 2 to {field.degree} coefficients, the last not 0")
        return field.number(list(map(read_rational, number)))

    try:
        return _with_numbers(witnesses, read)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
