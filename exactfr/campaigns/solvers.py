"""A solver as something that can be sent to another process, and loaded there."""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from operator import attrgetter
from types import ModuleType
from typing import Any

from exactfr.errors import InputError
from exactfr.formats.files import read_stored

BUILT_IN = ("clarabel", "scs", "highs", "csdp")
USUAL_KINDS = ("linear", "second_order", "semidefinite")

_NAMES = f"{', '.join(BUILT_IN)}, cvxpy:NAME, module:function or file.py:function"


@dataclass(frozen=True)
class Solver:
    name: str
    """What `--solver` takes, with a file's whole path. For a pickled function, only a label."""
    source: bytes | None = None
    """The content of that file, which a cluster cannot read for itself."""
    pickled: bytes | None = None

    @property
    def is_own(self) -> bool:
        """Whether it is a user's function, which takes whatever kinds the user says."""
        return self.pickled is not None or not (self.name in BUILT_IN or self.name.startswith("cvxpy:"))


@dataclass(frozen=True)
class Traits:
    """What only the loaded solver can tell."""

    version: str
    kinds: tuple[str, ...]
    tolerance: str
    full_rank: bool = False


def solver_of(given: object) -> Solver:
    """From a name or a callable. None of the solver's code is run."""
    if callable(given):
        return _of_callable(given)
    if not isinstance(given, str) or not given:
        raise InputError(f"the solver must be a function, or one of {_NAMES}")
    place, colon, function = given.rpartition(":")
    if not colon:
        return Solver(given.lower() if given.lower() in BUILT_IN else f"cvxpy:{given.upper()}")
    if place.lower() == "cvxpy":
        return Solver(f"cvxpy:{function.upper()}")
    if not place or not all(map(str.isidentifier, function.split("."))) or given.endswith(".py"):
        raise InputError(f"the solver must be one of {_NAMES}, not {given!r:.80}")
    if place.endswith(".py"):
        return Solver(f"{os.path.abspath(place)}:{function}", read_stored(place))
    # The command does not have the current folder on its path, as `python` would.
    if os.path.isfile(f"{place}.py"):
        return solver_of(f"{place}.py:{function}")
    return Solver(given)


@cache
def load(solver: Solver) -> tuple[Callable[..., Any], Traits]:
    """Import the solver. Raises InputError if that fails."""
    try:
        if solver.pickled is not None:
            return _own(pickle.loads(solver.pickled), solver.pickled)
        if solver.name in BUILT_IN:
            module = import_module(f"exactfr.campaigns.adapters.{solver.name}")
            full_rank = getattr(module, "FULL_RANK", False)
            return module.solve, Traits(module.version(), module.KINDS, module.TOLERANCE, full_rank)
        place, _, name = solver.name.rpartition(":")
        if place == "cvxpy":
            module = import_module("exactfr.campaigns.adapters.cvxpy")
            return partial(module.solve, name), Traits(
                module.version(), module.kinds(name), module.tolerance(name)
            )
        module = _imported(place) if solver.source is None else _executed(place, solver.source)
        return _own(attrgetter(name)(module), solver.source or _content(module))
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        if solver.name.startswith("cvxpy:"):
            extra = "" if isinstance(error, InputError) else "; install exactfr with its cvxpy extra"
            cause += f"{extra}. A solver is named by one of {_NAMES}"
        raise InputError(f"the solver {solver.name} cannot be loaded: {cause:.500}") from None


def _of_callable(function: Any) -> Solver:
    import cloudpickle

    name = getattr(function, "__qualname__", type(function).__name__)
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    is_importable = module is not None and module.__name__ != "__main__" and _is_on_path(module)
    with suppress(AttributeError):
        if module and is_importable and attrgetter(name)(module) is function:
            return Solver(f"{module.__name__}:{name}")
    # Such as a test module, which pytest imports by its own means.
    is_copied = module is not None and not is_importable and module.__name__ != "__main__"
    try:
        if is_copied:
            cloudpickle.register_pickle_by_value(module)
        return Solver(name, pickled=cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(f"the solver cannot be sent to another process: {error!s:.200}") from None
    finally:
        if is_copied:
            cloudpickle.unregister_pickle_by_value(module)


def _is_on_path(module: ModuleType) -> bool:
    top = module.__name__.partition(".")[0]
    finders = (finder for finder in sys.meta_path if "pytest" not in type(finder).__module__)
    return any(finder.find_spec(top, None) for finder in finders)


def _own(function: Any, code: bytes) -> tuple[Callable[..., Any], Traits]:
    """Unless the function has a `version`, a change of its code makes it another solver."""
    if not callable(function):
        raise InputError(f"expected a function, found {type(function).__name__}")
    version = str(getattr(function, "version", hashlib.sha256(code).hexdigest()[:8]))
    kinds = getattr(function, "kinds", USUAL_KINDS)
    kinds = (kinds,) if isinstance(kinds, str) else tuple(kinds)
    return function, Traits(version, kinds, "1e-6", bool(getattr(function, "full_rank", False)))


def _imported(name: str) -> ModuleType:
    sys.path.append(os.getcwd())
    return import_module(name)


def _executed(path: str, source: bytes) -> ModuleType:
    module = sys.modules["exactfr_solver"] = ModuleType("exactfr_solver")
    module.__file__ = path
    sys.path.insert(0, os.path.dirname(path))
    exec(compile(source, path, "exec"), vars(module))
    return module


def _content(module: ModuleType) -> bytes:
    path = getattr(module, "__file__", None)
    return read_stored(path) if path and os.path.isfile(path) else b""
