"""The search for linear and quadratic programs. `optimum.optimise` is the way in."""
