"""Searches for the best delay, and for the best integer coefficients."""
