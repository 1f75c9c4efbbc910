"""Exact linear algebra on dense rows: pivots from cheap arithmetic, solutions from FLINT."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, nmod_mat

from exactfr.arith.rational import ONE, ZERO
from exactfr.arith.sparse import Vector, common_denominator


class DenseCore:
    """Independent `rows` of a matrix, as many pivot columns, and the `relations` among all rows."""

    def __init__(self, matrix: Mapping[int, Vector], avoid: Collection[int]) -> None:
        self._matrix = matrix
        self._avoid = avoid
        self._all_columns = sorted(
            set().union(*matrix.values()), key=lambda column: (column in avoid, column)
        )
        self._scales = {i: common_denominator(row.values()) for i, row in matrix.items()}
        self.rows: list[int] = []
        self.leading: list[int] = []
        self.relations: list[Vector] = []
        self._prime = 2**61
        while matrix and not self._find_rows():
            pass

    def _integers(self, rows: Sequence[int], columns: Sequence[int]) -> fmpz_mat:
        place = {column: number for number, column in enumerate(columns)}
        result = fmpz_mat(len(rows), len(columns))
        for number, i in enumerate(rows):
            scale = self._scales[i]
            for column, value in self._matrix[i].items():
                if column in place:
                    result[number, place[column]] = (value * scale).p
        return result

    def _find_rows(self) -> bool:
        """Choose rows modulo the next prime. False if that prime hid a part of the rank."""
        self._prime += 1
        while not fmpz(self._prime).is_prime():
            self._prime += 1
        everything = sorted(self._matrix, key=lambda i: len(self._matrix[i]))
        residues = nmod_mat(self._integers(everything, self._all_columns), self._prime)
        self.leading = [self._all_columns[j] for j in _leading(residues)]
        if len(self.leading) == len(everything):
            self.rows = everything
            return True
        square = nmod_mat(self._integers(everything, self.leading), self._prime)
        self.rows = [everything[j] for j in _leading(square.transpose())]
        others = sorted(set(everything) - set(self.rows))
        left, right = (self._integers(rows, self.leading).transpose() for rows in (self.rows, others))
        weights = fmpq_mat(left).solve(fmpq_mat(right)).transpose()
        if weights * self._integers(self.rows, self._all_columns) != self._integers(
            others, self._all_columns
        ):
            return False
        for other, row in zip(others, weights.tolist(), strict=True):
            unit = fmpq(-1, self._scales[other])
            terms = {i: unit * w * self._scales[i] for i, w in zip(self.rows, row, strict=True) if w}
            self.relations.append({other: ONE} | terms)
        return True

    @cached_property
    def _square(self) -> tuple[list[int], fmpq_mat]:
        """Pivot columns, well conditioned where doubles can tell, and the matrix on them."""
        pivots = self._pivots_by_size()
        square = self._integers(self.rows, pivots)
        if nmod_mat(square, self._prime).rank() < len(self.rows):
            pivots = self.leading
            square = self._integers(self.rows, pivots)
        return pivots, fmpq_mat(square)

    def _pivots_by_size(self) -> list[int]:
        from scipy.linalg import lu

        columns = [column for column in self._all_columns if column not in self._avoid]
        place = {column: number for number, column in enumerate(columns)}
        floats = np.zeros((len(columns), len(self.rows)))
        for number, i in enumerate(self.rows):
            row = {place[column]: value for column, value in self._matrix[i].items() if column in place}
            largest = max(map(abs, row.values()), default=ONE)
            floats[list(row), number] = [float(value / largest) for value in row.values()]
        if len(columns) < len(self.rows):
            return self.leading
        return [columns[j] for j in np.argsort(lu(floats, p_indices=True)[0])[: len(self.rows)]]

    def solve(self, targets: Vector) -> Vector:
        """An x, zero off the pivots, that meets the targets of the independent rows."""
        column = [targets.get(i, ZERO) * self._scales[i] for i in self.rows]
        if not any(column):
            return {}
        pivots, square = self._square
        solution = square.solve(fmpq_mat(len(column), 1, column))
        return {pivot: value for pivot, value in zip(pivots, solution.entries(), strict=True) if value}


def _leading(matrix: nmod_mat) -> list[int]:
    """The pivot columns of the echelon form."""
    echelon, rank = matrix.rref()
    found, column = [], 0
    for row in range(rank):
        while not echelon[row, column]:
            column += 1
        found.append(column)
    return found
