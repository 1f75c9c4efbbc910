"""The rules for a copositive program: immobile indices, infeasibility, the minimal face and the value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from flint import fmpq

from exactfr.arith.bound import INFINITY, Bound, finite
from exactfr.arith.rational import ONE, ZERO
from exactfr.arith.sparse import Vector, accumulate, added, dot, is_vector, scaled
from exactfr.check.copositive.certificate import Combination, Function, Member, Optimum, ProgramProof
from exactfr.check.copositive.matrix import MatrixFinding, check_matrix, is_index
from exactfr.errors import RejectedError
from exactfr.model.copositive import CopositiveProgram, Form, as_point, normalized
from exactfr.model.copositive_escape import curves, rays
from exactfr.model.expression_conic import CONSTANT

Status = Literal[
    "strictly_feasible", "weakly_feasible", "strongly_infeasible", "feasible", "infeasible", "undecided"
]


@dataclass(frozen=True)
class Equations:
    """A span of affine functions that vanish at every feasible point."""

    basis: tuple[tuple[int, Form], ...] = ()
    """Pivots, each with a function that is 1 there and 0 at the earlier ones."""

    def residue(self, form: Form) -> Form:
        """The function less a member of the span. It is 0 at every pivot."""
        for pivot, equation in self.basis:
            if pivot in form:
                form = added(form, -form[pivot], equation)
        return form

    def __contains__(self, form: Form) -> bool:
        return not self.residue(form)

    def adding(self, *forms: Form) -> Equations:
        result = self
        for form in forms:
            if rest := result.residue(form):
                pivot = max(rest)
                result = Equations((*result.basis, (pivot, scaled(rest, 1 / rest[pivot]))))
        return result


@dataclass(frozen=True)
class ProgramFinding:
    """Everything that is proved about a program. The bounds are those of the minimised objective."""

    certificate: ProgramProof
    status: Status
    equations: Equations
    immobile: dict[int, tuple[Vector, ...]]
    """By block: the vertices if the face is minimal, and otherwise the indices of the steps."""
    lower: Bound
    upper: Bound
    best: Member | None

    @property
    def is_minimal(self) -> bool:
        return self.status in ("strictly_feasible", "weakly_feasible")

    @property
    def steps(self) -> tuple[Combination, ...]:
        """The steps whose terms sum to 0."""
        steps = self.certificate.steps
        return steps[:-1] if self.status.endswith("infeasible") else steps

    @property
    def attained(self) -> bool | None:
        if self.lower != self.upper:
            return None
        return not self.lower.infinite


def form_of(program: CopositiveProgram, function: Function) -> Form:
    """The coefficients of a function."""
    index, row = function.index, function.row
    if type(function.block) is int and 0 <= function.block < len(program.constraints):
        block = program.constraints[function.block]
        has_row = type(row) is int and 0 <= row < block.size
        if block.cone != "copositive":
            if index is None and row is not None and has_row:
                return block.entries.get(row, {})
        elif index is not None and is_index(index, block.size) and (row is None or has_row):
            return block.square(index) if row is None else block.row(index, row)
    raise RejectedError("a term does not fit the problem's constraints")


def stated_equations(program: CopositiveProgram) -> Equations:
    """The equations among the constraints."""
    blocks = (block for block in program.constraints if block.cone == "zero")
    return Equations().adding(*(form for block in blocks for form in block.entries.values()))


def combined(program: CopositiveProgram, equations: Equations, terms: Combination) -> Form:
    """The sum of the terms, each of which is proved nonnegative at every feasible point."""
    total: Form = {}
    for weight, function in terms:
        form = form_of(program, function)
        if type(weight) is not fmpq or not (weight > 0 or form in equations):
            raise RejectedError("a term that is not proved to vanish needs a positive weight")
        needs_immobility = function.index is not None and function.row is not None
        if needs_immobility and form_of(program, Function(function.block, function.index)) not in equations:
            raise RejectedError("a term uses a row of A(x)t, but t is not proved immobile")
        accumulate(total, weight, form)
    return total


def after_step(program: CopositiveProgram, equations: Equations, step: Combination) -> Equations | None:
    """The equations that hold after a step, or None if it proves that nothing is feasible."""
    total = combined(program, equations, step)
    if total.keys() - {CONSTANT} or total.get(CONSTANT, ZERO) > 0:
        raise RejectedError("the terms of a step must sum to 0 or to a negative constant")
    if total:
        return None
    for _, function in step:
        equations = equations.adding(form_of(program, function))
        if (index := function.index) is not None:
            equations = equations.adding(*(program.constraints[function.block].row(index, k) for k in index))
    return equations


def step_indices(program: CopositiveProgram, steps: tuple[Combination, ...]) -> dict[int, tuple[Vector, ...]]:
    """By block, the distinct indices in some steps, scaled to sum to 1."""
    found: dict[int, list[Vector]] = {number: [] for number in program.matrices}
    for _, function in (term for step in steps for term in step):
        if function.index is not None and (index := normalized(function.index)) not in found[function.block]:
            found[function.block].append(index)
    return {number: tuple(indices) for number, indices in found.items()}


def check_program(program: CopositiveProgram, proof: ProgramProof) -> ProgramFinding:
    """What the witnesses prove. Raises RejectedError if one of them is wrong."""
    equations, optimum = stated_equations(program), proof.optimum or Optimum()
    for number, step in enumerate(proof.steps):
        if (following := after_step(program, equations, step)) is None:
            if number + 1 < len(proof.steps) or proof.point is not None or optimum != Optimum():
                raise RejectedError("no witness may follow a proof of infeasibility")
            status: Status = "infeasible" if number or _uses_rows(step) else "strongly_infeasible"
            indices = step_indices(program, proof.steps[:-1])
            return ProgramFinding(proof, status, equations, indices, INFINITY, INFINITY, None)
        equations = following

    status, immobile = "undecided", step_indices(program, proof.steps)
    if proof.point is not None:
        found = _member(program, proof.point)
        status = _status(program, equations, as_point(proof.point.values), found)
        if status != "feasible":
            immobile = {number: finding.zeros for number, finding in found.items()}
    if (optimum.point or optimum.ray or optimum.curve) and proof.point is None:
        raise RejectedError("a better point, a ray or a curve needs a first feasible point")
    if optimum.point is not None:
        _member(program, optimum.point)
    best = optimum.point or proof.point
    lower = -INFINITY
    upper = finite(dot(program.objective, as_point(best.values))) if best else INFINITY
    if optimum.multiplier is not None:
        rest = added(program.objective, -ONE, combined(program, equations, optimum.multiplier))
        if rest.keys() - {CONSTANT}:
            raise RejectedError("the objective less the multiplier's terms is not constant")
        lower = finite(rest.get(CONSTANT, ZERO))
    for escape, derived in ((optimum.ray, rays), (optimum.curve, curves)):
        if escape is not None:
            _member(derived(program), escape)
            upper = -INFINITY
    return ProgramFinding(proof, status, equations, immobile, lower, upper, best)


def _uses_rows(step: Combination) -> bool:
    return any(function.index is not None and function.row is not None for _, function in step)


def _member(program: CopositiveProgram, member: Member) -> dict[int, MatrixFinding]:
    """Prove a point feasible."""
    values = member.values
    if not is_vector(values) or not all(0 <= j < len(program.variables) for j in values):
        raise RejectedError("a point does not fit the problem's variables")
    if len(member.proofs) != len(program.matrices):
        raise RejectedError("a point needs one proof for each copositive constraint")
    point, proofs = as_point(values), iter(member.proofs)
    found = {}
    for number, block in enumerate(program.constraints):
        if block.cone == "copositive":
            found[number] = check_matrix(block.matrix(point), next(proofs))
            holds = found[number].status in ("strict", "boundary")
        else:
            slacks = (dot(form, point) for form in block.entries.values())
            holds = all(slack == 0 if block.cone == "zero" else slack >= 0 for slack in slacks)
        if not holds:
            raise RejectedError(f"a point, ray or curve is not proved to satisfy constraint {number + 1}")
    return found


def _status(
    program: CopositiveProgram, equations: Equations, point: Vector, found: dict[int, MatrixFinding]
) -> Status:
    """The face is minimal if whatever vanishes at this point vanishes at every feasible one."""
    forms: list[Form] = []
    for number, block in enumerate(program.constraints):
        if block.cone == "nonnegative":
            forms += (block.entries.get(k, {}) for k in range(block.size))
        elif block.cone == "copositive":
            if not found[number].complete:
                return "feasible"
            forms += (block.row(zero, k) for zero in found[number].zeros for k in range(block.size))
    tight = [form for form in forms if not dot(form, point)]
    if not all(form in equations for form in tight):
        return "feasible"
    return "weakly_feasible" if tight else "strictly_feasible"
