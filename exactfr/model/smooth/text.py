"""Functions in the syntax of model files."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr.arith.symbolic import Real, sum_text
from exactfr.model.smooth.function import Atom, Function, combine, of_atom


def function_text(function: Function, names: Sequence[str]) -> str:
    parts: list[tuple[Real, str]] = []
    for coefficient, atom in function.terms:
        parts.append((coefficient, _atom_text(atom, names)))
    parts += [(value, names[index]) for index, value in sorted(function.linear.items())]
    return sum_text([*parts, (function.constant, "")] if function.constant else parts)


def relation_text(function: Function, relation: str, names: Sequence[str]) -> str:
    """`function relation 0`, with the constant on the right."""
    left = combine(
        (coefficient, atom.argument if atom.kind == "convex" else of_atom(atom))
        for coefficient, atom in function.terms
    ) + Function(function.linear)
    right = Function({}, -function.constant - left.constant)
    return f"{function_text(left.plus(-left.constant), names)} {relation} {function_text(right, names)}"


def _atom_text(atom: Atom, names: Sequence[str]) -> str:
    texts = [function_text(argument, names) for argument in atom.arguments]
    if atom.kind in ("exp", "log"):
        return f"{atom.kind}({texts[0]})"
    texts = [text if text.isidentifier() else f"({text})" for text in texts]
    if atom.kind != "power":
        return "*".join(texts)
    return f"{texts[0]}^({atom.exponent})" if atom.is_partial else f"{texts[0]}^{atom.exponent}"
