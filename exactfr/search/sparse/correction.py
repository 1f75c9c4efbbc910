"""Exact solutions of sparse equations near an approximate one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from exactfr.arith.elimination import Elimination
from exactfr.arith.rational import ONE, ZERO, magnitude
from exactfr.arith.sparse import Vector, added, dots, sparse
from exactfr.search.sparse.arithmetic import exact

_ROUNDS = (3, 12)
"""How many more steps of least squares come before each further attempt."""


class Corrector:
    """The equations dot(rows[i], x) == targets[i]."""

    def __init__(self, rows: Sequence[Vector], targets: Vector) -> None:
        self.rows, self.targets = rows, targets

    @cached_property
    def _elimination(self) -> Elimination:
        return Elimination(self.rows)

    def _missing(self, x: Vector) -> Vector:
        return added(self.targets, -ONE, sparse(dots(self.rows, x)))

    def corrected(self, x: Vector) -> Vector | None:
        """The solution that differs from x only at the pivots, or None if there is no solution."""
        if not (missing := self._missing(x)):
            return x
        x = added(x, ONE, self._elimination.solve(missing))
        is_consistent = len(self._elimination.independent) == len(self.rows) or not self._missing(x)
        return x if is_consistent else None

    def solutions(self, x: Vector) -> Iterator[Vector]:
        """Solutions that are nearer and nearer to x.

        The pivots may have little room, and may magnify the residual. So later attempts first shrink
        it, by steps that move each entry in proportion to its size.
        """
        if (found := self.corrected(x)) is None:
            return
        yield found
        if found is x or (least_squares := self._least_squares(x)) is None:
            return
        for rounds in _ROUNDS:
            for _ in range(rounds):
                x = added(x, ONE, least_squares.step(self._missing(x)))
            if (found := self.corrected(x)) is not None:
                yield found

    def _least_squares(self, x: Vector) -> _LeastSquares | None:
        try:
            return _LeastSquares({i: self.rows[i] for i in self._elimination.independent}, x)
        except (RuntimeError, OverflowError):
            return None


class _LeastSquares:
    """Solutions of least norm in doubles, with each unknown measured by its size in x."""

    def __init__(self, rows: dict[int, Vector], x: Vector) -> None:
        from scipy import sparse as matrices
        from scipy.sparse.linalg import splu

        self._numbers, self._columns = list(rows), sorted(set().union(*rows.values()))
        sizes = np.array([abs(float(x.get(column, ZERO))) for column in self._columns])
        self._sizes = np.sqrt(sizes / (sizes.max() or 1) + 1e-16)
        places = np.searchsorted(self._columns, [column for row in rows.values() for column in row])
        values = np.array([float(value) for row in rows.values() for value in row.values()])
        starts = np.cumsum([0, *map(len, rows.values())])
        matrix = matrices.csr_matrix((values * self._sizes[places], places, starts))
        self._scales = 1 / np.maximum.reduceat(np.abs(matrix.data), starts[:-1])
        matrix = matrices.diags(self._scales) @ matrix
        system = matrices.bmat([[1e-3 * matrices.identity(len(sizes)), matrix.T], [matrix, None]], format="csc")
        self._factors: Any = splu(system, diag_pivot_thresh=0.01)

    def step(self, missing: Vector) -> Vector:
        unit = fmpq(2) ** max(map(magnitude, missing.values()), default=0)
        side = np.array([float(missing.get(i, ZERO) / unit) for i in self._numbers]) * self._scales
        found = self._factors.solve(np.r_[0 * self._sizes, side])[: len(self._sizes)] * self._sizes
        pairs = zip(self._columns, np.nan_to_num(found).tolist(), strict=True)
        return {column: exact(value) * unit for column, value in pairs if value}


def shortened(x: Vector, bits: int) -> Vector:
    """The vector on a grid of `bits` bits below its largest entry."""
    unit = fmpq(2) ** (max(map(magnitude, x.values()), default=0) - bits)
    return {index: count * unit for index, value in x.items() if (count := round(value / unit))}
