"""Every suite, from the modules named suite_*.py.

Such a module has `SUITES`, which maps a name to two functions: one runs a `Bench` and yields rows, and one
yields the figures of those rows. It may have `PEERS`, which maps a name to the command that the suite needs.
"""

from importlib import import_module
from pathlib import Path

_MODULES = [import_module(f"tests.bench.{p.stem}") for p in sorted(Path(__file__).parent.glob("suite_*.py"))]
SUITES = {name: pair for module in _MODULES for name, pair in module.SUITES.items()}
PEERS = {name: peer for module in _MODULES for name, peer in getattr(module, "PEERS", {}).items()}
