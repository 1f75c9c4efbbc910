"""Indices for cutting planes: short ones near a violated index, and exact ones that cuts converge to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_mat

from exactfr.arith.rational import ZERO, round_decimal, snap
from exactfr.arith.sparse import Vector, added, combination, common_denominator
from exactfr.model.copositive import SymmetricMatrix, normalized
from exactfr.search.copositive.integers import primitive


def reduced(index: Vector, immobile: Sequence[Vector]) -> Vector:
    """The index less multiples of immobile ones, until its support holds the support of none.

    This never raises t'At where A tau >= 0 for those tau, and it gives the paper's condition (31).
    """
    for tau in immobile:
        if tau.keys() <= index.keys():
            index = added(index, -min(index[k] / value for k, value in tau.items()), tau)
    return index


def height(vector: Vector) -> int:
    """The length in bits of the longest entry."""
    return max((int(value.height_bits()) for value in vector.values()), default=0)


def shortened(index: Vector, matrix: SymmetricMatrix, level: fmpq) -> Vector:
    """An index of few digits at which the form falls nearly as far below `level`."""
    exact, index = primitive(index), normalized(index)
    value = matrix.square(index)
    enough, top = value + (level - value) / 16, max(index.values())
    bits = 4
    while bits + 4 < height(exact):
        near = {k: whole for k, entry in index.items() if (whole := fmpq(round(entry / top * 2**bits)))}
        if matrix.square(normalized(near)) <= enough:
            return primitive(near)
        bits += 2 + bits // 8
    return exact


def limits(cuts: Sequence[tuple[fmpq, Vector]]) -> Iterator[Vector]:
    """Simple indices that some weighted cuts of one block may be converging to.

    The zeros of a copositive matrix on one support fill a subspace there. So for each tolerance, and
    for each support and for all at once, round the range of the cuts' second moment and move them into it.
    """
    weighted = []
    for weight, index in cuts:
        top = max(index.values())
        short = round_decimal(weight * top * top, 4, up=True)
        weighted.append((short, {k: value / top for k, value in index.items()}))
    bits = 2
    while bits <= 2 * max(height(index) for _, index in cuts) + 4:
        tolerance = fmpq(1, 2**bits)
        trimmed = [(w, {k: v for k, v in point.items() if v > tolerance}) for w, point in weighted]
        supports = dict.fromkeys(frozenset(point) for _, point in trimmed)
        groups = [[(w, point) for w, point in trimmed if point.keys() == support] for support in supports]
        for group in [*groups, trimmed] if len(groups) > 1 else groups:
            if basis := _rounded_range(group, tolerance):
                for _, point in group:
                    yield from (primitive(v) for v in _within(basis, point) if v and min(v.values()) > 0)
        bits += 1 + bits // 3


def _within(basis: dict[int, Vector], point: Vector) -> list[Vector]:
    """A basis of the members that have the point's support, and the one that is the point at the pivots."""
    basis = dict(basis)
    while stray := [(abs(v), pivot, k) for pivot in basis for k, v in basis[pivot].items() if k not in point]:
        _, pivot, k = max(stray)
        gone = basis.pop(pivot)
        basis = {j: added(vector, -vector.get(k, ZERO) / gone[k], gone) for j, vector in basis.items()}
    vectors = list(basis.values())
    return [*vectors, combination({n: point[k] for n, k in enumerate(basis)}, vectors)]


def _rounded_range(points: Sequence[tuple[fmpq, Vector]], tolerance: fmpq) -> dict[int, Vector] | None:
    """An echelon basis by its pivots, if it is simpler than chance would make it."""
    support = sorted({k for _, point in points for k in point})
    size = len(support)
    rows = fmpq_mat([[point.get(k, ZERO) for k in support] for _, point in points])
    moment = fmpq_mat([[weight * point.get(k, ZERO) for weight, point in points] for k in support]) * rows
    rest, floor = moment, sum((weight for weight, _ in points), ZERO) * tolerance**2
    pivots: list[int] = []
    while rest[(k := max(range(size), key=lambda k: rest[k, k])), k] > floor:
        column = fmpq_mat(size, 1, [rest[i, k] for i in range(size)])
        rest = rest - column * column.transpose() / rest[k, k]
        pivots.append(k)
    if not pivots:
        return None
    corner = fmpq_mat([[moment[i, j] for j in pivots] for i in pivots])
    echelon = corner.solve(fmpq_mat([[moment[i, j] for j in range(size)] for i in pivots])).tolist()
    basis = {}
    for pivot, row in zip(pivots, echelon, strict=True):
        vector = {k: near for k, value in zip(support, row, strict=True) if (near := snap(value, tolerance))}
        if common_denominator(vector.values()) ** 2 * tolerance > 1:
            return None
        basis[support[pivot]] = vector
    return basis
