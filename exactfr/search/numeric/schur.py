"""Newton systems by the Schur complement A G G' A', for sparse constraints."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.linalg import LinAlgError
from scipy import sparse
from scipy.linalg import lapack

from exactfr.search.numeric.groups import Group, Indices, Lorentzes, Matrices, Scaling, Space
from exactfr.search.numeric.wide import Array

Sparse = sparse.csr_array
Term = Callable[[Array, Array], None]
"""Adds a group's part, at a given scaling, to the lower triangle of the Schur complement."""

_BATCHED_ORDER = 8
_CHUNK = 1 << 18


class SparseConstraints:
    def __init__(self, space: Space, count: int, rows: Indices, columns: Indices, values: Array) -> None:
        self.space = space
        self.matrix = Sparse((values, (rows, columns)), shape=(count, space.width))
        self.transpose = self.matrix.T

    @cached_property
    def terms(self) -> list[Term]:
        return [_term(group, self.matrix[:, group.span]) for group in self.space.groups]

    def apply(self, x: Array) -> Array:
        return np.asarray(self.matrix @ x)

    def adjoint(self, y: Array) -> Array:
        return np.asarray(self.transpose @ y)

    def newton(self, scaling: Scaling) -> SchurNewton:
        return SchurNewton(self, scaling)


class SchurNewton:
    def __init__(self, constraints: SparseConstraints, scaling: Scaling) -> None:
        self.constraints, self.scaling = constraints, scaling
        count = constraints.matrix.shape[0]
        schur = np.zeros((count, count))
        for term, (_, part) in zip(constraints.terms, scaling.parts, strict=True):
            term(part, schur)
        diagonal = schur.diagonal().copy()
        for damping in (0.0, 1e-15, 1e-14, 1e-12, 1e-10):
            np.fill_diagonal(schur, diagonal * (1 + damping))
            self.factor, failed = lapack.dpotrf(schur.T, clean=False)
            if not failed:
                self.condition = float((diagonal / self.factor.diagonal() ** 2).max(initial=1.0))
                return
        raise LinAlgError("the Schur complement is not definite")

    def _solve(self, vector: Array) -> Array:
        return np.asarray(lapack.dpotrs(self.factor, vector)[0]) if len(vector) else vector

    def _image(self, y: Array) -> Array:
        return self.scaling.forward(self.constraints.adjoint(y))

    def project(self, vector: Array, residual: Array) -> tuple[Array, Array]:
        y = self._solve(residual - self.constraints.apply(self.scaling.backward(vector)))
        return y, self._image(y)

    def predict(self, x: Array, shift: Array | None, residual: Array) -> Array:
        moved = x if shift is None else x + self.scaling.backward(shift)
        return self._image(self._solve(residual + self.constraints.apply(moved)))

    def lift(self, scaled: Array, y: Array, residual: Array) -> tuple[Array, Array]:
        step = self.scaling.backward(scaled)
        # The square of the error's length, in units of the distance to the boundary.
        worst = np.inf
        unit = float(self.scaling.centre @ self.scaling.centre) / self.scaling.space.degree
        for _ in range(4):
            missing = residual - self.constraints.apply(step)
            correction = self._solve(missing)
            error = float(correction @ missing) / unit
            if error < 1e-8 or error > worst / 4:
                break
            worst = error
            step, y = step + self.scaling.backward(self._image(correction)), y + correction
        if not error < 0.01:
            raise LinAlgError("the step misses the equations")
        return step, y


def _term(group: Group, matrix: Sparse) -> Term:
    if isinstance(group, Matrices) and group.size > _BATCHED_ORDER:
        width = group.size**2
        blocks = [_Block(group.size, matrix[:, k * width : (k + 1) * width]) for k in range(group.count)]

        def add_blocks(scaling: Array, schur: Array) -> None:
            for block, part in zip(blocks, scaling, strict=True):
                block.add(part @ part.T, schur)

        return add_blocks

    def add_batch(scaling: Array, schur: Array) -> None:
        if isinstance(group, Lorentzes):
            half = _lorentz_product(group, matrix, scaling, schur)
        elif isinstance(group, Matrices):
            blocks = np.einsum("kia,kjb->kijab", scaling, scaling).reshape(group.count, group.size**2, -1)
            places = np.arange(group.count + 1)
            half = matrix @ sparse.bsr_array((blocks, places[:-1], places)).tocsr()
        else:
            half = matrix @ sparse.diags_array(scaling)
        _add_gram(half, schur)

    return add_batch


