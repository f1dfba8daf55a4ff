"""Lint and synthesis."""
