"""CVXPY problems: an exact translation, and results in the user's own terms. See proofs/cvxpy.md.

This file does not import CVXPY. The other modules are loaded when a CVXPY object is met.
"""

from __future__ import annotations

import sys


def is_cvxpy(value: object) -> bool:
    """Whether this is a CVXPY problem. There can be none before the user has imported CVXPY."""
    cvxpy = sys.modules.get("cvxpy")
    return cvxpy is not None and isinstance(value, cvxpy.Problem)
