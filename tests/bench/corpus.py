"""The files of the corpus, and what their sources say about them."""

import csv
import gzip
import re
from itertools import islice


def expectations(folder):
    """The rows of a folder's expected.tsv, by the path of their file."""
    with open(folder / "expected.tsv", newline="") as stream:
        rows = csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE)
        return {folder / row["file"]: row for row in rows}


def largest_order(path):
    """The order of the largest matrix in a gzipped sparse SDPA file."""
    with gzip.open(path, "rt") as stream:
        _, _, sizes = islice((line for line in stream if line.strip()[:1] not in '"*'), 3)
    return max(0, *map(int, re.findall(r"-?\d+", sizes)))


def unpacked(path, folder):
    """A copy of a gzipped file that CSDP can read."""
    copy = folder / path.stem
    copy.write_bytes(gzip.decompress(path.read_bytes()))
    return copy
