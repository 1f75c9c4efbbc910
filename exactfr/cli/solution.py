"""The file that `solve --solution` writes: exact points, rays and multipliers.

Its top level is the JSON form of a solver's answer, so `certify`, `lift` and `--point` read it.
"""

from __future__ import annotations

import json
from fractions import Fraction
from typing import Any

from exactfr.arith.rational import rational
from exactfr.formats.files import write_atomically
from exactfr.results import BlockFace, BlockMultiplier, Point, Result, SideResult
from exactfr.run.points import KEYS


def write_solution(result: Result, path: str) -> None:
    document = _answer(result)
    document |= {KEYS[side.name]: _point(side.point) for side in result.sides}
    document |= {side.name: _side(side) for side in result.sides}
    write_atomically(path, f"{json.dumps(document, default=_text)}\n".encode())


def _text(number: Fraction) -> str:
    # Python's own conversion refuses integers of over 4300 digits.
    return str(rational(number))


def _answer(result: Result) -> dict[str, Any]:
    primal = result.primal
    if primal is not None and primal.status.endswith("infeasible"):
        return {"status": "infeasible"}
    if primal is None or primal.value is None or primal.point is None or result.reason is not None:
        return {"status": "unknown"}
    bound = primal.value.upper if primal.minimizes else primal.value.lower
    return {"status": "unbounded"} if isinstance(bound, float) else {"status": "optimal", "objective": bound}


def _point(point: Point | None) -> object:
    return point and (point.blocks if point.form == "equation" else point.by_name or point.x)


def _side(side: SideResult) -> dict[str, Any]:
    multiplier = side.multiplier
    return side.to_json() | {
        "ray": _point(side.ray),
        "exposing": [_point(step.exposing) for step in side.chain],
        "multiplier": multiplier
        and {"point": _point(multiplier.point), "blocks": list(map(_block, multiplier.blocks, side.face))},
    }


def _block(multiplier: BlockMultiplier, face: BlockFace) -> dict[str, Any]:
    if multiplier.lam is not None:
        return {"lam": multiplier.lam}
    if face.rank == face.size:
        return {"pi": multiplier.pi}
    return {"pi": multiplier.pi, "gamma": multiplier.gamma, "N": face.basis, "M": face.immobile}
