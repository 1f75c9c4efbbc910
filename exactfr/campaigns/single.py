"""One problem at a time, in the caller's own process: for a property test, or a saved failure."""

from __future__ import annotations

import faulthandler
import os
import sys
from collections.abc import Callable, Collection, Mapping
from typing import Any

from exactfr import api
from exactfr.campaigns.classes import FAILURES
from exactfr.campaigns.isolation import answer_of
from exactfr.campaigns.judging import Judgement, judged
from exactfr.campaigns.replies import reply_of
from exactfr.campaigns.settings import options_of, tolerance_from
from exactfr.campaigns.solvers import Solver, load, solver_of
from exactfr.errors import ExactfrError
from exactfr.formats.files import FilePath, read_stored, read_text
from exactfr.strategies.example import Instance
from exactfr.text import printable


def judge(example: Instance, answer: Mapping[str, Any], *, tolerance: str | float = "1e-6") -> Judgement:
    """The class of a solver's answer to an example of `exactfr.strategies`.

    >>> half_line = Instance('variables = ["x"]\\nminimize = "x"\\nsubject_to = ["x >= 1"]', "problem.toml")
    >>> judge(half_line, {"status": "optimal", "x": [1.0], "y": [1.0]}).verdict
    'right'
    >>> judge(half_line, {"status": "optimal", "x": [0.5]}).verdict
    'wrong'
    """
    reply = reply_of(answer, *example.data.shape)
    return judged(example, reply, tolerance_from(tolerance), lambda: example.proof)


def solver_function(name: str) -> Callable[..., Mapping[str, Any]]:
    """The function of the data that a campaign calls for a name such as `clarabel`."""
    return load(solver_of(name))[0]


def reproduce(
    problem: FilePath,
    certificate: FilePath,
    *,
    solver: str | os.PathLike[str],
    options: Mapping[str, Any] | None = None,
    tolerance: str | float = "1e-6",
    time_limit: float = 30,
    failures: Collection[str] = FAILURES,
) -> int:
    """Call the solver on a saved problem, print the judgement, and give an exit status.

    A solver that is given as a path is a pickled function. One that crashes or hangs ends this process.
    """
    try:
        result = api.check(problem, certificate)
        instance = Instance(read_text(problem), os.path.basename(problem))
        chosen = (
            solver_of(solver) if isinstance(solver, str) else Solver("saved", pickled=read_stored(solver))
        )
        load(chosen)
        data, allowed, settings = instance.data, tolerance_from(tolerance), options_of(options)
    except ExactfrError as error:
        print(f"exactfr: {printable(str(error))}", file=sys.stderr)
        return 2
    faulthandler.enable(2)
    if sys.gettrace() is None:
        faulthandler.dump_traceback_later(time_limit, file=2, exit=True)
    try:
        reply = answer_of(chosen, data, settings)
    finally:
        faulthandler.cancel_dump_traceback_later()
    judgement = judged(instance, reply, allowed, lambda: result)
    print(f"{reply}\n{judgement.verdict}: {printable(judgement.explanation)}")
    return 1 if judgement.verdict in failures else 3 if judgement.verdict == "undecided" else 0
