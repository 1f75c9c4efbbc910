"""Mutation testing of the checker. From the repository's root: python -m tests.mutation [FILE ...]"""

import argparse
import sys
import tomllib
from pathlib import Path

import pytest

from tests.mutation.mutants import mutants_of
from tests.mutation.trial import Trial

ROOT = Path(__file__).resolve().parents[2]
CHECK = ROOT / "exactfr" / "check"
SURVIVORS = Path(__file__).with_name("survivors.toml")

_UNALTERED = "forgery/test_unaltered.py"
_NAMES = ("rules", "edges", "boundaries", "recession", "conclusions", "forgery")
TESTS = {".": ["check/test_*.py"]} | {
    family: [f"{family}/test_{name}.py" for name in _NAMES]
    for family in ("quadratic", "copositive", "smooth", "extended")
}
"""By folder of the checker, its fast tests."""


def main():
    explained = tomllib.loads(SURVIVORS.read_text())
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("files", nargs="*", help=f"within exactfr/check (default: those in {SURVIVORS.name})")
    files = parser.parse_args().files or list(explained)
    if missing := [name for name in files if not (CHECK / name).is_file()]:
        parser.error(f"exactfr/check has no file {missing[0]}")
    mutants = {name: list(mutants_of(CHECK / name)) for name in files}
    survivors = {name: set() for name in files}

    def report(mutant, is_killed):
        if not is_killed:
            survivors[name := mutant.path.relative_to(CHECK).as_posix()].add(mutant.name)
            if not explained.get(name, {}).get(mutant.name):
                print(f"UNEXPLAINED {name}:{mutant.lines[0]} {mutant.name}", flush=True)

    for folder, patterns in TESTS.items():
        if chosen := [m for name in files if Path(name).parent == Path(folder) for m in mutants[name]]:
            tests = [
                str(path)
                for pattern in (*patterns, _UNALTERED)
                for path in sorted((ROOT / "tests").glob(pattern))
            ]
            options = ["-qqs", "-Wignore", "--assert=plain", "-p", "no:logging", "-p", "no:cacheprovider"]
            if pytest.main([*options, *tests], plugins=[Trial(chosen, report)]):
                return "the tests fail with no mutant"

    faults = 0
    for name, found in survivors.items():
        listed = {mutant for mutant, reason in explained.get(name, {}).items() if reason}
        for stale in sorted(listed - found):
            print(f"STALE {name} {stale}")
        faults += len(listed ^ found)
        killed = len(mutants[name]) - len(found)
        print(f"{name:28} {killed:4} killed {len(found & listed):3} explained {len(found - listed):3} not")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
