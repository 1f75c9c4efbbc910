"""The search for certificates of conic programs."""
