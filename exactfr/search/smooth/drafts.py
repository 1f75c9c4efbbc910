"""The whole search for a smooth program, as drafts of its certificate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from flint import ctx, fmpq

from exactfr.arith.rational import magnitude
from exactfr.arith.symbolic import text_of
from exactfr.check.smooth.certificate import OBJECTIVE, Optimum, SmoothCertificate
from exactfr.check.smooth.convexity import check_convexity, on_equations
from exactfr.check.smooth.feasibility import Chain, is_robust
from exactfr.check.smooth.rules import row_text
from exactfr.errors import InputError
from exactfr.model.smooth.function import Function
from exactfr.model.smooth.problem import Block, SmoothProblem
from exactfr.model.smooth.structure import is_convex, is_entire
from exactfr.search.smooth.convexity import NotConvexError, find_parts
from exactfr.search.smooth.reduction import classified, descend, regularized
from exactfr.search.smooth.trajectory import traced
from exactfr.search.smooth.value import Valuation

_LEAST_BITS = 320


def drafts(problem: SmoothProblem, width: fmpq | None) -> Iterator[SmoothCertificate]:
    """The status, and with a width also the value. Raises InputError if the problem is not convex."""
    # Tangents lie about a width apart, and their differences must have digits to spare.
    bits = _LEAST_BITS if width is None else max(_LEAST_BITS, 128 - 5 * magnitude(width))
    search = _drafts(
        problem, width, SmoothCertificate(optimum=None if width is None else Optimum(), bits=bits)
    )
    while True:
        # Arb's precision is global, so it must not stay set while the caller has control.
        with ctx.workprec(bits):
            if (draft := next(search, None)) is None:
                return
        yield draft


def _drafts(
    problem: SmoothProblem, width: fmpq | None, draft: SmoothCertificate
) -> Iterator[SmoothCertificate]:
    if (program := on_equations(problem)) is None:
        _require_branches(problem)
        yield replace(draft, parts=())
        return
    try:
        draft = replace(draft, parts=find_parts(program))
    except NotConvexError as error:
        raise _refusal(problem, error) from None
    start = check_convexity(program, draft.parts or ())
    yield draft
    chain = Chain((), (start.program,))
    for found in descend(chain, start.firm):
        if not isinstance(found, Chain):
            draft = replace(draft, point=found)
        else:
            chain, draft = found, _with_steps(draft, found)
            if chain.is_empty:
                _require_branches(problem)
        yield draft
    if chain.is_empty and not is_robust(chain, start.firm):
        proof = classified(chain, start.firm)
        yield _with_steps(draft, proof) if isinstance(proof, Chain) else replace(draft, near_miss=proof)
    if draft.point is None or width is None:
        return
    valuation, optimum = Valuation.of(chain.program, start.firm, draft.point), Optimum()
    for optimum in valuation.optima(width):
        yield replace(draft, optimum=optimum)
    if valuation.steps and (valuation.is_missed or optimum.escape is not None or optimum.level):
        yield replace(draft, optimum=traced(valuation, optimum, width))


def _with_steps(draft: SmoothCertificate, chain: Chain) -> SmoothCertificate:
    return replace(draft, steps=tuple(floor.witness for floor in chain.floors))


def _refusal(problem: SmoothProblem, error: NotConvexError) -> InputError:
    block = None if error.key == OBJECTIVE else problem.blocks[error.key]
    owner = block and block.owner
    used = (
        problem.objective.variables
        if block is None
        else set().union(*(f.variables for f in block.entries.values()))
    )
    first, second = (
        ", ".join(f"{problem.variables[j]} = {text_of(end[j])}" for j in sorted(used))
        for end in error.chord.ends
    )
    if block is None:
        what = f"the objective is not {'convex' if problem.sign > 0 else 'concave'}: it"
    elif block.domain:
        what = f"the domain {row_text(problem, block)} is not given by a concave function: that"
    elif block.size > 1:
        vector = ", ".join(text_of(error.chord.vector.get(i, fmpq(0))) for i in range(block.size))
        what = f"the matrix M is not concave: for v = ({vector}), v'Mv"
    else:
        what = "the constraint is not convex: its slack"
    side = "above" if block is None and problem.sign > 0 else "below"
    text = problem.text_of(owner)
    cause = f"{what} lies {side} its chord midway between ({first}) and ({second})"
    return InputError(
        f"in {text if len(text) <= 60 else text[:57] + '...'!r}: {cause}", line=problem.line_of(owner)
    )


def _require_branches(problem: SmoothProblem) -> None:
    """Refuse to call a problem infeasible because its linear constraints ask for another branch of 1/x."""
    branches = [block for block in problem.blocks if block.is_branch]
    linear = tuple(block for block in problem.blocks if block.is_affine_row and not block.domain)
    if not branches or not _is_feasible(replace(problem, blocks=linear)):
        return
    for block in filter(lambda branch: branch.is_affine_row or _is_plain(branch), branches):
        flipped = replace(block, entries={(0, 0): -block.entry(0, 0)}, domain="open")
        is_other = not block.is_affine_row or _is_feasible(replace(problem, blocks=(*linear, flipped)))
        if is_other and not _is_feasible(replace(problem, blocks=(*linear, block))):
            raise InputError(
                f"{problem.text_of(block.owner)[:60]!r} is read on the branch {row_text(problem, block)}, "
                "which the linear constraints exclude; change its sign, as in -1/(-x) for 1/x",
                line=problem.line_of(block.owner),
            )


def _is_plain(block: Block) -> bool:
    function = block.entry(0, 0)
    return is_convex(function) and is_entire(function)


def _is_feasible(problem: SmoothProblem) -> bool:
    program = on_equations(replace(problem, objective=Function()))
    return program is not None and not regularized(program)[0].is_empty
