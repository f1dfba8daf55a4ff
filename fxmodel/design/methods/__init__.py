"""The design methods, a file each."""
