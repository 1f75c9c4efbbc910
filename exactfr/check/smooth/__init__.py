"""The rules for smooth convex programs. `proofs/smooth.md` shows them sound."""
