"""Exact facial reduction and checkable certificates for convex programs."""
