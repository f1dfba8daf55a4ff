"""Readers of users' files: channels, noise, captures and coefficients."""
