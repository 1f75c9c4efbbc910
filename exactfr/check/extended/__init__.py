"""The rules for extended programs. `proofs/extended.md` shows them sound."""
