"""A user's own TEQ against golden vectors."""
