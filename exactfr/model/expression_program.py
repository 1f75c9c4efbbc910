"""A whole program typed as text: variables, an objective and constraints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from exactfr.arith.rational import ONE, ZERO
from exactfr.arith.sparse import Vector, scaled
from exactfr.errors import InputError
from exactfr.model.cones import Product
from exactfr.model.conic import ConicProblem
from exactfr.model.expression import NAME, Reading, parse
from exactfr.model.expression_conic import CONSTANT, Block, Translator


class PartError(InputError):
    """A fault in one part of a program. A reader of files can turn the part into a line."""

    key: str
    item: int | None


@contextmanager
def _part(key: str, item: int | None = None, text: object = None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cause = error.cause
        if isinstance(text, str):
            cause = f"in {text if len(text) <= 60 else text[:57] + '...'!r}: {cause}"
        located = PartError(cause)
        located.key, located.item = key, item
        raise located from None


def conic_program(
    variables: object, subject_to: object, minimize: object, maximize: object, reading: Reading
) -> ConicProblem:
    """The program in inequality form, with a block for each constraint. The parts are not trusted."""
    names = _strings("variables", variables)
    translator = Translator(_positions(names), reading)

    key, text = ("minimize", minimize) if maximize is None else ("maximize", maximize)
    with _part(key):
        if minimize is not None and maximize is not None:
            raise InputError("give minimize or maximize, not both")
        if not isinstance(text, str | None):
            raise InputError(f'{key} must be a string, such as "x + 2*y"')
    with _part(key, text=text):
        objective = translator.affine(parse("0" if text is None else text, reading))
    cost = scaled(objective, ONE if maximize is None else -ONE)
    offset = cost.pop(CONSTANT, ZERO)

    labels = _strings("subject_to", subject_to)
    blocks: list[Block] = []
    for item, label in enumerate(labels):
        with _part("subject_to", item, label):
            blocks.append(translator.constraint(parse(label, reading)))
    cone = Product(tuple(block for block, _ in blocks))
    # The constant comes last, where the index CONSTANT finds it.
    vectors: list[Vector] = [{} for _ in range(len(names) + 1)]
    for start, (_, entries) in zip(cone.starts, blocks, strict=False):
        for index, function in entries.items():
            for variable, value in function.items():
                vectors[variable][start + index] = value
    *columns, constant = vectors
    return ConicProblem(
        cone,
        tuple(columns),
        constant,
        cost,
        offset,
        sign=1 if maximize is None else -1,
        variables=names,
        labels=labels,
    )


def _strings(key: str, value: object) -> tuple[str, ...]:
    with _part(key):
        if isinstance(value, str) or not isinstance(value, Sequence):
            raise InputError(f'{key} must be a list of strings, such as ["...", "..."]')
        for item, entry in enumerate(value):
            if not isinstance(entry, str):
                raise InputError(f"item {item + 1} of {key} must be a string, in quotes")
        return tuple(value)


def _positions(names: Sequence[str]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, name in enumerate(names):
        if name in positions or not NAME.fullmatch(name):
            with _part("variables", position):
                raise InputError(
                    f"the variable {name[:40]!r} is listed twice"
                    if name in positions
                    else f"{name[:40]!r} is not a name: use a letter, then letters, digits or _"
                )
        positions[name] = position
    return positions
