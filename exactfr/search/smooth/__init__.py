"""The search for witnesses about smooth convex programs."""
