"""The first rewriting: a side in the coordinates of its minimal face."""

from __future__ import annotations

from dataclasses import replace

from exactfr.arith.rational import ONE
from exactfr.arith.sparse import transposed
from exactfr.model.cones import Face, Product
from exactfr.model.conic import ConicProblem, Form
from exactfr.regularized.lifts import Blockwise, Completion, Lift, Piece, Rewriting, free_system, space
from exactfr.search.conic.regularization import Regularization


def on_face(original: ConicProblem, form: Form, face: Face) -> Rewriting:
    """The problem that is left, which has only pointed cones and no empty block."""
    found = Regularization(original, form, face)
    problem = replace(found.problem, cone=Product(tuple(block for block in found.problem.cone if block.size)))
    if form == "equation":
        return Rewriting(problem, form, _embedding(found, problem.cone))
    piece = Piece(0, dict(enumerate(found.basis)))
    lift = Blockwise(space(problem, form), space(original, form), (piece,), found.origin)
    return Rewriting(replace(problem, variables=_names(found)), form, (lift,))


def _names(found: Regularization) -> tuple[str, ...]:
    """The user's names, if each variable that is left is one of the user's. Other names must not be."""
    names = found.original.variables
    own = {
        i: names[j]
        for j, row in transposed(found.basis if names else ()).items()
        for i, weight in row.items()
        if len(row) == 1 and weight == 1 and j not in found.origin
    }
    prefix = "z"
    while any(name.startswith(prefix) for name in names):
        prefix += "z"
    return tuple(own.get(i, f"{prefix}{i + 1}") for i in range(len(found.basis))) if names else ()


def _embedding(found: Regularization, source: Product) -> tuple[Lift, ...]:
    original, reduced = found.original, found.problem.cone
    numbers = iter(range(len(source)))
    pieces: list[Piece | None] = [
        Piece(next(numbers), None if part.is_whole else dict(enumerate(part.basis))) if block.size else None
        for block, part in zip(reduced, found.face.spaces, strict=False)
    ]
    cone, rows = original.cone, list(original.functionals[:-1])
    last: tuple[Lift, ...] = ()
    if len(reduced) > len(cone):
        # The extra variable is minus the objective, which the free entries can set at will.
        rows.append(original.functionals[-1] | {cone.width: ONE})
        cone = Product((*cone, reduced.blocks[-1]))
        pieces.append(Piece(next(numbers)))
        last = (Blockwise(cone, original.cone, tuple(map(Piece, range(len(original.cone))))),)
    embedding = Blockwise(source, cone, tuple(pieces))
    if not (kept := free_system(cone, rows).independent):
        return (embedding,)
    values = {i: original.cost[j] for i, j in enumerate(kept) if j in original.cost}
    return embedding, Completion(cone, tuple(rows[j] for j in kept), values), *last
