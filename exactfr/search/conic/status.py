"""The search for one side's status and minimal face."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from exactfr.check.certificate import Approach, SideCertificate, Witness
from exactfr.model.cones import Face
from exactfr.model.conic import ConicProblem, Form
from exactfr.search.conic.reduction import Effort, Point, Step, descend
from exactfr.search.conic.system import System
from exactfr.search.conic.witnesses import affine_part, point_witness, step_witness
from exactfr.search.progress import report

_SHORTEN_WIDTH = 500
_SHORTEN_DEPTH = 200


def has_tau(face: Face) -> bool:
    return face.spaces[-1].dimension == 1


def chain(system: System, effort: Effort, stage: str) -> Iterator[tuple[Face, Step | Point]]:
    """Each step with the face that it starts from, until tau vanishes or a point is found."""
    face = system.cone.whole()
    report(f"{stage}: step 1")
    for number, found in enumerate(descend(system, effort), 2):
        yield face, found
        if isinstance(found, Point) or not has_tau(face := found.face):
            return
        report(f"{stage}: step {number}")


def find_status(problem: ConicProblem, form: Form, stage: str) -> Iterator[SideCertificate]:
    """Certificates for one side, each proving more than the last."""
    system = System.of(problem, form)
    certificate, steps = SideCertificate(), []
    for face, found in chain(system, Effort(compact=True), stage):
        if isinstance(found, Point):
            certificate = replace(certificate, point=point_witness(system, face, found))
        else:
            steps.append(found)
            certificate = replace(certificate, steps=(*certificate.steps, step_witness(system, face, found)))
        yield certificate
    infeasible = bool(steps) and not has_tau(steps[-1].face)
    if infeasible and len(steps) > 1:
        if (classified := _classify(system, certificate, stage)) is None:
            return
        yield (certificate := classified)
    if infeasible or certificate.point:
        if shorter := _shorten(system, steps[: len(certificate.steps)], certificate, stage):
            yield shorter


def _classify(system: System, certificate: SideCertificate, stage: str) -> SideCertificate | None:
    """Tell strong from weak infeasibility. The Farkas rays are the alternative's points."""
    farkas = system.alternative
    directions: list[Witness] = []
    for face, found in chain(farkas, Effort(), f"{stage}, Farkas system"):
        if isinstance(found, Point):
            values = affine_part(farkas, found.element.values)
            return SideCertificate((Witness(values, face.spaces[:-1], found.factors),))
        if not has_tau(found.face):
            point = step_witness(farkas, face, found, normalise=True)
            return replace(certificate, approach=Approach(tuple(directions), point))
        directions.append(step_witness(farkas, face, found))
    return None


def _shorten(
    system: System, steps: list[Step], certificate: SideCertificate, stage: str
) -> SideCertificate | None:
    """Cheap steps can be shorter than they might be. On small problems, try steps of maximal rank."""
    if all(step.maximal for step in steps[:-1]) or system.cone.width > _SHORTEN_WIDTH:
        return None
    witnesses: list[Witness] = []
    for face, found in chain(system, Effort(_SHORTEN_DEPTH, cheap=False), f"{stage}, shortening the chain"):
        if isinstance(found, Point):
            return SideCertificate(tuple(witnesses), point_witness(system, face, found))
        witnesses.append(step_witness(system, face, found))
        if len(witnesses) == len(steps):
            return None
        if not has_tau(found.face):
            return replace(certificate, steps=tuple(witnesses))
    return None