def _add_gram(half: Sparse, schur: Array, sign: float = 1.0) -> None:
    full = np.bincount(half.indices, minlength=half.shape[1]) > 0.1 * len(schur)
    if full.any():
        columns = half[:, np.flatnonzero(full)].toarray()
        schur += columns @ (sign * columns.T)
    if not full.all():
        rest = half[:, np.flatnonzero(~full)]
        product = (rest @ rest.T).tocoo()
        schur[product.row, product.col] += sign * product.data


def _lorentz_product(group: Lorentzes, matrix: Sparse, root: Array, schur: Array) -> Sparse:
    """G G' = 2ww' - det(w) J for w the square of the root. Returns the semidefinite terms' factor."""
    square = group.product(root.ravel(), root.ravel())
    det = (root * group.signs * root).sum(axis=1)
    cones = np.repeat(np.arange(group.count), group.size)
    _add_gram(matrix @ Sparse((np.sqrt(2) * square, (np.arange(group.width), cones))), schur)
    heads = group.identity()
    _add_gram(matrix @ sparse.diags_array(det[cones] * heads), schur, -1.0)
    return Sparse(matrix @ sparse.diags_array(det[cones] * (1 - heads)))


class _Block:
    """One matrix block's term <A_i, W A_j W>.

    Light constraints meet through the entries of W that their positions pick out. For each heavy
    one, W A_j W is formed in full. The split is the cheapest under a model of the two costs.
    """

    def __init__(self, order: int, matrix: Sparse) -> None:
        self.order = order
        self.rows = np.flatnonzero(np.diff(matrix.indptr))
        matrix = matrix[self.rows]
        positions = np.unique(matrix.indices)
        self.positions = positions[positions // order <= positions % order]
        weights = np.where(self.positions % (order + 1), 2.0, 1.0)
        self.packed = Sparse(matrix[:, self.positions] @ sparse.diags_array(weights))
        counts = np.diff(self.packed.indptr)
        limits = [0, *(2**k for k in range(int(counts.max(initial=0)).bit_length() + 1))]
        light = counts <= min(limits, key=lambda limit: self._cost(counts <= limit))
        self.heavy = np.flatnonzero(~light)
        per_chunk = max(1, _CHUNK // order**2)
        self.chunks = [
            (rows, Sparse(matrix[rows].reshape((len(rows) * order, order))))
            for rows in (self.heavy[k : k + per_chunk] for k in range(0, len(self.heavy), per_chunk))
        ]
        kept = Sparse(sparse.diags_array(light.astype(float)) @ self.packed)
        kept.eliminate_zeros()
        used = np.unique(kept.indices)
        self.first, self.second = np.divmod(self.positions[used], order)
        self.light = Sparse(kept[:, used])

    def _cost(self, light: np.ndarray[tuple[int], np.dtype[np.bool_]]) -> float:
        part = self.packed[np.flatnonzero(light)]
        used = len(np.unique(part.indices))
        each_heavy = 0.07 * self.order**3 + 4 * self.order**2 + 0.6 * self.packed.nnz
        return float(4 * used**2 + 0.6 * part.nnz * used + (~light).sum() * each_heavy)

    def add(self, scaling: Array, schur: Array) -> None:
        everywhere = len(self.rows) == len(schur)
        local = schur if everywhere else np.zeros((len(self.rows), len(self.rows)))
        self._add_light(scaling, local)
        is_light = np.ones(len(self.rows))
        is_light[self.heavy] = 0
        for rows, stacked in self.chunks:
            full = scaling @ (stacked @ scaling).reshape(len(rows), self.order, self.order)
            columns = self.packed @ full.reshape(len(rows), -1).T[self.positions]
            local[rows] += columns.T
            if len(self.heavy) < len(self.rows):
                local[:, rows] += columns * is_light[:, None]
        if not everywhere:
            schur[np.ix_(self.rows, self.rows)] += local

    def _add_light(self, scaling: Array, local: Array) -> None:
        first, second = self.first, self.second
        if not len(first):
            return
        at_first, at_second = scaling[:, first], scaling[:, second]
        step = max(8, _CHUNK // 4 * len(local) // (len(first) * max(self.light.nnz, len(local))))
        for start in range(0, len(local), step):
            end = min(start + step, len(local))
            part = self.light[start:end]
            used, places = np.unique(part.indices, return_inverse=True)
            i, j = first[used], second[used]
            kernel = at_first[i] * at_second[j]
            kernel += at_second[i] * at_first[j]
            half = Sparse((part.data / 2, places, part.indptr), shape=(end - start, len(used))) @ kernel
            local[start:end, :end] += (self.light @ half.T)[:end].T
