"""Hypothesis strategies for convex programs whose answers are planted, and whose data are exact in doubles.

>>> from hypothesis import find
>>> example = find(semidefinite_programs(status="weakly_infeasible"), lambda example: True)
>>> example.data.cones, example.data.A.shape
((PSD(size=1), PSD(size=2)), (5, 2))

Every block, size and entry is a choice of Hypothesis's own. So examples shrink toward the first allowed
statuses and values, short chains, no scrambling, few and small blocks, and few and small entries.

An option that is None is drawn, and `status`, `value` and `steps` also take a collection to draw from.
Options that no problem fits raise InputError. docs/strategies.md describes them all.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from exactfr.model.cones import PSD, Nonnegative, SecondOrder
from exactfr.model.conic import SideName
from exactfr.strategies.conic import conic_recipe
from exactfr.strategies.copositive import copositive_recipe
from exactfr.strategies.data import ConicData
from exactfr.strategies.example import Example
from exactfr.strategies.recipes import Counts, Names, strategy

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = [
    "ConicData",
    "Example",
    "copositive_programs",
    "linear_programs",
    "second_order_programs",
    "semidefinite_programs",
]

Face = Sequence[tuple[int, int]] | None


def linear_programs(
    *,
    status: Names = None,
    value: Names = None,
    face: Face = None,
    side: SideName | None = "primal",
    scrambled: bool | None = None,
    size: int = 3,
    spread: int = 0,
    full_rank: bool = False,
) -> SearchStrategy[Example]:
    """Equations and inequalities. With `face=[(5, 2)]`, three of five inequalities are never strict."""
    return strategy(conic_recipe(Nonnegative, **locals()), "linear_programs")


def second_order_programs(
    *,
    status: Names = None,
    value: Names = None,
    steps: Counts = None,
    face: Face = None,
    side: SideName | None = "primal",
    scrambled: bool | None = None,
    size: int = 3,
    spread: int = 0,
    full_rank: bool = False,
) -> SearchStrategy[Example]:
    """Second-order cones, and perhaps linear constraints. A cone's rank is 2, 1 for a ray, or 0."""
    return strategy(conic_recipe(SecondOrder, **locals()), "second_order_programs")


def semidefinite_programs(
    *,
    status: Names = None,
    value: Names = None,
    steps: Counts = None,
    face: Face = None,
    gap: int | Fraction | str | None = None,
    side: SideName | None = "primal",
    scrambled: bool | None = None,
    size: int = 3,
    spread: int = 0,
    full_rank: bool = False,
) -> SearchStrategy[Example]:
    """PSD blocks, and perhaps linear constraints. `face` lists the order and the rank of each block."""
    return strategy(conic_recipe(PSD, **locals()), "semidefinite_programs")


def copositive_programs(
    *,
    status: Names = None,
    value: Names = None,
    steps: Counts = None,
    scrambled: bool | None = None,
    size: int = 3,
) -> SearchStrategy[Example]:
    """One or two copositive blocks. Each of the `steps` finds one more immobile index of the first."""
    return strategy(copositive_recipe(**locals()), "copositive_programs")
