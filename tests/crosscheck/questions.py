"""The checker's claims restated as formulas of real arithmetic, each said to be satisfiable or not.

A question is a topic, a list of conditions, and whether the claim means that they can all hold.
"""

import math
from fractions import Fraction
from itertools import combinations

import z3

from tests.bench.judge import enclosure

_EFFORT = 200_000
"""In z3's own count of steps, which is the same on every machine."""
_NEAR, _FAR = Fraction(1, 1000), 1000


def is_satisfiable(conditions):
    """None if z3 cannot tell."""
    solver = z3.Tactic("qfnra-nlsat").solver()
    solver.set("rlimit", _EFFORT)
    solver.add(*conditions)
    return {"sat": True, "unsat": False}.get(str(solver.check()))


def dot(numbers, terms):
    return z3.Sum([z3.RealVal(0), *(a * term for a, term in zip(numbers, terms, strict=True))])


def _determinant(rows):
    if len(rows) == 1:
        return rows[0][0]
    minors = ([row[:j] + row[j + 1 :] for row in rows[1:]] for j in range(len(rows)))
    return z3.Sum([(-1) ** j * rows[0][j] * _determinant(minor) for j, minor in enumerate(minors)])


def invariants(cone, entries):
    """They are all nonnegative just in the cone, and there as many are positive as the rank says."""
    if cone == "nonnegative":
        return entries
    if cone == "second_order":
        return [entries[0], entries[0] ** 2 - dot(entries[1:], entries[1:])]
    order = math.isqrt(len(entries))
    return [
        z3.Sum(
            [
                _determinant([[entries[i * order + j] for j in part] for i in part])
                for part in combinations(range(order), size)
            ]
        )
        for size in range(1, order + 1)
    ]


def about_status(claim, feasible, strict):
    yield "status", feasible, not claim["status"].endswith("infeasible")
    yield "status", [*feasible, *strict], claim["status"] == "strictly_feasible"


def about_value(claim, feasible, objective):
    """An infimum has no formula without quantifiers, so an upper bound is only tried from nearby."""
    (lower, upper), attained = enclosure({"side": claim}, "side"), claim["value"]["attained"]
    if lower > -math.inf:
        yield "bound", [*feasible, objective < z3.RealVal(lower)], False
    yield "bound", [*feasible, objective < z3.RealVal(-_FAR if upper == -math.inf else upper + _NEAR)], True
    if lower == upper > -math.inf and attained is not None:
        yield "attainment", [*feasible, objective == z3.RealVal(lower)], attained


def about_matrix(claim, rows):
    t = z3.RealVector("t", len(rows))
    simplex, form = [*(entry >= 0 for entry in t), z3.Sum(t) == 1], dot(t, [dot(row, t) for row in rows])
    yield "copositivity", [*simplex, form < 0], claim["status"] == "not_copositive"
    yield "copositivity", [*simplex, form <= 0], claim["status"] != "strict"
    if claim["complete"]:
        # Every zero has the support of a minimal one within its own.
        misses = (z3.Or([t[k] == 0 for k, text in enumerate(zero) if text != "0"]) for zero in claim["zeros"])
        yield "zeros", [*simplex, form == 0, *misses], False
