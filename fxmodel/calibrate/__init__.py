"""Floating-point set-up of the receiver for a channel that is known."""
