"""Whether the rows of a run meet their targets."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

SIDES = ("primal", "dual")
STATUSES = ("strictly_feasible", "weakly_feasible", "strongly_infeasible", "weakly_infeasible")

MEMORY, MEMORY_ORDER = 2 * 10**9, 1000


@dataclass(frozen=True)
class Figure:
    target: str
    is_met: bool
    found: str


def every(target, rows, holds, spare=0):
    """The figure for a condition on each row. There is none without rows."""
    if rows:
        missed = [row["file"] for row in rows if not holds(row)]
        names = f"; not {', '.join(missed[:12])}{', ...' * (len(missed) > 12)}" if missed else ""
        yield Figure(target, len(missed) <= spare, f"{len(rows) - len(missed)} of {len(rows)}{names}")


def at_most(target, values, statistic, bound):
    """The figure for a statistic. A value of None is a failure, and counts as infinite."""
    if values:
        found = statistic([math.inf if value is None else value for value in values])
        yield Figure(f"{target} at most {bound:g}", found <= bound, f"{found:.3g} over {len(values)}")


def having(rows, **fields):
    return [row for row in rows if all(row.get(key) == value for key, value in fields.items())]


def status(row, side):
    return (row[side] or {}).get("status", "")


def ranks(row, side, cone=None):
    return [
        block["rank"]
        for block in (row[side] or {}).get("face", ())
        if "rank" in block and cone in (None, block["cone"])
    ]


def enclosure(row, side):
    value = (row[side] or {}).get("value") or {"lower": "-inf", "upper": "inf"}
    return tuple(float(end) if "inf" in end else Fraction(end) for end in (value["lower"], value["upper"]))


def relative_width(lower, upper):
    """An enclosure of 0 has no size to be relative to, so its plain width counts."""
    if isinstance(lower, float) or isinstance(upper, float):
        return math.inf
    return (upper - lower) / (min(abs(lower), abs(upper)) if lower * upper > 0 else 1)


def agrees(ends, lower, upper, digits):
    """Whether an enclosure meets bounds that were printed to some significant digits."""

    def widened(text, sign):
        if "inf" in text:
            return float(text)
        return Fraction(text) + sign * Fraction(10) ** (Decimal(text).adjusted() + 1 - digits) / 2

    return widened(lower, -1) <= ends[1] and ends[0] <= widened(upper, 1)


def is_decided_within(seconds):
    return lambda row: all(status(row, side) in STATUSES for side in SIDES) and row["wall"] <= seconds


def figures(judge, rows):
    """Each target that some of a suite's rows bear on."""
    rows = [row for row in rows if "skipped" not in row]
    yield from judge(rows)
    rows = [row for row in rows if "checked" in row]
    yield from every("certificates pass check", rows, lambda row: row["checked"])
    peaks = [max(row["memory"], row["check_memory"]) for row in rows if row.get("order", 0) <= MEMORY_ORDER]
    yield from at_most("peak memory in GB", [peak / 1e9 for peak in peaks], max, MEMORY / 1e9)
