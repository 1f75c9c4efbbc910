"""The rules for linear and quadratic programs. `proofs/quadratic.md` shows them sound."""
