"""An extended program's result in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from exactfr.results.decimals import decimal_text, enclosure_text, short_text
from exactfr.results.prose import MEANING, heading, indented
from exactfr.results.smooth.parts import Constant, Number, nearest

if TYPE_CHECKING:
    from exactfr.results.extended.side import ExtendedSide, RuleJudgement, Values

_MOST_SHOWN = 12
_LONGEST = 60
_MEANING = MEANING | {
    "weakly_feasible": "Feasible points exist, but none meets every inequality strictly.",
    "feasible": "A feasible point was verified.",
}
_DUAL_MEANING = _MEANING | {
    "strictly_feasible": "Some multiplier meets every inequality strictly.",
    "weakly_feasible": "Multipliers exist, but none meets every inequality strictly.",
    "strongly_infeasible": "No multipliers exist, so the primal is unbounded unless it is infeasible.",
}


def shown(values: Values) -> str:
    """The first entries by name. `~` marks a number that is rounded for display."""
    entries = [f"{name} {_equals(x)}" for name, x in zip(values.names, values.x[:_MOST_SHOWN], strict=False)]
    more = len(values.x) - _MOST_SHOWN
    return ", ".join(entries) + (f" and {more} more" if more > 0 else "")


def _equals(x: Number) -> str:
    exact = short_text(x) if isinstance(x, Fraction) else x.text if len(x.text) <= _LONGEST else None
    return f"= {exact}" if exact else f"~ {decimal_text(nearest(x), 10)}"


def describe(side: ExtendedSide) -> str:
    lines = [(_MEANING if side.name == "primal" else _DUAL_MEANING)[side.status]]
    listed = {"Domain": side.domain, "Always tight": side.implicit_equalities, "In conflict": side.conflict}
    for title, names in listed.items():
        if names:
            more = f"; and {len(names) - _MOST_SHOWN} more, which --json lists" * (len(names) > _MOST_SHOWN)
            lines.append(f"{title}: {'; '.join(name[:_LONGEST] for name in names[:_MOST_SHOWN])}{more}.")
    if not side.status.endswith("infeasible"):
        lines += _optimum(side)
    if side.judgement is not None:
        lines += _judgement(side.judgement)
    return "\n".join([heading(side.name, side.status), *map(indented, lines)])


def _optimum(side: ExtendedSide) -> Iterator[str]:
    if (value := side.value) is None or (
        not value.is_exact and isinstance(value.lower, float) and isinstance(value.upper, float)
    ):
        return
    if value.is_exact and isinstance(value.lower, float):
        yield f"Unbounded: the objective goes to {value.lower}."
        if side.ray is not None:
            yield f"Improving ray: {shown(side.ray)}."
        return
    exact = side.exact_value
    if isinstance(exact, Constant) and len(exact.text) <= _LONGEST:
        yield f"Optimal value: exactly {exact.text} (about {decimal_text(exact.near)})."
    else:
        yield f"Optimal value: {enclosure_text(value.lower, value.upper)}."
    if value.attained is False:
        yield "No point attains it."
    is_optimal = side.is_point_optimal
    if side.point is not None and 0 < len(side.point.x) <= _MOST_SHOWN:
        noun = "point" if side.name == "primal" else "multipliers"
        yield f"{'Optimal' if is_optimal else 'Feasible'} {noun}: {shown(side.point)}."
    has_no_dual = side.name == "primal" and not (side.problem.is_elqp and side.convex)
    if has_no_dual and side.multiplier is not None and 0 < len(side.multiplier.x) <= _MOST_SHOWN:
        yield f"Multipliers: {shown(side.multiplier)}."


def _judgement(found: RuleJudgement) -> Iterator[str]:
    if not found.feasible:
        yield (
            "The given point is not feasible."
            if found.feasible is False
            else "The given point is not proved feasible."
        )
        return
    yield {
        True: "The given point is optimal.",
        False: "The given point is feasible, but it is not optimal.",
        None: "The given point is feasible, but whether it is optimal is not proved.",
    }[found.optimal]
    if found.abnormal is not None:
        yield f"The constraint qualification fails there, with {shown(found.abnormal)}."
    else:
        yield f"The constraint qualification {'holds there' if found.qualification else 'is not settled'}."
    if found.multiplier is not None:
        yield "The multiplier rule holds" + (
            f", with {shown(found.multiplier)}." if found.multiplier.x else "."
        )
    elif found.classical_multiplier is None:
        yield "The multiplier rule is not settled."
    else:
        yield "No multiplier meets the rule" + (
            ", so it is not even a local optimum." if found.qualification else "."
        )
    if found.saddle:
        yield "The pair is a saddle point of the Lagrangian."
