"""Changes to the JSON of a certificate's sides that a forger might try.

The families store vectors, faces, lists of steps and witnesses in the same few shapes, so one set of changes
serves them all. Each takes the sides, the honest sides of similar problems, and a source of choices. It
changes the sides in place, and raises IndexError if they have nothing of its shape.
"""

import re
from copy import deepcopy
from fractions import Fraction

_SIZES = (Fraction(1), Fraction(1, 2), Fraction(3), Fraction(1, 1000), Fraction(1, 2**70))
_JUNK = (None, True, "", "x", [], {}, [[]], 10**30, -(10**30))


def _slots(value):
    """Every container and key under a JSON value."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _slots(value[key])


def _slot(rng, root, is_wanted):
    return rng.choice([(holder, key) for holder, key in _slots(root) if is_wanted(holder[key])])


def _part(rng, root, is_wanted):
    holder, key = _slot(rng, root, is_wanted)
    return holder[key]


def _is_rational(value):
    return isinstance(value, str) and re.fullmatch(r"-?\d+(/[1-9]\d*)?", value)


def _is_vector(value):
    return isinstance(value, dict) and value.keys() == {"at", "is"} and len(value["at"]) == len(value["is"])


def _is_record(value):
    return isinstance(value, dict) and value and not _is_vector(value)


def _is_sequence(value):
    return isinstance(value, list) and any(isinstance(item, dict | list) for item in value)


def _affine(number, factor, shift=0):
    """A stored number is a rational, a list of coefficients in a field, or the text of a constant."""
    if isinstance(number, list):
        return [_affine(item, factor, 0 if k else shift) for k, item in enumerate(number)]
    return (
        str(Fraction(number) * factor + shift) if _is_rational(number) else f"({number})*{factor} + {shift}"
    )


def _step(rng):
    return rng.choice(_SIZES) * rng.choice((-1, 1))


def _add(vector, index, amount):
    entries = dict(zip(vector["at"], vector["is"], strict=True))
    entries[index] = _affine(entries.get(index, "0"), 1, amount)
    vector["at"] = sorted(k for k in entries if entries[k] != "0")
    vector["is"] = [entries[k] for k in vector["at"]]


def scale_vector(sides, donors, rng):
    vector, factor = _part(rng, sides, _is_vector), rng.choice((-1, _step(rng)))
    vector["is"] = [_affine(number, factor) for number in vector["is"]]


def nudge_vector(sides, donors, rng):
    vector = _part(rng, sides, _is_vector)
    _add(vector, rng.choice([*vector["at"], rng.randint(0, max(vector["at"], default=1) + 1)]), _step(rng))


def cut_vector(sides, donors, rng):
    vector = _part(rng, sides, _is_vector)
    cut = rng.choice([slice(None), *(slice(k, k + 1) for k in range(len(vector["at"])))])
    del vector["at"][cut], vector["is"][cut]


def add_vectors(sides, donors, rng):
    """Adding a direction to a point keeps its equations, so the cone alone has to refuse it."""
    vector, weight = _part(rng, sides, _is_vector), _step(rng)
    other = deepcopy(_part(rng, rng.choice(([sides], donors)), _is_vector))
    for index, number in zip(other["at"], other["is"], strict=True):
        if _is_rational(number):
            _add(vector, index, weight * Fraction(number))


def nudge_number(sides, donors, rng):
    holder, key = _slot(rng, sides, _is_rational)
    holder[key] = _affine(holder[key], *rng.choice([(-1, 0), (0, 0), (1, _step(rng)), (_step(rng), 0)]))


def nudge_index(sides, donors, rng):
    holder, key = _slot(rng, sides, lambda value: isinstance(value, int))
    holder[key] = not holder[key] if isinstance(holder[key], bool) else holder[key] + rng.choice((-1, 1))


def resize_face(sides, donors, rng):
    space = _part(rng, sides, lambda value: isinstance(value, dict) and "size" in value)
    every = set(range(space["size"]))
    toggled = set(space.get("pivots", ())) ^ {rng.choice([*every])}
    tails = dict(zip(space.get("pivots", ()), space.pop("tails", ()), strict=False))
    space["pivots"] = sorted(rng.choice([toggled, toggled, every, set()]))
    if tails and rng.random() < 0.5:
        space["tails"] = [tails.get(pivot, {"at": [], "is": []}) for pivot in space["pivots"]]


def edit_steps(sides, donors, rng):
    """Drop, repeat or move one item, or stop early."""
    items = _part(rng, sides, _is_sequence)
    k, place = rng.randrange(len(items)), rng.randrange(len(items))
    match rng.choice(["drop", "repeat", "move", "stop"]):
        case "drop":
            del items[k]
        case "repeat":
            items.insert(place, deepcopy(items[k]))
        case "move":
            items.insert(place, items.pop(k))
        case "stop":
            del items[k:]


def drop_witness(sides, donors, rng):
    record = _part(rng, [sides], _is_record)
    del record[rng.choice([*record])]


def swap_witness(sides, donors, rng):
    """For one of the same shape, from any slot, side or problem."""
    holder, key = _slot(rng, sides, lambda value: isinstance(value, dict) and value)
    keys = holder[key].keys()
    holder[key] = deepcopy(_part(rng, donors, lambda value: isinstance(value, dict) and keys & value.keys()))


def graft_witness(sides, donors, rng):
    """Add or replace one field, as a similar record has it."""
    record = _part(rng, sides, _is_record)
    other = _part(rng, donors, lambda value: _is_record(value) and record.keys() & value.keys())
    key = rng.choice([key for key in other if other[key] != record.get(key)])
    record[key] = deepcopy(other[key])


def move_witness(sides, donors, rng):
    """To another slot of its record. At the top, this exchanges the sides."""
    record = _part(rng, [sides], _is_record)
    first, second = rng.choice([(a, b) for a in record for b in record if a < b])
    record[first], record[second] = record[second], record[first]


def spoil(sides, donors, rng):
    """This leaves no shape that the others could rely on, so it comes last."""
    holder, key = _slot(rng, sides, lambda value: True)
    holder[key] = deepcopy(rng.choice(_JUNK))


ALTERATIONS = (
    *(scale_vector, nudge_vector, cut_vector, add_vectors, nudge_number, nudge_index),
    *(resize_face, edit_steps, drop_witness, swap_witness, graft_witness, move_witness),
)
