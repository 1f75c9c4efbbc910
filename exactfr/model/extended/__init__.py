"""Extended programs: f0 + theta(f1, ..., fm) over a polyhedron (Rockafellar, Extended Nonlinear Programming)."""
