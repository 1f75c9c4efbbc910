"""Exponentials that are too small to give a Lagrangian any curvature, and a ray along which they vanish."""

from __future__ import annotations

from dataclasses import replace

from exactfr.arith.bound import finite
from exactfr.arith.echelon import Echelon, Form
from exactfr.arith.rational import ONE
from exactfr.check.smooth.points import Probe
from exactfr.check.smooth.program import Program, mapped, solution_of
from exactfr.model.smooth.function import Function, of_atom
from exactfr.search.smooth.barrier import Station
from exactfr.search.smooth.path import functions_of


def without_faint(program: Program, station: Station) -> tuple[Program, Form] | None:
    """The program without them, and a ray that lowers each and moves no other atom. None if there are none."""
    probe, least = Probe(station.point), finite(min(station.gap, ONE) / 2**10)
    atoms = dict.fromkeys(atom for function in functions_of(program) for _, atom in function.terms)
    faint = [
        atom
        for atom in atoms
        if atom.kind == "exp" and not atom.argument.terms and probe.enclosure(of_atom(atom))[1] < least
    ]
    if not faint:
        return None
    fixed = [leaf.linear for atom in atoms if atom not in faint for leaf in of_atom(atom).leaves()]
    span = Echelon(fixed)
    if not (free := [atom for atom in faint if span.add(atom.argument.linear)]):
        return None
    equations = [*map(Function, fixed), *(Function(atom.argument.linear, ONE) for atom in free)]
    solved = solution_of(equations, program.count) or {}

    def stripped(function: Function) -> Function:
        return replace(function, terms=tuple(term for term in function.terms if term[1] not in free))

    blocks = {key: mapped(block, stripped) for key, block in program.blocks.items()}
    ray = {j: value.constant for j, value in solved.items() if value.constant}
    return replace(program, objective=stripped(program.objective), blocks=blocks), ray
