"""Turn numerical interior points into exact ones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from exactfr.arith.definite import Factor, Gram
from exactfr.arith.elimination import Elimination
from exactfr.arith.rational import ONE, ZERO, magnitude, rational
from exactfr.arith.sparse import Vector, added, dot, sparse
from exactfr.model.cones import Product
from exactfr.search.conic.factors import interior_factors, lower_rows
from exactfr.search.conic.layout import Layout, Piece
from exactfr.search.conic.system import Element
from exactfr.search.numeric.groups import Indices, Lorentzes, Matrices
from exactfr.search.numeric.path import Reals
from exactfr.search.numeric.wide import Array

_GRAM_ORDER = 48
"""From this order on, a dense matrix is stored as its factor, which the checker need not multiply out."""


@dataclass(frozen=True)
class Interior:
    """An exact element, and the factors that prove its vector interior."""

    element: Element
    factors: dict[int, Factor]


def exponents(values: Reals) -> Indices:
    """About the base-2 logarithm of each entry's size; very negative for 0."""
    if values.dtype != object:
        return np.where(values != 0, np.frexp(values)[1].astype(np.int64), -(1 << 30))
    return np.array([magnitude(rational(value)) + 1 if value else -(1 << 30) for value in values], np.int64)


def on_grid(values: Reals, units: Indices, shifts: Indices) -> list[fmpq]:
    """Each value rounded to a multiple of 2^unit, and then multiplied by 2^shift."""
    powers = {power: fmpq(2) ** power for power in {*(units + shifts).tolist(), *(-units).tolist()}}
    if values.dtype == object:
        counts = [(rational(v) * powers[-u]).round() for v, u in zip(values, units.tolist(), strict=True)]
    else:
        counts = list(map(int, np.rint(np.ldexp(values, -units)).tolist()))
    return [powers[power] * count for count, power in zip(counts, (units + shifts).tolist(), strict=True)]


def round_coefficients(values: Reals, shifts: Indices, unit: int) -> Vector:
    """Exact coefficients: the values on a grid of 2^unit, each multiplied by 2^shift."""
    return sparse(on_grid(values, np.full(len(values), unit), shifts))


@dataclass(frozen=True)
class Equations:
    """Exact equations <row, y> = target on a cone, with the elimination of their rows."""

    cone: Product
    rows: Sequence[Vector]
    targets: Vector
    elimination: Elimination
    numbers: Sequence[int]
    """The number that each row has in the elimination."""

    def correct(self, element: Element) -> Element:
        """Change a few entries so that the equations hold."""
        seen = self.cone.weighted(self.cone.with_grams(element.values, element.grams, self.rows))
        missing = {
            number: self.targets.get(i, ZERO) - dot(row, seen)
            for i, (number, row) in enumerate(zip(self.numbers, self.rows, strict=True))
        }
        change = self.elimination.solve(missing)
        weights = self.cone.weighted(dict.fromkeys(change, ONE))
        change = {index: value / weights[index] for index, value in change.items()}
        return Element(added(element.values, ONE, change), element.grams)


def round_vector(
    layout: Layout, x: Reals, equations: Equations, bits: int, *, shift: int = 0, compact: bool = False
) -> Interior | None:
    """An exact interior solution near 2^shift x, keeping `bits` bits relative to the diagonal.

    With `compact`, large dense matrices are given as Gram terms.
    """
    places, units = [], []
    # A Gram term can only be scaled by a square.
    x, shift = x * (1 + shift % 2), shift - shift % 2
    roots: dict[int, list[tuple[Piece, Array]]] = {}
    for piece in layout.pieces:
        here, order = np.arange(piece.span.start, piece.span.stop), len(piece.members)
        if piece.kind is Matrices:
            matrix = x[piece.span].reshape(order, order)
            halves = exponents(matrix.diagonal())
            grid = (np.add.outer(halves, halves) // 2 - bits).clip(min=-(1 << 24))
            keep = np.triu(np.ones((order, order), bool))
            if x.dtype != object:
                keep &= np.abs(matrix) > np.ldexp(0.5, grid)
                if compact and order >= _GRAM_ORDER and keep.sum() > 8 * order:
                    if (root := _split_off_gram(matrix)) is None:
                        return None
                    roots.setdefault(piece.block, []).append((piece, root))
                    keep, grid = np.eye(order, dtype=bool), np.diag(exponents(matrix.diagonal()) - 20)
            places.append(here[keep.ravel()])
            units.append(grid[keep])
        else:
            sizes = exponents(x[piece.span]).clip(min=-(1 << 24))
            places.append(here)
            units.append((np.full(order, sizes[0]) if piece.kind is Lorentzes else sizes) - bits)
    chosen = np.concatenate(places)
    inside = layout.positions[chosen] < equations.cone.width
    chosen = chosen[inside]
    values = on_grid(x[chosen], np.concatenate(units)[inside], layout.shifts[chosen] + shift)
    entries = {
        index: value for index, value in zip(layout.positions[chosen].tolist(), values, strict=True) if value
    }
    grams = {block: _gram(layout, block, found, shift // 2) for block, found in roots.items()}
    element = equations.correct(Element(layout.dual_vector(entries), grams))
    factors = interior_factors(equations.cone, element.values)
    return None if factors is None else Interior(element, factors)


def _split_off_gram(matrix: Array) -> Array | None:
    """Write the matrix as L L' plus a positive diagonal, which is left in its place."""
    scales = np.sqrt(np.abs(matrix.diagonal()))
    unit = matrix / np.outer(scales, scales)
    margin = 0.75 * np.linalg.eigvalsh(unit)[0]
    if not margin > 1e-15:
        return None
    try:
        root = np.linalg.cholesky(unit - margin * np.eye(len(unit)))
    except np.linalg.LinAlgError:
        return None
    matrix[:] = np.diag(margin * scales**2)
    step = 2.0 ** -min(52, math.ceil(math.log2(len(unit) / margin)) + 8)
    grid = np.ldexp(step, np.frexp(scales)[1])[:, None]
    return np.c_[grid, np.rint(root * scales[:, None] / grid)]


def _gram(layout: Layout, block: int, roots: list[tuple[Piece, Array]], shift: int) -> Gram:
    """The block's Gram term. Its pieces share columns, since no data see entries between pieces."""
    order = layout.cone.blocks[block].size
    scales: list[fmpq] = [ONE] * order
    rows: list[Sequence[int]] = [[]] * order
    for piece, root in roots:
        powers = (layout.member_shifts(piece) + shift).tolist()
        for i, power, grid, row in zip(
            piece.members, powers, root[:, 0], lower_rows(root[:, 1:]), strict=True
        ):
            scales[i], rows[i] = rational(grid) * fmpq(2) ** power, row
    return Gram(tuple(scales), tuple(rows))
