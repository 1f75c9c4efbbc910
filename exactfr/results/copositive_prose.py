"""The result of a copositive program in plain words."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

from exactfr.results.decimals import decimal_text, enclosure_text, short_text
from exactfr.results.matrix import listed, vector_text
from exactfr.results.prose import MEANING, indented
from exactfr.text import counted

if TYPE_CHECKING:
    from exactfr.results.copositive import ProgramPoint, ProgramSide
    from exactfr.results.side import Value

_MOST_VARIABLES = 12
_CONES = {
    "rlcop1": "RLCoP-1 proves the cone where D tau >= 0",
    "rlcop2": "RLCoP-2 proves the exposed face where D tau is 0 on the support of tau",
    "rlcop3": "RLCoP-3 proves the minimal face, where D tau is 0 on L",
}


def describe_program(side: ProgramSide) -> str:
    steps = f", after {counted(side.steps, 'reduction step')}" if side.steps else ""
    lines = [f"Primal: {side.status.replace('_', ' ')}{steps}.", indented(MEANING[side.status]), *_face(side)]
    if side.finding.is_minimal and (count := sum(len(cone.indices) for cone in side.cones)):
        found = f"{counted(count, 'index', 'indices')} tau in {counted(side.iterations, 'iteration')}"
        lines.append(indented(f"With {found}, {_CONES[side.method]}."))
    if side.value is None:
        lines += _point("Slater-type point", side.interior_point)
    elif not side.status.endswith("infeasible"):
        lines += _optimum(side, side.value)
    return "\n".join(lines)


def _face(side: ProgramSide) -> Iterator[str]:
    for number, block in enumerate(side.face):
        name = textwrap.shorten(block.label or f"block {number + 1}", 50, placeholder=" ...")
        if block.immobile and block.L:
            nouns = ("vertex", "vertices") if side.finding.is_minimal else ("index so far", "indices so far")
            yield indented(f"{name}: {counted(len(block.immobile), *(f'immobile {n}' for n in nouns))}")
            sets = (", ".join(str(k + 1) for k in rows) for rows in block.L)
            yield from listed(
                [f"{vector_text(t)}, L = {{{L}}}" for t, L in zip(block.immobile, sets, strict=True)]
            )
        elif block.cone == "nonnegative" and block.rank is not None and block.rank < block.size:
            which = "" if block.size == 1 else f"{block.size - block.rank} of {block.size} inequalities "
            yield indented(f"{name}: {which}never strict")


def _optimum(side: ProgramSide, value: Value) -> Iterator[str]:
    if side.escape is not None:
        powers = zip(("", " + s ", " + s^2 "), side.escape, strict=False)
        path = "".join(f"{power}{vector_text(vector)}" for power, vector in powers)
        yield indented(f"Unbounded: the objective goes to {value.lower} along {path}.")
    elif value.lower > -math.inf or value.upper < math.inf:
        attained = ", attained" if value.attained else ""
        yield indented(f"Optimal value: {enclosure_text(value.lower, value.upper)}{attained}.")
        yield from _point("Optimal point" if value.attained else "Best feasible point found", side.point)


def _point(title: str, point: ProgramPoint | None) -> Iterator[str]:
    if point is not None and 0 < len(point.x) <= _MOST_VARIABLES:
        parts = (
            f"{name} = {exact}" if (exact := short_text(number)) else f"{name} ~ {decimal_text(number, 10)}"
            for name, number in point.by_name.items()
        )
        yield indented(f"{title}: {', '.join(parts)}.")
