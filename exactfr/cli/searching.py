"""`reduce`, `solve`, `certify` and `copositive` for one problem, as a worker does them."""

from __future__ import annotations

from argparse import Namespace
from contextlib import suppress

from exactfr.cli.report import Report
from exactfr.cli.solution import write_solution
from exactfr.errors import InputError
from exactfr.formats import format_of
from exactfr.results import Result
from exactfr.run import certificates, requests
from exactfr.run.family import tasks_of
from exactfr.run.worker import Link, Stopped
from exactfr.text import printable


def work(link: Link, options: Namespace) -> None:
    """Search, and write the outputs. `batch` reads the parts that are saved here."""
    if options.write is not None:
        format_of(options.write)

    def checkpoint(result: Result) -> None:
        certificate = result.certificate
        parts: dict[str, object] = {"report": Report.of(result)}
        if options.destination is not None:
            # Pickled witnesses cost far less than a file, which is needed only if this process is killed.
            parts |= {str(name): side for name, side in certificate.sides.items()}
            parts["claims"] = (certificate.claims, certificate.snapped, certificate.kind)
        link.save(parts)

    proof = _request(options).begin()
    result = link.pursue(proof, checkpoint)
    is_saved = options.destination is None or _save(link, result, options.destination)
    if not is_saved:
        checkpoint(result)
    report = Report.of(result)
    if (target := options.write or options.solution) is not None:
        unwritten = _noted(report, [], [f"Nothing was written to {target}."])
        link.save({"report": unwritten._replace(reason=report.reason or "not written"), "is_saved": is_saved})
        link.say(f"writing {target}")
        report = _noted(report, *_write(result, options))
    link.save({"report": report, "is_saved": is_saved})


def _save(link: Link, result: Result, path: str) -> bool:
    """Whether the certificate was written. If not, the parent tries, and reports what goes wrong."""
    link.say("writing the certificate")
    # To stop is better than to be killed with a temporary file open.
    with suppress(Stopped, InputError), link.stoppable():
        certificates.save(result.certificate, path)
        return True
    return False


def _noted(report: Report, paths: list[str], notes: list[str]) -> Report:
    lines = [f"Wrote {' and '.join(paths)}.", *notes] if paths else notes
    text = "\n".join([report.text, *map(printable, lines)])
    return report._replace(text=text, fields=report.fields | {"written": paths, "notes": notes})


def _request(options: Namespace) -> requests.Request:
    if options.command == "copositive":
        return requests.Request.for_matrix(options.problems[0], options.snap)
    return requests.Request.of(options.problems[0], options.snap, _plan(options), options.relax)


def _plan(options: Namespace) -> requests.Plan:
    if options.command == "reduce":
        return requests.reducing(options.side, options.method)
    if options.command == "solve":
        return requests.solving(options.side, options.digits, options.point, options.method)
    return requests.certifying(options.answer, options.tolerance)


def _write(result: Result, options: Namespace) -> tuple[list[str], list[str]]:
    """The paths that were written, and what the user should know about them."""
    if options.solution is not None:
        write_solution(result, options.solution)
        return [options.solution], []
    side = result.sides[0]
    if side.status not in ("strictly_feasible", "weakly_feasible"):
        why = "is infeasible" if side.status.endswith("infeasible") else "has no proved minimal face"
        return [], [f"Nothing was written to {options.write}: the {side.name} side {why}."]
    written = tasks_of(result.problem.kind).regularize(side).write(options.write)
    return list(map(str, written.paths)), list(written.notes)
