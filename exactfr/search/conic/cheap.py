"""Steps that need no interior-point method on the whole system."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from exactfr.arith.rational import ONE
from exactfr.arith.sparse import Vector, combination
from exactfr.arith.subspace import Subspace
from exactfr.arith.symmetric import to_matrix
from exactfr.model.cones import PSD, Cone, Face, Free, Nonnegative, Product, Zero
from exactfr.model.cones.lorentz import Lorentz
from exactfr.search.conic.factors import interior_factors
from exactfr.search.conic.system import Element, System
from exactfr.search.numeric.program import split_floats


def diagonal(cone: Product) -> Iterator[int]:
    """The indices whose entries are nonnegative throughout a product of pointed cones."""
    for start, block in zip(cone.starts, cone, strict=False):
        if isinstance(block, Lorentz):
            yield from (start + index for index in block.axis())
        else:
            yield from range(start, start + block.width, block.size + 1 if isinstance(block, PSD) else 1)


def unused_diagonal(system: System) -> Element | None:
    """For a spanned system: the diagonal entries that no generator touches."""
    used = set().union(*system.generators)
    found = {index: ONE for index in diagonal(system.cone) if index not in used}
    return Element(found) if found else None


def semidefinite_generators(system: System) -> Element | None:
    """For the other kind: the sum of the generators that lie in the cone, or whose negatives do."""
    cone, signs = system.cone, {}
    on_diagonal = set(diagonal(cone))
    for number, generator in enumerate(system.generators):
        seen = {generator[index] > 0 for index in on_diagonal.intersection(generator)}
        if len(seen) == 1:
            sign = ONE if seen.pop() else -ONE
            if all(_seems_inside(cone.blocks[b], part, sign) for b, part in cone.split(generator).items()):
                signs[number] = sign
    if not signs:
        return None
    if least_face(cone, combination(signs, system.generators)) is None:
        # Doubles took a slightly indefinite matrix for a semidefinite one.
        signs = {i: s for i, s in signs.items() if least_face(cone, combination({i: s}, system.generators))}
    return Element(signs) if signs else None


def _seems_inside(cone: Cone, part: Vector, sign: fmpq) -> bool:
    if isinstance(cone, Lorentz):
        return _block_face(cone, {index: sign * value for index, value in part.items()}) is not None
    if not isinstance(cone, PSD):
        return True
    first, second = np.divmod(np.fromiter(part, np.int64, len(part)), cone.size)
    if (first == second).all():
        return True
    support, places = np.unique(np.r_[first, second], return_inverse=True)
    if len(support) != (first == second).sum():
        return False
    mantissas, powers = split_floats(list(part.values()))
    matrix = np.zeros((len(support), len(support)))
    matrix[tuple(places.reshape(2, -1))] = float(sign) * np.ldexp(mantissas, powers - powers.max())
    return bool(np.linalg.eigvalsh(matrix, "U")[0] > -1e-13 * len(support))


def least_face(cone: Product, vector: Vector) -> Face | None:
    """The face that has a vector in its relative interior, or None if it is not in the cone."""
    parts = cone.split(vector)
    spaces = [_block_face(block, parts.get(number, {})) for number, block in enumerate(cone)]
    if any(space is None for space in spaces):
        return None
    face = Face(cone, tuple(space for space in spaces if space is not None))
    return face if interior_factors(face.reduced, face.coordinates(vector)) is not None else None


def _block_face(cone: Cone, part: Vector) -> Subspace | None:
    """The only face that could have the part in its relative interior."""
    if isinstance(cone, Zero | Free):
        return cone.whole() if cone.is_interior(part) else None
    if not part:
        return Subspace(cone.size, ())
    if isinstance(cone, Nonnegative):
        return Subspace.of_axes(cone.size, part)
    if isinstance(cone, PSD):
        return _range(cone.size, part)
    if cone.is_interior(part):
        return cone.whole()
    if isinstance(cone, Lorentz) and any(part.get(index, 0) > 0 for index in cone.axis()):
        try:
            cone.reduced(ray := cone.ray(part))
        except ValueError:
            return None
        return ray if part[ray.pivots[0]] > 0 else None
    return None


def _range(order: int, entries: Vector) -> Subspace:
    pairs = [divmod(index, order) for index in entries]
    support = Subspace.of_axes(order, {i for pair in pairs for i in pair})
    if all(i == j for i, j in pairs):
        return support
    size = support.dimension
    echelon, rank = to_matrix(size, PSD(order).coordinates(support, entries)).rref()
    rows = [{j: value for j in range(size) if (value := echelon[i, j])} for i in range(rank)]
    tails = {min(row): row for row in rows}
    for pivot, row in tails.items():
        del row[pivot]
    return support.compose(Subspace(size, tuple(tails), {pivot: row for pivot, row in tails.items() if row}))
