"""Copositive programs with rational data whose immobile indices are irrational by construction."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class PlantedRoot:
    """The parts of a model in which every feasible x1 is the positive root of x^degree = power."""

    variables: list[str]
    constraints: list[str]
    power: int


def with_root(rng: Random, degree: int, *, rounds: int = 1, free: bool = False) -> PlantedRoot:
    """A log-convex sequence with x0 = 1 that grows by `power` in each period, and so is geometric.

    With two `rounds`, a row of the first immobile index gives v >= x1, and only then does v^2 <= x2
    have an immobile index. With `free`, there are also y and z, with y, z >= 0 and y z >= x1^2.

    >>> with_root(Random(0), 3).variables
    ['x1', 'x2']
    """
    if degree < 2 or rounds not in (1, 2):
        raise ValueError("the degree must be at least 2, and the rounds 1 or 2")
    power = rng.choice((2, 3, 5, 6, 7))
    variables = [f"x{k}" for k in range(1, degree)]
    x = ["1", *variables, str(power), f"{power}*x1"]
    blocks = [[[x[k - 1], f"-{x[k]}"], [f"-{x[k]}", x[k + 1]]] for k in range(1, degree + 1)]
    if rounds == 2:
        variables.append("v")
        blocks[0] = [["1", "-x1", "-1"], ["-x1", x[2], "v"], ["-1", "v", "2"]]
        blocks.append([["1", "-v"], ["-v", x[2]]])
    if free:
        variables += ["y", "z"]
        blocks.append([["y", "-x1"], ["-x1", "z"]])
    return PlantedRoot(variables, [_disguised(rng, block) for block in blocks], power)


def _disguised(rng: Random, block: list[list[str]]) -> str:
    """A permutation and a positive scaling keep copositivity, and move the indices."""
    scales = {k: rng.randint(1, 3) for k in rng.sample(range(len(block)), len(block))}
    rows = (", ".join(f"{a * b}*({block[i][j]})" for j, b in scales.items()) for i, a in scales.items())
    return f"copositive([{', '.join(f'[{row}]' for row in rows)}])"
