"""Extended programs: f0 + theta(f1, ..., fm) over a polyhedron."""
