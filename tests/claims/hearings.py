"""Tables of claims with their verdicts. The search runs once for each, so the rules can be tried cheaply."""

import json
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import exactfr
from exactfr.check.claims.certificate import decode, encode
from exactfr.check.claims.judge import replay_audit
from exactfr.formats.claims import read_subject
from exactfr.results.audit import Audit

SIGNS = {"+": True, "-": False, "?": None}
"""A line of a table is one of these, a claim, and perhaps `#` and a part of the explanation."""


def model_text(variables, goal, constraints, *claims):
    """A claim is its lines, with semicolons between them."""
    sense, goal = ("maximize", goal[4:]) if goal.startswith("max ") else ("minimize", goal)
    lines = [
        f"variables = {json.dumps(variables.split())}",
        f'{sense} = "{goal}"',
        f"subject_to = {json.dumps(constraints)}",
        *(line for claim in claims for line in ("[[claim]]", *claim.split("; "))),
    ]
    return "\n".join(lines)


@contextmanager
def _file(text):
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "model.toml").write_text(text)
        yield path


@cache
def subject_of(text):
    with _file(text) as path:
        return read_subject(path)


@cache
def heard(text):
    """An audit, replayed from its stored form."""
    with _file(text) as path:
        audit = exactfr.audit(path)
    hearing = replay_audit(subject_of(text), decode(encode(audit.certificate)))
    assert Audit.of(hearing).claims == audit.claims
    return hearing


def lines_of(table):
    return [line.strip() for line in table.strip().splitlines()]


def text_of(problem, table):
    return model_text(*problem, *(line[2:].partition(" # ")[0] for line in lines_of(table)))


def mistakes(table, rulings):
    return [
        (line, ruling.is_true, ruling.explanation)
        for line, ruling in zip(lines_of(table), rulings, strict=True)
        if ruling.is_true is not SIGNS[line[0]] or line.partition(" # ")[2] not in ruling.explanation
    ]
