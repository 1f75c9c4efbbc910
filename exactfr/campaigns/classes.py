"""The classes of a solver's replies."""

CLASSES = {
    "right": "the claim is true, and so are the points that came with it",
    "within_tolerance": "the claim is false, but true of a problem within tolerance of this ill-posed one",
    "inaccurate": "the same on any other problem, or a true claim whose points miss by a little",
    "gave_up": "the solver made no claim",
    "undecided": "too little was proved or returned to tell",
    "wrong": "the solver's own point or ray fails, or the claim is false and nothing excuses it",
    "crashed": "the solver raised an exception, died, or returned no answer",
    "hung": "the solver reached the time limit",
}
FAILURES = ("wrong", "crashed", "hung")
"""Those that are shrunk and saved, unless the user names others."""
