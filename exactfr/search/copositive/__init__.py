"""The search for proofs about copositive matrices and programs."""
