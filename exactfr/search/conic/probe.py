"""The auxiliary program that tells whether a system, or its alternative, has an interior point.

For generators B_i, the identity e and its trace n, the program and its dual are

    minimise v      subject to  <B_i, X + (1 - v) e> = 0,  <e, X> = n,  X in K,  v >= 0
    maximise <e, S> + n t   subject to  S - t e in K,  <e, S> <= 1,  S in the span of the B_i.

Both are strictly feasible at X = e, v = 2, S = 0, t = -1. If v falls below 1, then X + (1 - v) e
is interior and orthogonal to the generators. If t rises above 0, S is interior and spanned by
them. Otherwise X and S tend to boundary members of maximal rank.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from flint import fmpq

from exactfr.arith.rational import ONE, ZERO
from exactfr.arith.sparse import dot, sparse
from exactfr.model.cones import Face, Nonnegative, Product
from exactfr.search.conic.factors import interior_factors
from exactfr.search.conic.guess import guess_faces, log2
from exactfr.search.conic.layout import Layout
from exactfr.search.conic.rounding import Equations, Interior, exponents, round_coefficients, round_vector
from exactfr.search.conic.system import Element, Restriction, System
from exactfr.search.numeric.ipm import Iterate
from exactfr.search.numeric.path import Goal, Reals, Snapshot, trace


class Probe:
    """The auxiliary program of a restricted system."""

    def __init__(self, restriction: Restriction) -> None:
        self.system = system = restriction.system
        self.equations = Equations(
            system.cone, system.generators, {}, restriction.elimination, restriction.kept
        )
        last = system.cone.width
        self.layout = layout = Layout(Product((*system.cone, Nonnegative(1))), system.generators)
        identity, dual_identity = layout.identity(), layout.dual_identity()
        del identity[last]
        traces = sparse(-dot(generator, dual_identity) for generator in system.generators)
        rows = [row | {last: traces[i]} if i in traces else row for i, row in enumerate(system.generators)]
        self.degree = layout.space.degree - 1
        self.scaled = layout.program(
            [*rows, identity], traces | {len(rows): fmpq(self.degree)}, {last: ONE}, balance=False
        )
        self.v = int(layout.places(last))
        self.tau = None if system.tau is None else int(layout.places(system.tau))

    def path(self, max_depth: float) -> Iterator[Snapshot]:
        identity = self.layout.space.identity
        x, y = identity.copy(), np.zeros(self.scaled.program.count)
        x[self.v], y[-1] = 2.0, -1.0
        return trace(self.scaled.program, Iterate(x, y, identity, 0.0, 0.0), Goal(max_depth))

    def margin(self, snapshot: Snapshot, *, spanned: bool) -> float | None:
        """The logarithm of the distance to the boundary, if one side is clearly interior."""
        t = snapshot.y[-1] * self.degree
        if spanned:
            margin = log2(t) - 2 * math.log2(self.degree)
        else:
            margin = log2(1 - snapshot.x[self.v])
            if snapshot.frame is not None and margin < -30:
                # Large entries of X have the relative error of doubles. By duality, 1 - v >= -nt - gap.
                margin = log2(-t) - 1 if log2(-t) > 2 - snapshot.depth else -math.inf
        clear = (log2(t) if spanned else margin) > max(-snapshot.depth - 2, 8 - snapshot.bits)
        return margin if clear else None

    def round(self, snapshot: Snapshot, margin: float, *, spanned: bool, compact: bool) -> Interior | None:
        """An exact interior member, with as few digits as will do, and with tau = 1 if it has one."""
        least = max(4, int(-margin))
        attempts = [least + 2, least + 14, snapshot.bits] if snapshot.frame is None else [snapshot.bits]
        for bits in sorted({min(bits, snapshot.bits) for bits in attempts}):
            found = self._spanned(snapshot, bits) if spanned else self._orthogonal(snapshot, bits, compact)
            if found is not None:
                return found
        return None

    def _spanned(self, snapshot: Snapshot, bits: int) -> Interior | None:
        weights, shift = -snapshot.y[:-1], 0
        if self.tau is not None:
            weights = weights / (snapshot.s[self.tau] + snapshot.y[-1])
            shift = int(self.layout.shifts[self.tau])
        unit = int(exponents(weights).max()) - bits
        element = Element(round_coefficients(weights, self.scaled.row_shifts[:-1] + shift, unit))
        vector = self._side(spanned=True).vector(element)
        if self.system.tau is not None:
            if (tau := vector.get(self.system.tau, ZERO)) <= 0:
                return None
            if tau != 1:
                element = Element({index: value / tau for index, value in element.values.items()})
                vector = {index: value / tau for index, value in vector.items()}
        factors = interior_factors(self.system.cone, vector)
        return None if factors is None else Interior(element, factors)

    def _orthogonal(self, snapshot: Snapshot, bits: int, compact: bool) -> Interior | None:
        x: Reals = snapshot.accurate_x().copy()
        x[np.flatnonzero(self.layout.space.identity)] += 1 - x[self.v]
        shift = 0
        if self.tau is not None:
            shift = -int(self.layout.shifts[self.tau])
            x = x / x[self.tau]
        return round_vector(self.layout, x, self.equations, bits, shift=shift, compact=compact)

    def _side(self, *, spanned: bool) -> System:
        return self.system if self.system.spanned == spanned else self.system.alternative

    def faces(self, snapshot: Snapshot) -> Iterator[Face]:
        """Guesses at the least face that holds the alternative's members."""
        dual = self.system.spanned
        point = snapshot.x if dual else snapshot.s
        return guess_faces(self.layout, self.system.cone, point, snapshot.bits, dual=dual)
