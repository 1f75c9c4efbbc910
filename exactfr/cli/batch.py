"""Hand each problem to a worker, and report it when it ends, however it ends."""

from __future__ import annotations

from argparse import Namespace
from contextlib import closing

from exactfr.batches import destinations
from exactfr.batches.report import UNDECIDED, Report, worst
from exactfr.cli.console import Console, complain
from exactfr.cli.progress import Display
from exactfr.errors import InputError
from exactfr.run.channel import Job
from exactfr.run.pool import Pool, Run
from exactfr.text import counted


def run_batch(options: Namespace) -> int:
    """Do a command's problems, and give the exit status."""
    files, is_search = options.problems, options.command != "check"
    certificates = destinations.prepare(options)
    function = "exactfr.batches.searching:work" if is_search else "exactfr.cli.checking:work"
    jobs = [
        Job(function, Namespace(**{**vars(options), "problems": [file], "destination": path}), is_search)
        for file, path in zip(files, certificates, strict=True)
    ]
    console, display, statuses = Console(options.json), Display(files), []
    with closing(Pool(options.jobs)) as pool:
        try:
            for run in pool.run(jobs, options.time_limit, display.update):
                report, certificate = _outcome(run, certificates[run.index])
                display.clear()
                console.show(files[run.index], report, certificate if is_search else options.certificate)
                statuses.append(report.status)
        finally:
            display.clear()
    if skipped := len(files) - len(statuses):
        complain(f"interrupted; {counted(skipped, 'problem')} not begun")
        statuses.append(UNDECIDED)
    return worst(statuses)


def _outcome(run: Run, path: str | None) -> tuple[Report, str | None]:
    """The report, and the certificate file that goes with it."""
    report: Report | None = run.part("report")
    if report is None:
        if run.error is not None:
            return Report("", {}, error=str(run.error)), None
        report = Report("Nothing is proved.", {"seconds": None, "primal": None, "dual": None}, "no result")
        path = None
    error = run.error
    if path is not None and not run.part("is_saved"):
        try:
            _rescue(run, path)
        except InputError as failure:
            error, path = error or failure, None
    reason = None if error else report.reason and (run.interruption or report.reason)
    fields = report.fields | {"seconds": round(run.seconds, 3)}
    return report._replace(fields=fields, reason=reason, error=str(error) if error else None), path


def _rescue(run: Run, path: str) -> None:
    """Write the certificate of the last checkpoint, for a worker that did not get that far."""
    from exactfr.check.certificate import Certificate
    from exactfr.run import certificates

    claims, snapped, kind = run.part("claims")
    certificates.save(Certificate({name: run.part(name) for name in claims}, claims, snapped, kind), path)
