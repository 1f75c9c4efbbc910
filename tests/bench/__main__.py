"""Measure exactfr against its targets. From the repository's root: python -m tests.bench CORPUS"""

import argparse
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from tests.bench.driver import Bench
from tests.bench.judge import SIDES, enclosure, figures, ranks, relative_width, status
from tests.bench.suites import PEERS, SUITES


def parse():
    parser = argparse.ArgumentParser(prog="python -m tests.bench", description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder with sdplib and the other collections")
    parser.add_argument(
        "--cases", type=Path, help="the folder of model files (default: cases, beside the corpus)"
    )
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES), help="default: all")
    parser.add_argument("--files", nargs="+", metavar="GLOB", default=["*"], help="such as 'gpp*'")
    parser.add_argument("--threads", type=int, default=1, help="for exactfr and CSDP alike (default: 1)")
    parser.add_argument("--time-limit", type=float, help="seconds a file (default: each suite's own)")
    parser.add_argument("--sample", type=int, default=10, help="one-file calls for each Liu-Pataki family")
    parser.add_argument("--save", metavar="FILE", default=os.devnull, help="write the rows as JSON lines")
    options = parser.parse_args()
    options.corpus = options.corpus.resolve()
    options.cases = (options.cases or options.corpus.parent / "cases").resolve()
    if not options.corpus.is_dir():
        parser.error(f"{options.corpus} is not a folder")
    for suite in options.suites:
        if suite in PEERS and not shutil.which(PEERS[suite]):
            parser.error(
                f"the suite {suite} needs {PEERS[suite]}; install it, or choose others with --suites"
            )
    return options


def describe_side(row, side):
    words = f"{side} {status(row, side)} rank {sum(ranks(row, side))}"
    if not row[side].get("value"):
        return words
    lower, upper = enclosure(row, side)
    width = "exact" if lower == upper else f"width {float(relative_width(lower, upper)):.0e}"
    return f"{words} value {float(upper):.10g} {width}"


def describe(row):
    """A line for a row. A suite whose rows are not calls of the command words them itself, as `line`."""
    if "line" in row:
        return f"{row['suite']:13} {row['file']:28} {row['line']}"
    fields = [f"{row['suite']:13} {row['file']:28} {row.get('call', ''):8}"]
    if "csdp" in row:
        fields.append(f"CSDP {row['csdp']:6.2f} s")
    if "skipped" in row:
        return "  ".join([*fields, f"skipped: {row['skipped']}"])
    fields.append(f"{row['wall'] or row['seconds'] or 0:7.2f} s {row['memory'] / 1e6:5.0f} MB")
    fields.append(f"check {row['check_wall']:5.2f} s" if row["checked"] else "NOT CHECKED")
    fields += [describe_side(row, side) for side in SIDES if row[side]]
    return "  ".join([*fields, *filter(None, (row["claim"], row["reason"]))])


def main():
    options = parse()
    rows = {suite: [] for suite in options.suites}
    is_whole = options.files == ["*"]
    with tempfile.TemporaryDirectory() as scratch, open(options.save, "w") as saved:
        bench = Bench(
            options.corpus,
            options.cases,
            Path(scratch),
            tuple(options.files),
            options.threads,
            options.time_limit,
            options.sample,
        )
        try:
            for suite, found in rows.items():
                for row in SUITES[suite][0](bench):
                    found.append({"suite": suite, "threads": options.threads} | row)
                    print(describe(found[-1]), flush=True)
                    print(json.dumps(found[-1]), file=saved, flush=True)
        except KeyboardInterrupt:
            is_whole = False
    summary = [
        (suite, figure) for suite, found in rows.items() for figure in figures(SUITES[suite][1], found)
    ]
    print(f"\nTargets, on {options.threads} thread(s){'' if is_whole else ' and only the files above'}:")
    for suite, figure in summary:
        print(f"{'met' if figure.is_met else 'MISSED':6}  {suite:13} {figure.target}: {figure.found}")
    return 0 if summary and all(figure.is_met for _, figure in summary) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as error:
        sys.exit(f"benchmark: {error}")
