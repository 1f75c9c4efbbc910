"""Whatever is done to a file, reading it gives a result or an InputError that names it."""

import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csc_array

from exactfr.errors import InputError
from exactfr.formats import read_answer, read_problem
from exactfr.model.answer import Answer
from exactfr.model.conic import ConicProblem
from tests.formats import samples

PROBLEMS = {
    "a.dat-s": samples.SPARSE.encode(),
    "a.dat": samples.DENSE.encode(),
    "a.toml": samples.MODEL.encode(),
    "nameless": samples.SPARSE.encode(),
    "a.gz": gzip.compress(samples.MODEL.encode(), mtime=0),
    "a.mat": samples.mat(samples.SEDUMI | {"A": csc_array(samples.SEDUMI["A"])}),
    "packed.mat": samples.mat(samples.SEDUMI, do_compression=True),
}
ANSWERS = {"csdp": samples.CSDP.encode(), "sdpa": samples.SDPA_OUTPUT.encode(), "json": samples.JSON.encode()}
PIECES = [
    *(bytes([byte]) for byte in b"\n \"'*=,.-+/^()[]{}:#\\019exy\0\xff"),
    *(b"1e999999999", b"99999999999999999999", b"nan", b"null", b"norm(", b"<=", "\u0663".encode()),
]


@st.composite
def alterations(draw, content):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        piece = draw(st.sampled_from(PIECES) | st.binary(max_size=4))
        end = start + draw(st.sampled_from([len(piece), 0, 1, 8]))
        content = content[:start] + piece + content[end:]
    return content


@pytest.mark.parametrize("name", PROBLEMS | ANSWERS)
@settings(derandomize=True, deadline=None, max_examples=120)
@given(source=st.data())
def test_only_clean_errors(saved, name, source):
    path = saved(name, source.draw(alterations((PROBLEMS | ANSWERS)[name])))
    try:
        result = read_problem(path) if name in PROBLEMS else read_answer(path, samples.PROBLEM)
    except InputError as error:
        assert error.file == str(path) and error.cause
    else:
        assert isinstance(result, ConicProblem | Answer)
