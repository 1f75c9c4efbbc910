"""The kinds of problem by name, each with the recipe that a campaign draws from."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from exactfr.model.cones import PSD, Cone, Nonnegative, SecondOrder
from exactfr.strategies.conic import conic_recipe
from exactfr.strategies.copositive import copositive_recipe
from exactfr.strategies.recipes import Recipe

CONES: dict[str, type[Cone]] = {"linear": Nonnegative, "second_order": SecondOrder, "semidefinite": PSD}
_OTHERS: dict[str, Callable[..., Recipe]] = {"copositive": copositive_recipe}
KINDS = (*CONES, *_OTHERS)


@cache
def recipe_of(kind: str, size: int, spread: int, full_rank: bool) -> Recipe:
    """A quarter of the problems are ordinary, since a solver has least excuse on those."""
    if kind in _OTHERS:
        return _OTHERS[kind](size=size)
    make = partial(conic_recipe, CONES[kind], side=None, size=size, spread=spread, full_rank=full_rank)
    ordinary, general = make(status="strictly_feasible", value="rational"), make()
    return lambda rng: (general if rng.randint(0, 3) else ordinary)(rng)
