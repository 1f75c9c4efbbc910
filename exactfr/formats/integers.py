"""The refusal of integer variables, in the same words for every format."""

from __future__ import annotations

from exactfr.errors import InputError


def integers_refused(what: str) -> InputError:
    """The error for a part of a file that declares integer variables.

    >>> str(integers_refused("*INTEGER"))[:35]
    '*INTEGER declares integer variables'
    """
    return InputError(
        f"{what} declares integer variables, which are not supported; "
        "give --relax (relax=True in Python) to work on the continuous relaxation"
    )
