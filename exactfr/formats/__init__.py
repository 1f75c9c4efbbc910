"""Reading and writing problems, and reading other solvers' answers."""

from exactfr.formats.answers import read_answer
from exactfr.formats.problems import Format, format_of, read_problem, write_problem

__all__ = ["Format", "format_of", "read_answer", "read_problem", "write_problem"]
