"""Look for a smaller problem on which the solver fails in the same way.

Smaller means a shorter file. Budgets are counts and not times, so a rerun ends at the same problem.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from exactfr.campaigns import edits, tapes
from exactfr.campaigns.isolation import sandbox
from exactfr.campaigns.judging import evidence_of, judged, misses
from exactfr.campaigns.replies import Reply
from exactfr.campaigns.settings import Settings
from exactfr.campaigns.specimens import Specimen
from exactfr.strategies.example import Instance

_TAPE_CALLS, _CALLS = 150, 600
_HANGS = 6
"""Each costs the whole time limit."""


class _Step(NamedTuple):
    instance: Instance
    reply: Reply
    output: str


def shrunk(settings: Settings, number: int, specimen: Specimen, symptom: tuple[str, str]) -> Specimen:
    """The smallest that was found and proved. `symptom` is the verdict and the symptom to keep."""
    shrinker = _Shrinker(settings, _Step(specimen.instance, specimen.reply, specimen.output), symptom)
    shrinker.simplify_choices(number)
    if specimen.instance.problem.kind == "conic":
        shrinker.cut_parts()
    for step in reversed(shrinker.steps[1:]):
        if step.instance.proof.reason is None:
            return Specimen.of(*step)
    return specimen


class _Shrinker:
    def __init__(self, settings: Settings, first: _Step, symptom: tuple[str, str]) -> None:
        self.steps = [first]
        self._settings, self._symptom = settings, symptom
        self._manner = self._manner_of(first)
        self._seen: set[str] = set()
        self._hangs = 0

    def simplify_choices(self, number: int) -> None:
        recipe = self._settings.recipe(number)
        _, tape = tapes.fresh(recipe, self._settings.seed, number)

        def attempt(candidate: tapes.Tape) -> bool:
            nonlocal tape
            found = tapes.played(recipe, candidate)
            if found is None or not self._accepts(found[0]):
                return False
            tape = found[1]
            return True

        self._descend(lambda: (partial(attempt, candidate) for candidate in tapes.simpler(tape)), _TAPE_CALLS)

    def cut_parts(self) -> None:
        def attempt(edit: edits.Edit) -> bool:
            instance = edits.instance_of(edit(), self._settings.traits.full_rank)
            return instance is not None and self._accepts(instance)

        self._descend(
            lambda: (partial(attempt, e) for e in edits.edits(self.steps[-1].instance.problem)), _CALLS
        )

    def _descend(self, offer: Callable[[], Iterator[Callable[[], bool]]], calls: int) -> None:
        """Go round the attempts on offer until a whole round fails. Each success renews the offer."""
        attempts: Sequence[Callable[[], bool]] = list(offer())
        place = failed = 0
        while failed < len(attempts) and len(self._seen) < calls and self._hangs < _HANGS:
            place %= len(attempts)
            if attempts[place]():
                attempts, failed = list(offer()), 0
            else:
                place, failed = place + 1, failed + 1

    def _accepts(self, instance: Instance) -> bool:
        settings, text = self._settings, instance.text
        if len(text) >= len(self.steps[-1].instance.text) or text in self._seen:
            return False
        self._seen.add(text)
        box = sandbox(settings.solver)
        step = _Step(instance, box.ask(instance.data, settings.options, settings.time_limit), box.output)
        self._hangs += step.reply.status == "hung"
        if self._manner_of(step) != self._manner:
            return False
        judgement = judged(instance, step.reply, settings.tolerance, lambda: instance.proof)
        if (judgement.verdict, judgement.symptom) != self._symptom:
            return False
        self.steps.append(step)
        return True

    def _manner_of(self, step: _Step) -> tuple[object, ...]:
        """What can be compared without a proof."""
        evidence = evidence_of(step.instance, step.reply)
        is_missed = evidence and bool(misses(evidence, self._settings.tolerance))
        return step.reply.status, re.sub(r"-?\d[\w.+-]*", "", step.reply.message), is_missed
