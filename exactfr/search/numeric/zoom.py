"""Multiprecision by exact changes of coordinates.

When doubles have brought the gap down as far as they can, an exact automorphism of the cone
maps the iterate to near the identity, and an exact change of basis makes the constraints nearly
orthonormal again. In that frame the rest of the path is a well-scaled problem, on which doubles
gain another ten digits. Only the change of frame needs long numbers, once in ten iterations.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exactfr.search.numeric.dense import DenseConstraints, whitening
from exactfr.search.numeric.groups import Scaling
from exactfr.search.numeric.ipm import Iterate, Program
from exactfr.search.numeric.program import ExactProgram
from exactfr.search.numeric.wide import LIMB, Array, Wide

_ACCURACY = 52
"""The bits that a frame's data must have right."""
_MAX_LIMBS = 70_000_000
_CHUNK_LIMBS = 1_000_000


class TooLargeError(Exception):
    """The data at the precision that is needed would take too much memory."""


@dataclass(frozen=True)
class Change:
    """New coordinates, in which the old are x = 2^shift G x, and y = origin + 2^shift T'y."""

    scalings: tuple[Wide, ...]
    basis: Wide
    origin: Wide
    shift: int

    @property
    def loss(self) -> float:
        """About how many bits the change cancels."""
        growth = 2 * max(scaling.top for scaling in self.scalings)
        return max(growth, 0) + max(self.basis.top, self.origin.top - self.shift, -self.shift, 0)


@dataclass(frozen=True)
class Frame:
    """A program in other coordinates, on one triangle of each matrix."""

    source: ExactProgram
    change: Change
    rows: Wide
    c: Wide
    b: Wide

    @staticmethod
    def build(source: ExactProgram, change: Change, accuracy: float) -> Frame:
        """Apply a change to the exact data, keeping about `accuracy` bits."""
        bits = math.ceil(change.loss + accuracy + 24)
        if (source.count + 1) * source.space.width * (bits // LIMB + 3) > _MAX_LIMBS:
            raise TooLargeError
        packed = source.space.packing[0]
        step = max(1, _CHUNK_LIMBS // source.space.width // (bits // LIMB))
        parts = [
            source.data.part(k, k + step).wide(bits)[:, packed] for k in range(0, source.count + 1, step)
        ]
        data = Wide.concatenate(parts, axis=-2)
        parts.clear()
        b = source.b.wide(bits + max(0, math.ceil(change.basis.top)))
        return Frame(source, change, *_transform(source, change, data[:-1], data[-1:], b))

    @property
    def accuracy(self) -> float:
        return -max(self.rows.error, self.c.error, self.b.error)

    @cached_property
    def doubles(self) -> Program:
        unpacked = self.source.space.packing[1]
        constraints = DenseConstraints(self.rows.floats()[:, unpacked])
        return Program(self.source.space, constraints, self.b.floats()[0], self.c.floats()[0, unpacked])

    def zoom(self, point: Iterate) -> tuple[Frame, Iterate]:
        """The frame that is centred at an iterate of this one, and the iterate in that frame."""
        inner, start = centred_change(self.doubles, point)
        groups, outer = self.source.space.groups, self.change
        change = Change(
            tuple(g.compose(*pair) for g, *pair in zip(groups, outer.scalings, inner.scalings, strict=True)),
            inner.basis @ outer.basis,
            outer.origin + (inner.origin @ outer.basis).shifted(outer.shift),
            outer.shift + inner.shift,
        )
        if self.accuracy - inner.loss > _ACCURACY:
            frame = Frame(self.source, change, *_transform(self.source, inner, self.rows, self.c, self.b))
            if frame.accuracy >= _ACCURACY:
                return frame, start
        return Frame.enter(self.source, change), start

    @staticmethod
    def enter(source: ExactProgram, change: Change) -> Frame:
        """Build a frame with bits to spare for the zooms to come, where memory allows."""
        try:
            return Frame.build(source, change, _ACCURACY + (change.loss / 2 + 100) * source.is_small)
        except TooLargeError:
            return Frame.build(source, change, _ACCURACY)

    def original_x(self, x: Wide) -> Wide:
        pairs = zip(self.source.space.groups, self.change.scalings, strict=True)
        parts = [group.backward(scaling, x[group.span]) for group, scaling in pairs]
        return Wide.concatenate(parts).shifted(self.change.shift)

    def original_y(self, y: Array) -> Wide:
        return (self.change.origin + (Wide.of(y[None]) @ self.change.basis).shifted(self.change.shift))[0]

    def refined_x(self, x: Array, accuracy: float) -> Wide:
        """The nearest x that satisfies the equations, to `accuracy` bits."""
        frame = self if self.accuracy >= accuracy else Frame.build(self.source, self.change, accuracy)
        packed, unpacked, roots = self.source.space.packing
        weights = Wide.of(np.rint(roots**2), LIMB)
        matrix = frame.rows.floats() * roots
        inverse = np.linalg.solve(matrix @ matrix.T, matrix) / roots
        point = Wide.of(x[packed][None])
        for _ in range(int(accuracy) // 20 + 1):
            residual = frame.b - (point * weights) @ frame.rows.mT
            if residual.top < max(-accuracy, residual.error + 4):
                break
            scale = math.ceil(residual.top)
            point += Wide.of(residual.shifted(-scale).floats() @ inverse, 60).shifted(scale)
        return replace(point[0, unpacked], error=-accuracy)


def centred_change(program: Program, point: Iterate, matrix: Array | None = None) -> tuple[Change, Iterate]:
    """The change that takes an iterate to near the identity, and the iterate after it."""
    space = program.space
    scaling = Scaling(space, point.x, point.s)
    if matrix is None:
        assert isinstance(program.constraints, DenseConstraints)
        matrix = program.constraints.matrix
    packed, _, roots = space.packing
    triangle = np.linalg.qr((scaling.forward(matrix)[:, packed] * roots).T, mode="r")
    basis = whitening(triangle).T
    spread = np.abs(basis).max(initial=1.0) * np.abs(triangle).max(initial=1.0)
    shift = round(math.log2(point.gap / space.degree) / 2)
    change = Change(
        tuple(group.exact(part) for group, part in scaling.parts),
        Wide.of(basis, 12 + int(math.log2(spread))),
        Wide.of(point.y[None]),
        shift,
    )
    centre = np.ldexp(scaling.centre, -shift)
    return change, Iterate(centre, np.zeros(len(point.y)), centre)


def _transform(source: ExactProgram, change: Change, rows: Wide, c: Wide, b: Wide) -> tuple[Wide, Wide, Wide]:
    space = source.space
    packed, unpacked, _ = space.packing

    def congruent(vectors: Wide) -> Wide:
        full = vectors[:, unpacked]
        pairs = zip(space.groups, change.scalings, strict=True)
        return Wide.concatenate([g.forward(scaling, full[:, g.span]) for g, scaling in pairs])[:, packed]

    c = congruent(c - change.origin @ rows).shifted(-change.shift)
    b = (b @ change.basis.mT).shifted(-change.shift)
    if source.count:
        step = max(1, _CHUNK_LIMBS // space.width // len(rows.limbs))
        rows = Wide.concatenate(
            [congruent(rows[k : k + step]) for k in range(0, source.count, step)], axis=-2
        )
        step = max(1, 4 * _CHUNK_LIMBS // source.count // len(rows.limbs))
        rows = Wide.concatenate([change.basis @ rows[:, k : k + step] for k in range(0, len(packed), step)])
    return rows, c, b
