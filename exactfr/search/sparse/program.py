"""The inequality form of a problem over standard cones, scaled, and at any precision."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
from flint import fmpq

from exactfr.arith.rational import ONE, ZERO, magnitude
from exactfr.arith.sparse import Vector, combination, dense, sparse
from exactfr.model.cones import Free, Zero
from exactfr.model.conic import ConicProblem
from exactfr.search.numeric.program import split_floats
from exactfr.search.sparse.arithmetic import Indices, Matrix, Reals, exact, numbers
from exactfr.search.sparse.barriers import Shape
from exactfr.search.sparse.standard import entries_of, standard_form

_EQUILIBRATION_ROUNDS = 6


@dataclass(frozen=True)
class Data:
    """Minimise c'x with b + Ax in the cones, and equal to 0 in the rows after theirs."""

    a: Matrix
    b: Reals
    c: Reals
    centre: Reals


@dataclass(frozen=True)
class Program:
    """Exact data. The rows of the cones come first, in batches of one shape, and then the equations."""

    batches: tuple[tuple[Shape, slice], ...]
    height: int
    columns: tuple[Vector, ...]
    constant: Vector
    cost: Vector
    _data: dict[int, Data] = field(default_factory=dict, init=False)

    @property
    def cone_rows(self) -> int:
        return self.batches[-1][1].stop if self.batches else 0

    @cached_property
    def centre(self) -> Vector:
        return sparse(
            value
            for shape, rows in self.batches
            for value in shape.centre() * ((rows.stop - rows.start) // shape.width)
        )

    def at(self, bits: int) -> Data:
        if bits not in self._data:
            rows, columns, values = _entries(self.columns)
            self._data[bits] = Data(
                Matrix((self.height, len(self.columns)), rows, columns, numbers(values, bits)),
                numbers(dense(self.constant, self.height), bits),
                numbers(dense(self.cost, len(self.columns)), bits),
                numbers(dense(self.centre, self.height), bits),
            )
        return self._data[bits]


def _entries(columns: Sequence[Vector]) -> tuple[Indices, Indices, list[fmpq]]:
    return (
        np.array([row for column in columns for row in column], np.int64),
        np.repeat(np.arange(len(columns)), [len(column) for column in columns]).astype(np.int64),
        [value for column in columns for value in column.values()],
    )


@cache
def _power(exponent: int) -> fmpq:
    return fmpq(2) ** exponent


class Standardised:
    """A problem's program, and the way back from its points. Scalings are by powers of two."""

    def __init__(self, problem: ConicProblem) -> None:
        self.problem = problem
        batches, self._images, groups = _layout(problem)
        columns = [self._image(column) for column in problem.columns]
        row_shifts, column_shifts = _equilibrated(columns, groups)
        self._row_scales = list(map(_power, row_shifts.tolist()))
        self.units = list(map(_power, column_shifts.tolist()))
        """What a unit of each of the program's variables is in the problem."""
        cost = {j: value * self.units[j] for j, value in problem.cost.items()}
        self.cost_unit = _power(max(map(magnitude, cost.values()), default=0))
        self.program = Program(
            batches,
            len(groups),
            tuple(map(self._scaled, columns, self.units)),
            self._scaled(self._image(problem.constant), ONE),
            {j: value / self.cost_unit for j, value in cost.items()},
        )

    def _image(self, vector: Vector) -> Vector:
        return combination(vector, self._images)  # type: ignore[arg-type]

    def _scaled(self, vector: Vector, unit: fmpq) -> Vector:
        return {row: value * self._row_scales[row] * unit for row, value in vector.items()}

    def point(self, x: Reals) -> Vector:
        """The problem's x."""
        return sparse(exact(value) * unit for value, unit in zip(x, self.units, strict=False))

    def multiplier(self, y: Reals) -> Vector:
        """The problem's y."""
        rows = [exact(value) * scale * self.cost_unit for value, scale in zip(y, self._row_scales, strict=True)]
        weights = self.problem.cone.weighted(dict.fromkeys(self._images, ONE))
        return {
            index: total / weights[index]
            for index, image in self._images.items()
            if (total := sum((rows[row] * value for row, value in image.items()), ZERO))
        }

    def balanced(self, vector: Vector, *, dual: bool) -> Vector:
        """A slack or a y, scaled block by block so that sizes can be compared across blocks."""
        scales = {i: self._row_scales[min(image)] for i in vector if (image := self._images[i])}
        return {i: vector[i] / scale if dual else vector[i] * scale for i, scale in scales.items()}


def _layout(problem: ConicProblem) -> tuple[tuple[tuple[Shape, slice], ...], dict[int, Vector], Indices]:
    """The batches, the rows that each index goes to, and for each row the first that shares its scale."""
    forms = cache(standard_form)
    members: dict[Shape | None, list[int]] = {}
    images: dict[int, Vector] = {}
    cone = problem.cone
    for number, block in enumerate(cone):
        if isinstance(block, Free):
            images |= {index: {} for index in range(*cone.starts[number : number + 2])}
        elif block.size:
            members.setdefault(None if isinstance(block, Zero) else forms(block)[0], []).append(number)
    batches, groups = [], list[int]()
    for shape in sorted(members, key=lambda shape: shape is None):
        first = len(groups)
        for number in members[shape]:
            block, start = cone.blocks[number], len(groups)
            for index, image in zip(entries_of(block), forms(block)[1], strict=True):
                images[cone.starts[number] + index] = {start + k: value for k, value in image.items()}
                groups.append(start if shape and shape.width > 1 else len(groups))
        if shape is not None:
            batches.append((shape, slice(first, len(groups))))
    return tuple(batches), images, np.array(groups, np.int64)


def _equilibrated(columns: Sequence[Vector], groups: Indices) -> tuple[Indices, Indices]:
    """Ruiz's method on binary exponents: the largest entry of each group of rows and column tends to 1."""
    rows, places, values = _entries(columns)
    rows, exponents = groups[rows], split_floats(values)[1] - 1
    shifts = np.zeros(len(groups)), np.zeros(len(columns))
    for _ in range(_EQUILIBRATION_ROUNDS):
        sizes = exponents + shifts[0][rows] + shifts[1][places]
        for keys, shift in zip((rows, places), shifts, strict=True):
            peaks = np.full(len(shift), -np.inf)
            np.maximum.at(peaks, keys, sizes)
            shift -= np.where(np.isfinite(peaks), peaks / 2, 0)
    return np.rint(shifts[0][groups]).astype(np.int64), np.rint(shifts[1]).astype(np.int64)
