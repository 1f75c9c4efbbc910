"""A failure's folder. Whoever found the failure, it is judged again here, from the files as written."""

from __future__ import annotations

import json
import os
from dataclasses import asdict, replace

from exactfr import api
from exactfr.campaigns.findings import Finding
from exactfr.campaigns.judging import judged
from exactfr.campaigns.settings import Settings
from exactfr.campaigns.specimens import Specimen
from exactfr.errors import RejectedError
from exactfr.formats.files import naming, write_atomically

CERTIFICATE, SCRIPT, PICKLE = "certificate.json", "reproduce.py", "solver.pickle"

_SCRIPT = '''\
"""Call the solver on the problem beside this file. The exit status is 1 if it fails again."""

import sys
from pathlib import Path

from exactfr.campaigns import reproduce

here = Path(__file__).parent
sys.exit(
    reproduce(
        here / {file!r},
        here / {certificate!r},
        solver={solver},
        options={options!r},
        tolerance={tolerance!r},
        time_limit={time_limit!r},
        failures={failures!r},
    )
)
'''


def save(settings: Settings, finding: Finding, specimen: Specimen, folder: str) -> Finding:
    """Raises RejectedError if the certificate does not hold, or does not show the failure."""
    if os.path.basename(specimen.file_name) != specimen.file_name:
        raise RejectedError("the problem's name is not that of a file")
    name, solver = f"{finding.number:05}-{finding.verdict}", settings.solver
    script = _SCRIPT.format(
        file=specimen.file_name,
        certificate=CERTIFICATE,
        solver=repr(solver.name) if solver.pickled is None else f"here / {PICKLE!r}",
        options=settings.options,
        tolerance=str(settings.tolerance),
        time_limit=settings.time_limit,
        failures=settings.failures,
    )
    contents = {
        specimen.file_name: specimen.text.encode(),
        CERTIFICATE: specimen.certificate,
        SCRIPT: script.encode(),
        "reply.json": json.dumps(asdict(specimen.reply)).encode() + b"\n",
        "output.txt": specimen.output.encode(),
        PICKLE: solver.pickled,
    }
    place = os.path.join(folder, name)
    with naming(place):
        os.makedirs(place, exist_ok=True)
    for file, content in contents.items():
        if content:
            write_atomically(os.path.join(place, file), content)
    result = api.check(os.path.join(place, specimen.file_name), os.path.join(place, CERTIFICATE))
    judgement = judged(specimen.instance, specimen.reply, settings.tolerance, lambda: result)
    if judgement.verdict != finding.verdict:
        raise RejectedError(f"the saved reply is {judgement.verdict}, and not {finding.verdict}")
    return replace(
        finding.with_judgement(judgement, specimen.reply, result),
        original=finding.explanation,
        file=os.path.join(name, specimen.file_name),
        certificate=os.path.join(name, CERTIFICATE),
        script=os.path.join(name, SCRIPT),
    )
