"""Many tangents of one function, with the linear algebra done once for all of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import arb, arb_mat

from exactfr.arith.echelon import Form
from exactfr.arith.rational import ONE
from exactfr.arith.reals import ball
from exactfr.model.smooth.calculus import BALLS, tangent_at
from exactfr.model.smooth.function import Function


def tangents_near(
    function: Function, point: Form, offsets: Sequence[Form], pivots: Sequence[int]
) -> tuple[list[arb], list[list[arb]]]:
    """For the tangent at point + each offset: its value at the point, and its slopes at the pivots."""
    forms: list[Form] = [{}]
    flat = _in_forms(function, forms)
    indices = sorted(set(pivots).union(*forms))
    across = _matrix(forms, indices).transpose()
    [centre] = (_matrix([point], indices) * across).tolist()
    heights, slopes = [], []
    for shifts in (_matrix(offsets, indices) * across).tolist():
        values = {k: value + shift for k, (value, shift) in enumerate(zip(centre, shifts, strict=True))}
        value, gradient = tangent_at(flat, values, BALLS)
        heights.append(value - sum((slope * shifts[k] for k, slope in gradient.items()), arb(0)))
        slopes.append([gradient.get(k, 0) for k in range(len(forms))])
    return heights, (arb_mat(slopes) * _matrix(forms, pivots)).tolist()


def _in_forms(function: Function, forms: list[Form]) -> Function:
    """The function with a new variable for each linear part, which is appended to the forms."""
    terms = []
    for coefficient, atom in function.terms:
        arguments = tuple(_in_forms(part, forms) for part in atom.arguments)
        region = tuple(_in_forms(row, forms) for row in atom.region)
        terms.append((coefficient, replace(atom, arguments=arguments, region=region)))
    if not function.linear:
        return Function({}, function.constant, tuple(terms))
    forms.append(function.linear)
    return Function({len(forms) - 1: ONE}, function.constant, tuple(terms))


def _matrix(forms: Sequence[Form], indices: Sequence[int]) -> arb_mat:
    columns = {index: number for number, index in enumerate(indices)}
    matrix = arb_mat(len(forms), len(indices))
    for row, form in enumerate(forms):
        for index in form.keys() & columns.keys():
            matrix[row, columns[index]] = ball(form[index])
    return matrix
