"""What the problems of every family have in common."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar, Self

from flint import fmpq

Lines = Mapping[tuple[str, int | None], int]
"""The line of each key of a model file, and of each item in its list."""


class Problem:
    """The base of each family's frozen dataclass, which must survive pickling."""

    kind: ClassVar[str]
    """The key in `families.FAMILIES`, and the `kind` of the certificates."""

    if TYPE_CHECKING:

        @property
        def snapped(self) -> fmpq | None:
            """The tolerance to which the data were snapped. Each family has it as a field."""

    @property
    def relaxed(self) -> bool:
        """Whether integrality was dropped in reading. It is a field where a format has integers."""
        return False

    def snap(self, tolerance: fmpq) -> Self:
        """Replace each number by the simplest rational within `tolerance`."""
        raise NotImplementedError

    def at_lines(self, lines: Lines) -> Self:
        """The problem with its places in a file, for a family whose search can find a fault in it."""
        return self

    def in_file(self, name: str) -> Self:
        """The problem with the name of that file."""
        return self
