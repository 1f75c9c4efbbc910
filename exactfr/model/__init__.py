"""Immutable problems, cones and their faces."""
