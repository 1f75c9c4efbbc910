"""One side of a conic problem in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from exactfr.results.blocks import BlockFace
from exactfr.results.decimals import equals_text
from exactfr.results.prose import ATTAINED, MEANING, heading, indented, judgement_text, value_text

if TYPE_CHECKING:
    from exactfr.results.side import Point, SideResult, Value

_MOST_BLOCKS = 8
_MOST_VARIABLES = 12
_LONGEST_LABEL = 60
_ONLY_LINEAR = (
    "Some linear inequalities hold with equality at every feasible point. That causes no duality gap, "
    "but an interior-point solver does better with them as equations."
)


def describe_side(side: SideResult) -> str:
    """The paragraph about one side."""
    only_linear = side.status == "weakly_feasible" and side.finding.enclosure.slater
    lines = [_ONLY_LINEAR if only_linear else MEANING[side.status]]
    if not side.status.endswith("infeasible"):
        lines += _face(side)
        lines += _optimum(side, side.value) if side.value else ()
    if side.judgement is not None:
        lines.append(judgement_text(side.judgement))
    return "\n".join([heading(side.name, side.status, side.steps), *map(indented, lines)])


def _face(side: SideResult) -> Iterator[str]:
    whole = side.finding.feasibility.chain.faces[0].ranks
    shrunk = [number for number, block in enumerate(side.face) if block.rank < whole[number]]
    if not shrunk:
        return
    title = "Minimal face" if side.is_classified else "Face so far"
    yield f"{title} ({len(shrunk)} of {len(whole)} blocks reduced):" if len(whole) > 1 else f"{title}:"
    for number in shrunk[:_MOST_BLOCKS]:
        yield f"  {_block_name(side, number)}: {_block_face(side.face[number])}"
    if rest := shrunk[_MOST_BLOCKS:]:
        lost = sum(whole[number] - side.face[number].rank for number in rest)
        yield f"  and {len(rest)} more, whose ranks fall by {lost} in all"
    if side.is_classified and not side.is_rational:
        yield "This face is irrational: rounding the data or a point, however finely, can lose feasibility."


def _block_name(side: SideResult, number: int) -> str:
    if not (label := side.face[number].label):
        return f"block {number + 1}"
    label = " ".join(label.split())
    label = label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 3]}..."
    return label if side.name == "primal" else f"multiplier of {label}"


def _block_face(block: BlockFace) -> str:
    if block.cone == "psd":
        return f"rank {block.rank} of {block.size}"
    if block.cone != "nonnegative" and block.rank > 1:
        return f"confined to a flat face of dimension {block.rank}"
    if block.cone != "nonnegative":
        return "confined to one ray of the cone" if block.rank else "confined to the tip of the cone"
    if block.size == 1:
        return "never strict"
    tight = [str(row + 1) for row in range(block.size) if row not in block.space.position]
    which = (
        f" ({'row' if len(tight) == 1 else 'rows'} {', '.join(tight)})" if len(tight) <= _MOST_BLOCKS else ""
    )
    return f"{len(tight)} of {block.size} inequalities never strict{which}"


def _optimum(side: SideResult, value: Value) -> Iterator[str]:
    if value.is_exact and isinstance(value.lower, float):
        yield f"Unbounded: the objective goes to {value.lower}."
        if side.ray is None:
            yield "This is proved without an improving ray. Where none exists, a solver may not notice."
        else:
            yield f"Improving ray: {_coordinates(side.ray) or 'in the certificate'}."
        return
    if value.lower == -math.inf and value.upper == math.inf:
        return
    yield f"Optimal value: {value_text(value)}{ATTAINED[value.attained]}."
    if value.attained is False:
        yield "Points come arbitrarily near this value only by growing without bound, as a solver's will."
    if (point := side.optimal_point or side.point) is not None and (coordinates := _coordinates(point)):
        yield f"{'Optimal point' if side.optimal_point else 'Best feasible point found'}: {coordinates}."


def _coordinates(point: Point) -> str | None:
    """A small point by its variables. `~` marks a number that is rounded for display."""
    count = len(point.problem.columns)
    if not 0 < count <= _MOST_VARIABLES or point.form != "inequality":
        return None
    letter = "x" if point.problem.primal == "inequality" else "y"
    names: Sequence[str] = point.problem.variables or [f"{letter}{j + 1}" for j in range(count)]
    return ", ".join(
        f"{name} {equals_text(number)}" for name, number in zip(names, point.x or (), strict=True)
    )
