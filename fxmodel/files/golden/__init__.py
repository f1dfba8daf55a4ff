"""Golden sets on disk."""
