"""Bound the maximum cut of a 5-cycle, and have the bound checked from a file."""

import tempfile
from pathlib import Path

import numpy as np

import exactfr

identity = np.eye(5)
laplacian = 2 * identity - np.roll(identity, 1, axis=0) - np.roll(identity, -1, axis=0)

# Maximise <L/4, Y> over semidefinite Y with a unit diagonal. Each row is a list of blocks.
problem = exactfr.equation_problem(
    [exactfr.PSD(5)], [[np.diag(unit)] for unit in identity], np.ones(5), [laplacian / 4], maximize=True
)
result = exactfr.solve(problem, digits=20)
print(result)

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "max_cut.cert.json.gz"
    exactfr.save_certificate(result, path)
    bound = exactfr.check(problem, path).primal.value.upper

print(f"No cut has more than {int(bound)} edges.")
