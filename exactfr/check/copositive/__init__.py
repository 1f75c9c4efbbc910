"""The rules for copositive matrices and programs. `proofs/copositive.md` shows them sound."""
