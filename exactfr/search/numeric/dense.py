"""Newton systems by QR, which loses half as many digits as the Schur complement does."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.linalg import LinAlgError

from exactfr.search.numeric.groups import Scaling
from exactfr.search.numeric.wide import Array

_WORST_CONDITION = 2.0**38


@dataclass(frozen=True)
class DenseConstraints:
    matrix: Array

    def apply(self, x: Array) -> Array:
        return self.matrix @ x

    def adjoint(self, y: Array) -> Array:
        return y @ self.matrix

    def newton(self, scaling: Scaling) -> OrthogonalNewton:
        return OrthogonalNewton(scaling, scaling.forward(self.matrix))


def whitening(triangle: Array) -> Array:
    """The inverse of a QR factor R, with pivots that are only noise raised to the noise level."""
    lengths = np.linalg.norm(triangle, axis=0)
    if not np.isfinite(lengths).all():
        raise LinAlgError("overflow")
    floor = np.where(lengths > 0, lengths, 1.0) * 2.0**-50
    pivots = triangle.diagonal()
    np.fill_diagonal(triangle, np.where(np.abs(pivots) < floor, floor, pivots))
    return np.asarray(np.linalg.inv(triangle), dtype=np.float64)


class OrthogonalNewton:
    def __init__(self, scaling: Scaling, scaled: Array) -> None:
        self.scaling = scaling
        self.packed, self.unpacked, self.roots = scaling.space.packing
        self.basis, triangle = np.linalg.qr((scaled[:, self.packed] * self.roots).T)
        self.inverse = whitening(triangle)
        lengths = np.linalg.norm(triangle, axis=0)
        self.condition = float(np.abs(self.inverse * lengths[:, None]).max(initial=1.0))
        if not self.condition < _WORST_CONDITION:
            raise LinAlgError("the constraints are dependent to working precision")

    def project(self, vector: Array, residual: Array) -> tuple[Array, Array]:
        weights = residual @ self.inverse - (vector[self.packed] * self.roots) @ self.basis
        return self.inverse @ weights, (self.basis @ weights / self.roots)[self.unpacked]

    def predict(self, x: Array, shift: Array | None, residual: Array) -> Array:
        centre = self.scaling.centre
        return self.project(-centre if shift is None else -centre - shift, residual)[1]

    def lift(self, scaled: Array, y: Array, residual: Array) -> tuple[Array, Array]:
        return self.scaling.backward(scaled), y
