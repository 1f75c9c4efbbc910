"""The result of a smooth program in plain words."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from exactfr.model.smooth.text import equation_texts
from exactfr.results.decimals import decimal_text, enclosure_text, equals_text
from exactfr.results.prose import ATTAINED, MEANING, heading, indented, judgement_text
from exactfr.results.smooth.parts import Constant, Direction, Number, SmoothPoint, nearest
from exactfr.text import counted

if TYPE_CHECKING:
    from exactfr.results.side import Value
    from exactfr.results.smooth.side import SmoothSide

_MOST = 12
_LONGEST = 60
_MEANING = MEANING | {
    "strongly_infeasible": "There is no feasible point, and none if the inequalities are relaxed a little.",
    "weakly_infeasible": (
        "There is no feasible point, yet some points miss by less than any tolerance. "
        "A solver may report success or stall."
    ),
    "infeasible": "There is no feasible point. Whether points come arbitrarily near is not proved.",
}
_COURSES = {
    "constant": "is constant",
    "asymptotic": "improves toward a finite limit",
    "unbounded": "improves without bound",
    "nonincreasing": "never gets worse",
}


def describe(side: SmoothSide) -> str:
    lines = [
        _MEANING[side.status],
        *(f"Assumed, not proved: {_short(text, 300)}." for text in side.assumptions),
    ]
    if side.domain:
        title = "Domain, which is not relaxed" if side.status == "strongly_infeasible" else "Domain"
        lines.append(f"{title}: {_listed(side.domain)}.")
    if not side.status.endswith("infeasible"):
        lines += _face(side)
        lines += (
            _point("Slater point", side.interior_point) if side.value is None else _optimum(side, side.value)
        )
    if side.judgement is not None:
        lines.append(judgement_text(side.judgement))
    return "\n".join([heading(side.name, side.status, side.steps), *map(indented, lines)])


def _short(text: str, width: int = _LONGEST) -> str:
    text = " ".join(text.split())
    return text if len(text) <= width else textwrap.shorten(text, width, placeholder=" ...")


def _listed(texts: Iterable[str], most: int = _MOST) -> str:
    items = list(texts)
    more = f", and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(_short, items[:most])) + more


def _equals(value: Number) -> str:
    if isinstance(value, Constant):
        return f"= {value.text}" if len(value.text) <= 40 else f"~ {decimal_text(value.near, 10)}"
    return equals_text(value)


def _face(side: SmoothSide) -> Iterator[str]:
    face = side.face
    if tight := [k for k in side.equalities if (face[k].cone, face[k].size) == ("nonnegative", 1)]:
        title = "Equality set" if side.is_classified else "Equality set so far"
        yield f"{title}: {{{_listed((str(k + 1) for k in tight), 40)}}}. These constraints are never strict."
    for k in [k for k in side.equalities if k not in tight][:_MOST]:
        block = face[k]
        if block.cone == "nonnegative":
            lost = block.size - block.rank
            yield f"{_short(block.label)}: {lost} of {block.size} inequalities never strict."
        elif block.cone == "psd":
            yield f"{_short(block.label)}: rank {block.rank} of {block.size}."
        else:
            yield f"{_short(block.label)}: confined to {'one ray' if block.rank else 'the tip'} of the cone."
    if side.steps and (program := side.program) is not None and program.solved:
        names = [f"d{k + 1}" for k in range(program.count)]
        subspace = _listed(equation_texts(program.solved, names, is_homogeneous=True), 6)
        yield f"Constancy subspace, of dimension {len(program.free)}: {subspace}."
        yield f"Every feasible point has {_listed(side.hull or (), 6)}."


def _optimum(side: SmoothSide, value: Value) -> Iterator[str]:
    if value.is_exact and isinstance(value.lower, float):
        yield f"Unbounded: the objective goes to {value.lower}."
    elif value.lower > -math.inf or value.upper < math.inf:
        where, exact = enclosure_text(value.lower, value.upper), side.exact_value
        if isinstance(exact, Constant):
            where = (
                f"exactly {exact.text}" if len(exact.text) <= 100 else "known exactly as a long expression"
            )
            where += f" (about {decimal_text(exact.near)})"
        yield f"Optimal value: {where}{ATTAINED[value.attained]}."
        if value.attained is not False:
            is_optimal = side.finding.enclosure.is_optimal
            yield from _point("Optimal point" if is_optimal else "Best feasible point found", side.point)
        yield from _multipliers(side)
    for number, direction in enumerate(side.directions[:4]):
        yield _direction(direction, "Then, in the limit, along" if number else "Recession direction")
    if (trajectory := side.trajectory) is not None and trajectory.curve is not None:
        curve = ", ".join(trajectory.curve.values())
        yield f"Infimal trajectory: C(t) = ({curve}) for t > {trajectory.start}."
    elif trajectory is not None:
        t, last = trajectory.points[-1]
        reached = last.objective[side.minimizes]
        at = "" if isinstance(reached, float) else f", where the objective is about {decimal_text(reached)}"
        count = counted(len(trajectory.points), "feasible point")
        yield f"Infimal trajectory: {count} verified, up to t = {decimal_text(t, 16)}{at}."


def _multipliers(side: SmoothSide) -> Iterator[str]:
    floor = side.finding.enclosure.floor
    if floor is None or not 0 < len(floor.ranges) <= _MOST or (found := side.multiplier) is None:
        return
    scalars = [
        weight for weight in found.weights if weight.constraint is not None and len(weight.matrix) == 1
    ]
    if scalars:
        texts = (
            f"{_rough(weight.value, floor.exact is not None)} on {_short(weight.label, 40)}"
            for weight in scalars
        )
        yield f"Multipliers{', valid where those equations hold' if side.steps else ''}: {'; '.join(texts)}."


def _rough(value: Number, is_exact: bool) -> str:
    return (
        text[2:] if is_exact and (text := _equals(value))[0] == "=" else f"~{decimal_text(nearest(value), 6)}"
    )


def _direction(direction: Direction, title: str) -> str:
    entries = (_rough(value, True) for value in direction.vector)
    vector = f"({', '.join(entries)})" if len(direction.vector) <= _MOST else "(in the certificate)"
    courses = list(direction.constraints.values())
    counts = [f"{courses.count(course)} {course}" for course in _COURSES if course in courses]
    rest = f" Inequalities: {', '.join(counts)}." if counts else ""
    return f"{title} {vector}: the objective {_COURSES[direction.objective]}.{rest}"


def _point(title: str, point: SmoothPoint | None) -> Iterator[str]:
    if point is not None and 0 < len(point.x) <= _MOST:
        yield f"{title}: {', '.join(f'{name} {_equals(value)}' for name, value in point.by_name.items())}."
