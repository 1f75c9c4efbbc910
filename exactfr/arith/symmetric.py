"""Symmetric rational matrices, stored sparsely: entry (i, j) with i <= j has index i * order + j."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mat

from exactfr.arith.number_field import are_rational
from exactfr.arith.rational import ZERO
from exactfr.arith.sparse import Vector, accumulate

# One Python-level product of rationals costs about as much as this many inside FLINT.
_NATIVE_SPEEDUP = 40


def entry_index(order: int, row: int, column: int) -> int:
    """Where an entry is stored, whichever triangle names it."""
    return row * order + column if row <= column else column * order + row


def to_matrix(order: int, entries: Vector) -> fmpq_mat:
    """The full matrix."""
    matrix = fmpq_mat(order, order)
    for index, value in entries.items():
        i, j = divmod(index, order)
        matrix[i, j] = matrix[j, i] = value
    return matrix


def to_columns(order: int, entries: Vector) -> list[Vector]:
    """The full matrix, sparsely and over any field."""
    columns: list[Vector] = [{} for _ in range(order)]
    for index, value in entries.items():
        i, j = divmod(index, order)
        columns[i][j] = columns[j][i] = value
    return columns


def congruence(entries: Vector, rows: Sequence[Vector], order: int) -> Vector:
    """The matrix R' M R, where M has these entries and R these rows and `order` columns."""
    size = len(rows)
    if not entries or not order:
        return {}
    if len(entries) > size:
        fill = sum(map(len, rows)) / size
        sparse_cost = fill * (2 * len(entries) + size * min(order, 2 * fill * len(entries) / size))
        dense_cost = size * order * (size + order) / _NATIVE_SPEEDUP + size * size
        if sparse_cost > dense_cost and are_rational([entries, *rows]):
            return _dense_congruence(entries, rows, order)
    product: dict[int, Vector] = {}
    for index, value in entries.items():
        i, j = divmod(index, size)
        if rows[i] and rows[j]:
            accumulate(product.setdefault(i, {}), value, rows[j])
            if i != j:
                accumulate(product.setdefault(j, {}), value, rows[i])
    result: Vector = {}
    for i, right in product.items():
        for a, left in rows[i].items():
            for b, value in right.items():
                if a <= b:
                    result[a * order + b] = result.get(a * order + b, ZERO) + left * value
    return {index: value for index, value in result.items() if value}


def _dense_congruence(entries: Vector, rows: Sequence[Vector], order: int) -> Vector:
    right = fmpq_mat(len(rows), order)
    for i, row in enumerate(rows):
        for j, value in row.items():
            right[i, j] = value
    product = right.transpose() * (to_matrix(len(rows), entries) * right)
    return {i * order + j: value for i in range(order) for j in range(i, order) if (value := product[i, j])}
