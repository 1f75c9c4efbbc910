"""Untrusted code that proposes certificates. Only the checker concludes."""
