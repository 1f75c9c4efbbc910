"""A predictor-corrector interior-point method with Nesterov-Todd scaling, for the pair

    minimise <c, x> subject to Ax = b, x in K        maximise b'y subject to s = c - A'y in K.

It runs in doubles. `zoom` gives it any precision, by changing the coordinates exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.linalg import LinAlgError

from exactfr.search.numeric.groups import Scaling, Space
from exactfr.search.numeric.wide import Array

_MAX_ITERATIONS = 150


class Newton(Protocol):
    """The factored Newton system at one scaling G, for the scaled matrix B = AG."""

    condition: float
    """A lower estimate of the condition number of what was factored."""

    def project(self, vector: Array, residual: Array) -> tuple[Array, Array]:
        """The y, and B'y, for which B (vector + B'y) = residual."""

    def predict(self, x: Array, shift: Array | None, residual: Array) -> Array:
        """B'y, as `project` gives it for minus the centre minus `shift`."""

    def lift(self, scaled: Array, y: Array, residual: Array) -> tuple[Array, Array]:
        """The step G * scaled, corrected together with y so that A times it is the residual."""


class Constraints(Protocol):
    """The matrix A."""

    def apply(self, x: Array) -> Array: ...

    def adjoint(self, y: Array) -> Array: ...

    def newton(self, scaling: Scaling) -> Newton: ...


@dataclass(frozen=True)
class Program:
    space: Space
    constraints: Constraints
    b: Array
    c: Array


@dataclass(frozen=True)
class Iterate:
    """Interior points x and s, which need not satisfy the equations."""

    x: Array
    y: Array
    s: Array
    primal_lag: float = 1.0
    """The part of the starting point's residual in Ax = b that is left."""
    dual_lag: float = 1.0

    @property
    def gap(self) -> float:
        return float(self.x @ self.s)


def follow(program: Program, start: Iterate, floor: Callable[[], float]) -> Iterator[Iterate]:
    """Iterates along the central path, for as long as doubles allow progress.

    No step aims at a gap below `floor()`: a point that is nearer the boundary than it need be is
    harder to prove interior.
    """
    point, stalls = start, 0
    try:
        scaling = Scaling(program.space, point.x, point.s)
        for _ in range(_MAX_ITERATIONS):
            point, scaling, length = _advance(program, point, scaling, floor())
            yield point
            stalls = stalls + 1 if length < 0.02 else 0
            if stalls == 3 or not 1e-200 < point.gap < 1e200:
                return
    except LinAlgError:
        return


def _reach(least: float) -> float:
    """How far a step can go in the cone, given its least eigenvalue relative to the point."""
    return -1 / least if least < -1e-9 else 1e9


def _advance(
    program: Program, point: Iterate, scaling: Scaling, floor: float
) -> tuple[Iterate, Scaling, float]:
    space, constraints, centre = program.space, program.constraints, scaling.centre
    newton = constraints.newton(scaling)
    primal_residual = program.b - constraints.apply(point.x)
    dual_residual = program.c - constraints.adjoint(point.y) - point.s
    shift = scaling.forward(dual_residual) if point.dual_lag else None
    gap = point.gap

    ds = -newton.predict(point.x, shift, primal_residual)
    if shift is not None:
        ds += shift
    dx = -centre - ds
    low, high = scaling.spectrum(ds)
    primal, dual = min(1.0, _reach(-1 - high)), min(1.0, _reach(low))
    predicted = float((centre + primal * dx) @ (centre + dual * ds)) / gap
    centring = min(1.0, max(predicted, 1e-4) ** max(1.0, 3 * min(primal, dual) ** 2))
    centring = min(4.0, max(centring, floor / gap))
    if centring > 0.8:
        dx = np.zeros_like(dx)

    target = scaling.quotient(centring * gap / space.degree * space.identity - scaling.product(dx, ds))
    target -= centre
    dy, image = newton.project(target if shift is None else target - shift, primal_residual)
    ds = -image if shift is None else shift - image
    dx = target - ds
    primal, dual = _reach(scaling.spectrum(dx)[0]), _reach(scaling.spectrum(ds)[0])
    damping = 0.9 + 0.09 * min(1.0, primal, dual)
    primal, dual = min(1.0, damping * primal), min(1.0, damping * dual)
    dx, dy = newton.lift(dx, dy, primal_residual)
    space.symmetric(dx)
    ds = dual_residual - constraints.adjoint(dy)
    for _ in range(4):
        x, s = point.x + primal * dx, point.s + dual * ds
        try:
            following = Scaling(space, x, s)
        except LinAlgError:
            primal, dual = 0.7 * primal, 0.7 * dual
            continue
        lags = point.primal_lag * (1 - primal), point.dual_lag * (1 - dual)
        return Iterate(x, point.y + dual * dy, s, *lags), following, max(primal, dual)
    raise LinAlgError("no step stays interior")
