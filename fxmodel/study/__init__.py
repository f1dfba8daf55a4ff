"""Measurements on the bit-true receiver."""
