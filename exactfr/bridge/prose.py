"""A CVXPY problem's result in plain words, with the user's names."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfr.bridge.builder import brief
from exactfr.bridge.parts import ConstraintResult, Values
from exactfr.results.decimals import (
    enclosure_text,
    rough_text,
)
from exactfr.results.prose import ATTAINED, MEANING, heading, indented, judgement_text, preamble, value_text
from exactfr.results.rounding import marginal_conflicts
from exactfr.text import unfinished

if TYPE_CHECKING:
    from exactfr.bridge.results import CvxpyResult
    from exactfr.bridge.side import CvxpySide

_MOST_LISTED = 8
_MOST_ENTRIES = 16
_NO_RAY = (
    "There is no feasible point. The conic form of the atoms has no Farkas ray, so a conic solver may "
    "report success or stall."
)
_ONLY_LINEAR = "Some inequalities hold with equality at every feasible point. That causes no duality gap."


def describe(result: CvxpyResult) -> str:
    findings = describe_findings(result)
    return f"{findings}\n{unfinished(result.reason)}" if result.reason else findings


def describe_findings(result: CvxpyResult) -> str:
    lines = [*preamble(result), str(result.own)]
    if result.dual is not None:
        lines.append(heading("dual", result.dual.status))
        if (gap := result.gap) is not None and 0 < gap[0] < math.inf:
            lines.append(f"Duality gap: {enclosure_text(*gap)}. A solver may report either side's value.")
    return "\n".join([*lines, *marginal_conflicts(result.translated, "snap=1e-12")])


def describe_side(side: CvxpySide) -> str:
    lines = [*_feasibility(side), *_optimum(side)]
    if side.judgement is not None:
        lines.append(judgement_text(side.judgement))
    return "\n".join([heading("problem", side.status), *map(indented, lines)])


def _feasibility(side: CvxpySide) -> Iterator[str]:
    if side.status != side.inner.status:
        yield _NO_RAY
    else:
        yield (
            _ONLY_LINEAR if side.is_polyhedral and side.status == "weakly_feasible" else MEANING[side.status]
        )
    if side.conflict:
        yield "These cannot all hold" + (
            ":" if side.translation.is_direct else " where the atoms are defined:"
        )
        yield from _listed(side.conflict, str)
    elif not side.status.endswith("infeasible") and (side.reduced or side.pinned_atoms):
        yield "At every feasible point:"
        yield from _listed(side.reduced, lambda part: f"{part.source}: {_face(part)}")
        yield from _listed(side.pinned_atoms, lambda atom: f"{brief(atom)} is on the edge of its domain")


def _listed(items: Sequence[Any], text: Any) -> Iterator[str]:
    yield from (f"  {text(item)}" for item in items[:_MOST_LISTED])
    if len(items) > _MOST_LISTED:
        yield f"  and {len(items) - _MOST_LISTED} more"


def _face(part: ConstraintResult) -> str:
    first = part.faces[0]
    if first.cone == "psd":
        return f"rank at most {part.rank} of {sum(face.size for face in part.faces)}"
    if first.cone != "nonnegative":
        confined = sum(not face.space.is_whole for face in part.faces)
        return "on the cone's boundary" + (
            f" in {confined} of {len(part.faces)} cones" * bool(part.faces[1:])
        )
    if not part.rank and first.size == math.prod(part.source.shape):
        return "never strict"
    tight = np.argwhere(part.never_strict).tolist()
    more = f" and {len(tight) - _MOST_LISTED} more" if len(tight) > _MOST_LISTED else ""
    return f"never strict at {', '.join(map(str, tight[:_MOST_LISTED]))}{more}"


def _optimum(side: CvxpySide) -> Iterator[str]:
    value = side.value
    if (
        value is None
        or side.status.endswith("infeasible")
        or (value.lower, value.upper) == (-math.inf, math.inf)
    ):
        return
    if value.is_exact and isinstance(value.lower, float):
        yield f"Unbounded: the objective goes to {value.lower}."
        yield from _point("Improving ray", side.ray)
        return
    yield f"Optimal value: {value_text(value)}{ATTAINED[value.attained]}."
    title = "Optimal point" if side.optimal_point else "Best feasible point found"
    yield from _point(title, side.optimal_point or side.point)


def _point(title: str, point: Values | None) -> Iterator[str]:
    if point and sum(variable.size for variable in point) <= _MOST_ENTRIES:
        entries = (f"{brief(v.name())} = {_array(np.asarray(point[v]).tolist())}" for v in point)
        yield f"{title}: {', '.join(entries)}."


def _array(value: Any) -> str:
    """`~` marks a number that is rounded for display."""
    if isinstance(value, list):
        return f"[{', '.join(map(_array, value))}]"
    return rough_text(value, 10)
