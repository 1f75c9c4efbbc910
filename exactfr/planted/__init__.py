"""Small conic problems whose answers are known by construction, and exact ways to disguise them.

Every function takes its choices from a `random.Random`, so a seed names a problem.

>>> from random import Random
>>> rng = Random(1)
>>> planted = scrambled(rng, with_status(rng, "weakly_infeasible", steps=3))
>>> planted.status, planted.steps
('weakly_infeasible', 3)
"""

from exactfr.planted.answer import FORMS, STATUSES, Planted, PlantedValue
from exactfr.planted.irrational import with_field
from exactfr.planted.scrambles import SCRAMBLES, scrambled
from exactfr.planted.staircase import CONES, with_status
from exactfr.planted.values import VALUE_KINDS, with_value

__all__ = [
    "CONES",
    "FORMS",
    "SCRAMBLES",
    "STATUSES",
    "VALUE_KINDS",
    "Planted",
    "PlantedValue",
    "scrambled",
    "with_field",
    "with_status",
    "with_value",
]
