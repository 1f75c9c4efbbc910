"""The Petersen graph's stability number: the least s that makes s (I + adjacency) - ones copositive."""

from itertools import combinations

import exactfr

pairs = [set(pair) for pair in combinations(range(5), 2)]
closed = [[int(u == v or not u & v) for v in pairs] for u in pairs]
minus_ones = [[-1] * len(pairs)] * len(pairs)

problem = exactfr.copositive_problem([exactfr.Copositive(len(pairs))], [[closed]], [minus_ones], [1])
side = exactfr.solve(problem).primal
print(f"The stability number is {side.value.lower}.")
for term in side.multiplier:
    print("A largest stable set:", [sorted(pairs[k]) for k, weight in enumerate(term.index) if weight])
