"""However a real certificate is altered, it is refused in the promised way or proves something true."""

import json
from copy import deepcopy
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactfr.check.encoding import decode
from exactfr.check.replay import replay
from exactfr.errors import RejectedError
from tests.check.helpers import STORED_NAMES, stored

SETTINGS = settings(max_examples=120, derandomize=True, deadline=None, database=None)
WEAKER = {"strictly_feasible": "feasible", "weakly_feasible": "feasible"} | dict.fromkeys(
    ("strongly_infeasible", "weakly_infeasible"), "infeasible"
)
JUNK = [None, True, "", "x", [], {}, [[]], 10**30, -(10**30)]


@cache
def original(name):
    problem, text = stored(name)
    return problem, text, replay(problem, decode(text))


def slots(value):
    """Every container and key under a JSON value."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def alter(sides, random):
    places = list(slots(sides))
    if not places:
        return
    container, key = random.choice(places)
    old = container[key]
    match random.choice(["drop", "borrow", "nudge", "nudge", "junk"]):
        case "drop":
            del container[key]
        case "junk":
            container[key] = deepcopy(random.choice(JUNK))
        case "nudge" if isinstance(old, int):
            container[key] = old + random.choice([-1, 1])
        case "nudge" if isinstance(old, str):
            container[key] = random.choice(["1", "-1", "2", "1/2", old[1:] if old[:1] == "-" else f"-{old}"])
        case _:
            kin = [c[k] for c, k in places if type(c[k]) is type(old) and (k == key or isinstance(k, int))]
            container[key] = deepcopy(random.choice(kin))


def assert_true(problem, text, truth):
    """Nothing that the text proves contradicts the full findings for the problem."""
    try:
        certificate = decode(text)
    except ValueError:
        return
    try:
        findings = replay(problem, certificate)
    except RejectedError:
        return
    for name in findings.keys() & truth.keys():
        found, known = findings[name].feasibility, truth[name].feasibility
        assert found.status in (known.status, WEAKER[known.status], "undecided")
        if known.is_minimal:
            assert found.chain.face.spans(known.point.slack)
            assert not found.is_minimal or found.chain.face.ranks == known.chain.face.ranks
        found, known = findings[name].enclosure, truth[name].enclosure
        assert max(found.lower, known.lower) <= min(found.upper, known.upper)
        assert {found.attained, known.attained} != {True, False}


@pytest.mark.parametrize("name", STORED_NAMES)
@SETTINGS
@given(random=st.randoms(use_true_random=True), count=st.integers(1, 3))
def test_altered_witnesses(name, random, count):
    problem, text, truth = original(name)
    document = json.loads(text) | {"claims": {}}
    sides = {side: document.pop(side) for side in truth}
    for _ in range(count):
        alter(sides, random)
    assert_true(problem, json.dumps(document | sides), truth)


@pytest.mark.parametrize("name", STORED_NAMES)
def test_witnesses_of_other_problems_and_sides(name):
    problem, text, truth = original(name)
    header = json.loads(text) | {"claims": {}, "primal": None, "dual": None}
    for document in (json.loads(original(other)[1]) for other in STORED_NAMES):
        for source in ("primal", "dual"):
            for target in truth:
                assert_true(problem, json.dumps(header | {target: document.get(source)}), truth)


@settings(SETTINGS, max_examples=500)
@given(
    name=st.sampled_from(STORED_NAMES),
    random=st.randoms(use_true_random=True),
    patch=st.binary(max_size=3) | st.text('{}[]",:-/019e.', max_size=4).map(str.encode),
)
def test_damaged_bytes(name, random, patch):
    problem, text, truth = original(name)
    start = random.randrange(len(text))
    assert_true(problem, text[:start] + patch + text[start + random.randrange(4) :], truth)
