"""Algorithm B with no starting point: minimise the violation, and read a step off its multipliers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from flint import fmpq

from exactfr.arith.echelon import Form
from exactfr.arith.rational import ZERO
from exactfr.check.smooth.certificate import Approach, Minorant, NearMiss
from exactfr.check.smooth.feasibility import Chain, is_positive, violation
from exactfr.check.smooth.points import Probe
from exactfr.check.smooth.program import Program
from exactfr.check.smooth.recession import Relaxation
from exactfr.check.smooth.value import check_approach
from exactfr.model.smooth.function import Function
from exactfr.model.smooth.problem import Block
from exactfr.search.progress import report
from exactfr.search.smooth.barrier import Station
from exactfr.search.smooth.bounds import minorants
from exactfr.search.smooth.cone import only
from exactfr.search.smooth.exact import guess
from exactfr.search.smooth.path import degree_of, stations
from exactfr.search.smooth.points import FAILURES, is_interior, lifted, modest_interior, short_interior
from exactfr.search.smooth.rays import relaxations_of
from exactfr.search.smooth.recognise import as_rational
from exactfr.search.smooth.weights import minorant_of

_SHALLOW = 40
_DEEP = 400
"""The bits of the gap to which a path is followed, at first and at last."""


def _depth(function: Function) -> int:
    """How deeply the atoms that have a domain are nested."""
    depths = (int(atom.is_partial or bool(atom.region)) + max(map(_depth, atom.arguments)) for _, atom in function.terms)
    return max(depths, default=0)


def _layers(program: Program, firm: Set[int]) -> Iterator[set[int]]:
    """The blocks in groups, each of which is defined wherever those before it hold strictly."""
    depths = {key: _depth(block.entry(0, 0)) for key, block in program.blocks.items() if key in firm}
    for depth in sorted(set(depths.values())):
        yield {key for key in depths if depths[key] == depth}
    yield program.blocks.keys() - firm


def descend(chain: Chain, firm: Set[int], is_cone: bool = False) -> Iterator[Chain | Form]:
    """Longer and longer chains, and then a Slater point of the last, unless that is empty or the search fails."""
    while not chain.is_empty:
        report(f"reduction: step {len(chain.floors) + 1}")
        point: Form = {}
        hard: set[int] = set()
        for soft in _layers(chain.program, firm):
            found = _Round(chain, hard, soft, point).outcome(is_cone)
            if found is None:
                return
            if isinstance(found, Chain):
                yield (chain := found)
                break
            point, hard = found, hard | soft
        else:
            yield point
            return


def regularized(program: Program, firm: Set[int] = frozenset(), is_cone: bool = False) -> tuple[Chain, Form | None]:
    chain, point = Chain((), (program,)), None
    for found in descend(chain, firm, is_cone):
        chain, point = (found, None) if isinstance(found, Chain) else (chain, found)
    return chain, point


def cone_interior(cone: Program) -> tuple[Program, Form] | None:
    chain, point = regularized(cone, is_cone=True)
    return None if point is None else (chain.program, point)


class _Round:
    """From a point at which the hard blocks are strict, seek one at which the soft blocks are too, or a step."""

    def __init__(self, chain: Chain, hard: Set[int], soft: Set[int], point: Form) -> None:
        self.chain, self.point, self.t = chain, point, chain.program.count
        blocks = {key: block for key, block in chain.program.blocks.items() if key in hard or key in soft}
        self.part = replace(chain.program, objective=Function(), blocks=blocks)
        self.violation = violation(self.part, hard)
        self.soft = [blocks[key] for key in soft]

    def start(self) -> Form:
        probe = Probe(self.point)
        return self.point | {self.t: 1 + 2 * max((_size(block, probe) for block in self.soft), default=ZERO)}

    def outcome(self, is_cone: bool) -> Chain | Form | None:
        if is_interior(self.part, self.point):
            return self.point
        with suppress(*FAILURES):
            found = self._nearby(_DEEP if is_cone else _SHALLOW)
            return found if found is not None or is_cone else self._anywhere()
        return None

    def _nearby(self, depth: int) -> Chain | Form | None:
        """The path with a pull toward the start. It needs no recession analysis, and most rounds end on it."""
        size = max((abs(as_rational(value)) for value in self.point.values()), default=ZERO)
        pulls: Form = dict.fromkeys(self.part.free, 1 / (8 + size) ** 2) | {self.t: ZERO}
        for earlier, later in pairwise(stations(self.violation, self.start(), depth, pulls)):
            if later.value < 0 and (point := modest_interior(self.part, only(later.point, self.t))) is not None:
                return point
            if self._is_positive(later) and 1000 * abs(earlier.value - later.value) < later.value:
                break
            if later.value < fmpq(1, 100) and (chain := self._exact_step(self.violation, [], earlier, later)):
                return chain
        return None

    def _anywhere(self) -> Chain | Form | None:
        """The path of the limit along recession directions, where the least violation is attained."""
        steps = relaxations_of(self.violation, cone_interior)
        limit = steps[-1].program if steps else self.violation
        if steps and steps[-1].objective == "unbounded":
            return self._lifted(steps, self.start())
        for earlier, later in pairwise(stations(limit, self.start(), _DEEP)):
            if later.value < 0 and (point := self._lifted(steps, later.point)) is not None:
                return point
            if chain := self._exact_step(limit, steps, earlier, later) or self._gap(limit, steps, later):
                return chain
        return None

    def _is_positive(self, station: Station) -> bool:
        return bool(station.value > 100 * degree_of(self.violation) * station.gap)

    def _lifted(self, steps: Sequence[Relaxation], point: Form) -> Form | None:
        def passes(program: Program, near: Form) -> bool:
            return as_rational(near.get(self.t, ZERO)) < 0 and is_interior(program, near)

        found = lifted(self.violation, steps, point, passes)
        return None if found is None else short_interior(self.part, only(found, self.t))

    def _after(self, steps: Sequence[Relaxation], witness: Minorant) -> Chain | None:
        with suppress(*FAILURES):
            found = minorant_of(self.violation, steps, witness)
            rays, offsets = (tuple(only(form, self.t) for form in forms) for forms in (found.rays, found.offsets))
            return self.chain.after(replace(found, rays=rays, point=only(found.point, self.t), offsets=offsets))
        return None

    def _exact_step(self, limit: Program, steps: Sequence[Relaxation], earlier: Station, later: Station) -> Chain | None:
        found = guess(limit, earlier, later)
        return found and self._after(steps, Minorant(found.weights, (), found.points[0]))

    def _gap(self, limit: Program, steps: Sequence[Relaxation], station: Station) -> Chain | None:
        """A step that shows the violation to be bounded away from 0."""
        if not self._is_positive(station):
            return None
        return next(filter(None, (self._after(steps, witness) for witness in minorants(limit, station))), None)

    def distance(self) -> Chain | NearMiss | None:
        """For an infeasible program: a step that shows it to be strongly so, or points that nearly satisfy it."""
        steps = relaxations_of(self.violation, cone_interior)
        limit = steps[-1].program if steps else self.violation
        for earlier, later in pairwise(stations(limit, self.start(), _DEEP // 2)):
            chain = self._exact_step(limit, steps, earlier, later) or self._gap(limit, steps, later)
            if chain and is_positive(chain.floors[-1]):
                return chain
            found = guess(limit, earlier, later)
            for point in found.points if found else ():
                approach = Approach(tuple(step.ray for step in steps), point)
                with suppress(*FAILURES):
                    if check_approach(self.violation, approach).reaches(ZERO):
                        return NearMiss(self.start(), approach)
        return None


def _size(block: Block, probe: Probe) -> fmpq:
    """A whole number that bounds the block's norm at the point."""
    ends = [end for entry in block.entries.values() for end in probe.enclosure(entry)]
    if any(end.infinite for end in ends):
        raise OverflowError
    return fmpq(sum((abs(end.number) for end in ends), ZERO).ceil())


def distance(chain: Chain, firm: Set[int]) -> Chain | NearMiss | None:
    """Tell strong from weak infeasibility. The chain has only the steps on firm blocks."""
    program = chain.program
    hard = program.blocks.keys() & firm
    domain = replace(program, blocks={key: program.blocks[key] for key in hard})
    with suppress(*FAILURES):
        if (point := regularized(domain, firm)[1]) is not None:
            return _Round(chain, hard, program.blocks.keys() - hard, point).distance()
    return None
