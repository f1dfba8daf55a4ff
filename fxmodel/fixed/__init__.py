"""The bit-accurate receiver. It knows nothing of lines or files."""
