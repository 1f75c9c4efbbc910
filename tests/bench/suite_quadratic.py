"""The suites of linear and quadratic programs. Each call is a plain `solve`: both sides, with their faces."""

import resource
from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from fractions import Fraction

import exactfr
from exactfr.arith.rational import parse_rational
from exactfr.results.blocks import fraction
from tests.bench.corpus import expectations, unpacked
from tests.bench.driver import Bench
from tests.bench.judge import Figure, every

_SECONDS, _PEER_SECONDS = 600, 20


@dataclass(frozen=True)
class _Timed(Bench):
    """Processor time, unlike wall time, can be compared on a busy machine."""

    times: list = field(default_factory=list)

    def run(self, command, limit):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        call = super().run(command, limit)
        self.times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
        return call


def _solved(bench, path):
    timed = _Timed(**vars(bench))
    row = timed.prove("solve", path, limit=_SECONDS)
    value = (row["primal"] or {}).get("value")
    exact = value["lower"] if value and value["lower"] == value["upper"] else None
    shown = "" if exact is None else exact if "inf" in exact else f"{float(_number(exact)):.10g}"
    sides = "  ".join(row[side]["status"] for side in ("primal", "dual") if row[side])
    line = f"{timed.times[0]:6.2f} s {row['memory'] / 1e6:5.0f} MB  {sides}  {shown} {row['reason'] or ''}"
    return row | {"cpu": timed.times[0], "exact": exact, "line": line + " NOT CHECKED" * (not row["checked"])}


def _number(text):
    return fraction(parse_rational(text))


def _peer(bench, path):
    timed = _Timed(**vars(bench))
    call = timed.run(["sh", "-c", f'ulimit -t {_PEER_SECONDS}; exec esolver "$0"', path], _SECONDS)
    is_solved = call.status == 0 and "Problem Solved Exactly" in call.output + call.errors
    return {"peer_cpu": timed.times[0], "peer_solved": is_solved}


def netlib(bench):
    """One call of each program for each unpacked file. Ours also writes its certificate."""
    expected = expectations(bench.corpus / "netlib")
    for packed in bench.selected(expected):
        path = unpacked(packed, bench.scratch)
        row = _solved(bench, path) | _peer(bench, path) | {"expected": expected[packed]}
        peer = f" QSopt_ex {row['peer_cpu']:.2f} s{'' if row['peer_solved'] else ', unsolved'}"
        yield row | {"line": row["line"] + peer}
        path.unlink()


def netlib_infeasible(bench):
    for path in bench.selected(expectations(bench.corpus / "netlib_infeasible")):
        yield _solved(bench, path)


def maros_meszaros(bench):
    expected = expectations(bench.corpus / "maros_meszaros")
    for path in bench.selected(expected):
        yield _solved(bench, path) | {"expected": expected[path]}


def mps_formats(bench):
    """Files with integer variables are read as their relaxations."""
    expected = expectations(bench.corpus / "formats")
    malformed = {path: "read_error" in row.values() for path, row in expected.items()}
    paths = [path for path in expected if path.suffix.lower() in (".mps", ".qps")]
    for folder in ("netlib", "netlib_infeasible", "maros_meszaros"):
        paths += expectations(bench.corpus / folder)
    for path in bench.selected(paths):
        row = {"file": path.name, "malformed": malformed.get(path, False), "clear": False, "same": False}
        try:
            problem = exactfr.read(path, relax=True)
        except exactfr.InputError as error:
            yield row | {
                "clear": bool(error.file and error.line),
                "line": f"line {error.line}: {error.cause}",
            }
            continue
        exactfr.write(problem, copy := bench.scratch / "copy.mps")
        again = exactfr.read(copy)
        parts = ("region", "cost", "hessian", "offset", "sign", "names")
        same = all(getattr(again, part) == getattr(problem, part) for part in parts)
        yield row | {"same": same, "line": "the same after writing" if same else "CHANGED BY WRITING"}


def _has_kochs_digits(row):
    """Koch leaves out the constant."""
    if not row["checked"] or row["exact"] is None or "inf" in row["exact"]:
        return False
    listed = Decimal(row["expected"]["exact_value_32_digits"])
    value = _number(row["exact"]) - Fraction(row["expected"]["constant_to_add"])
    with localcontext(prec=32):
        return Decimal(value.numerator) / Decimal(value.denominator) == listed


def netlib_figures(rows):
    yield from every("exact, and equal to Koch's 32 digits", rows, _has_kochs_digits)
    if rows:
        ours, theirs = (sum(row[key] for row in rows) for key in ("cpu", "peer_cpu"))
        found = (
            f"{ours:.0f} s against {theirs:.0f} s, in which it solved {sum(r['peer_solved'] for r in rows)}"
        )
        yield Figure(f"less processor time than QSopt_ex at {_PEER_SECONDS} s a file", ours < theirs, found)


def netlib_infeasible_figures(rows):
    yield from every(
        "proved infeasible", rows, lambda r: r["checked"] and r["primal"]["status"] == "strongly_infeasible"
    )


def _is_settled(row):
    if not row["checked"] or row["exact"] is None or "inf" in row["exact"]:
        return row["checked"] and row["primal"]["convex"] is False
    listed = Fraction(row["expected"]["listed_value"])
    return abs(_number(row["exact"]) - listed) <= max(1, abs(listed)) / 10**5


def maros_meszaros_figures(rows):
    yield from every("exact and near the listed value, or proved not convex; all but 3", rows, _is_settled, 3)


def mps_formats_figures(rows):
    yield from every(
        "read, written and read again exactly", [r for r in rows if not r["malformed"]], lambda r: r["same"]
    )
    yield from every(
        "refused with the file and line", [r for r in rows if r["malformed"]], lambda r: r["clear"]
    )


SUITES = {
    "netlib": (netlib, netlib_figures),
    "netlib_infeasible": (netlib_infeasible, netlib_infeasible_figures),
    "maros_meszaros": (maros_meszaros, maros_meszaros_figures),
    "mps_formats": (mps_formats, mps_formats_figures),
}
PEERS = {"netlib": "esolver"}
