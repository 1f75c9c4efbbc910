"""Certificates and the rules that replay them. Nothing here searches or uses floating point."""
