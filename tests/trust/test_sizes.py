"""docs/trust.md gives the size of the trusted code as it is, give or take a fifth."""

import re

import pytest

from tests.trust.sizes import PACKAGE, sizes


def test_the_stated_sizes():
    page = (PACKAGE.parent / "docs" / "trust.md").read_text()
    rows = re.findall(r"^\| (\S+) ((?:\| [\d,]+ )+)\|", page, re.MULTILINE)
    stated = {name: list(map(int, re.findall(r"\d+", cells.replace(",", "")))) for name, cells in rows}
    assert stated == {name: pytest.approx(counts, rel=0.2, abs=100) for name, counts in sizes().items()}
