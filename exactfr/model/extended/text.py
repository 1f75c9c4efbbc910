"""An extended program in the syntax of model files, and the names of its parts."""

from __future__ import annotations

from collections.abc import Iterable

from exactfr.model.extended.duality import multiplier_names
from exactfr.model.extended.problem import ExtendedProgram
from exactfr.model.extended.rows import rows_of
from exactfr.model.extended.terms import EQUATION, INEQUALITY
from exactfr.model.extended.theta import Theta
from exactfr.model.smooth.problem import Block
from exactfr.model.smooth.text import function_text, relation_text


def source_names(problem: ExtendedProgram, sources: Iterable[int]) -> list[str]:
    """Each once: a constraint as it was typed, or else a bound, a row or a term by its number."""
    region = problem.region
    labels = {source: entry.label for entry in problem.constraints for source in entry.sources}

    def name(k: int) -> str:
        if k >= region.count:
            return f"term {k - region.count + 1} ({problem.theta.terms[k - region.count].label})"
        return f"bound on {problem.variables[k]}" if k < region.width else f"row {k - region.width + 1}"

    return list(dict.fromkeys(labels.get(k) or name(k) for k in sorted(sources)))


def domain_text(problem: ExtendedProgram, block: Block) -> str:
    return relation_text(-block.entry(0, 0), ">" if block.domain == "open" else ">=", problem.variables)


def texts(problem: ExtendedProgram) -> tuple[str, list[str]]:
    """The objective, in the problem's own sense, and the constraints."""
    if problem.goal is not None:
        return problem.goal, [entry.label for entry in problem.constraints]
    names, theta = problem.variables, problem.theta
    parts = [function_text(problem.objective, names)]
    for start, term in zip(theta.starts, theta.terms, strict=False):
        if term in (EQUATION, INEQUALITY):
            parts.append(f"{term.label}({function_text(problem.inner[start], names)})")
        elif term.size:
            own = multiplier_names(Theta((term,)))
            arguments = ", ".join(function_text(f, names) for f in problem.inner[start : start + term.size])
            pieces = [function_text(term.k, own), *(row.text(own) for row in rows_of(term.region))]
            parts.append(f"theta([{arguments}], [{', '.join(own)}], {', '.join(pieces)})")
    # An atom that has cancelled leaves its domain behind.
    for block in problem.domains:
        parts.append(
            f"0*{'log' if block.domain == 'open' else 'sqrt'}({function_text(-block.entry(0, 0), names)})"
        )
    goal = " + ".join(parts if len(parts) > 1 else [*parts, "pos(0)"])
    return goal if problem.sign > 0 else f"-({goal})", [row.text(names) for row in rows_of(problem.region)]
