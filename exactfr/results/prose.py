"""A result in plain words: what was proved, and what it means for a solver."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from exactfr.results.blocks import BlockFace, fraction
from exactfr.results.decimals import algebraic_text, decimal_text, enclosure_text, short_text
from exactfr.results.family import presentation_of
from exactfr.text import RELAXED, counted, printable, unfinished

if TYPE_CHECKING:
    from exactfr.results.result import Result
    from exactfr.results.side import Point, PointJudgement, SideResult, Value

_WIDTH = 100
_MOST_BLOCKS = 8
_MOST_VARIABLES = 12
_LONGEST_LABEL = 60

MEANING = {
    "strictly_feasible": "Slater's condition holds, so the constraints need no reduction.",
    "weakly_feasible": (
        "Feasible points exist, but Slater's condition fails. A solver may lose accuracy or report a "
        "wrong value, and multipliers may not exist. Regularizing restores the condition."
    ),
    "strongly_infeasible": "There is no feasible point. A Farkas ray shows it, and a solver can find one.",
    "weakly_infeasible": (
        "There is no feasible point, yet some points miss by less than any tolerance, and no Farkas ray "
        "exists. A solver may report success or stall."
    ),
    "feasible": "A feasible point was verified. Whether Slater's condition holds is not proved.",
    "infeasible": "There is no feasible point. Whether a Farkas ray exists is not proved.",
    "undecided": "Neither feasibility nor infeasibility is proved.",
}
_ONLY_LINEAR = (
    "Some linear inequalities hold with equality at every feasible point. That causes no duality gap, "
    "but an interior-point solver does better with them as equations."
)


def describe(result: Result) -> str:
    """The text that the command prints."""
    lines = [describe_findings(result)]
    return "\n".join([*lines, unfinished(result.reason)] if result.reason else lines)


def describe_findings(result: Result) -> str:
    """What is proved, without the reason why there is no more."""
    remarks = presentation_of(result.problem.kind).remarks(result)
    return "\n".join([*preamble(result), *map(str, result.sides), *remarks])


def preamble(result: Result) -> Iterator[str]:
    """The verdict on a solver's claim, and how the problem differs from the one that was given."""
    if (verdict := result.verdict) is not None:
        yield f"Claim {verdict.claim}. The solver said: {verdict.said}."
        yield indented(verdict.explanation)
    if result.problem.relaxed:
        yield RELAXED
    if (snapped := result.problem.snapped) is not None:
        within = decimal_text(fraction(snapped))
        yield f"The data were snapped to the simplest rationals within {within}, and this is about those."


def describe_side(side: SideResult) -> str:
    """The paragraph about one side."""
    steps = f", after {counted(side.steps, 'reduction step')}" if side.steps else ""
    only_linear = side.status == "weakly_feasible" and side.finding.enclosure.slater
    lines = [_ONLY_LINEAR if only_linear else MEANING[side.status]]
    if not side.status.endswith("infeasible"):
        lines += _face(side)
        lines += _optimum(side, side.value) if side.value else ()
    if side.judgement is not None:
        lines.append(judgement_text(side.judgement))
    heading = f"{side.name.capitalize()}: {side.status.replace('_', ' ')}{steps}."
    return "\n".join([heading, *map(indented, lines)])


def indented(text: str, indent: str = "  ") -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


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
    attained = {True: ", attained", False: ", not attained", None: ""}[value.attained]
    where = algebraic_text(value.algebraic) if value.algebraic else enclosure_text(value.lower, value.upper)
    yield f"Optimal value: {where}{attained}."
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
        f"{name} = {exact}" if (exact := short_text(number)) else f"{name} ~ {decimal_text(number, 10)}"
        for name, number in zip(names, point.x or (), strict=True)
    )


def judgement_text(judgement: PointJudgement) -> str:
    if not judgement.feasible:
        return "The given point is not feasible."
    if not judgement.optimal:
        rest = "whether it is optimal is not proved" if judgement.optimal is None else "it is not optimal"
        return f"The given point is feasible, but {rest}."
    multiplier = {
        True: "It has a classical multiplier, so the KKT conditions hold.",
        False: "No classical multiplier exists, so the KKT conditions cannot show it.",
        None: "Whether it has a classical multiplier is not proved.",
    }
    return f"The given point is optimal. {multiplier[judgement.classical_multiplier]}"
