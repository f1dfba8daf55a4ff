"""The experiments of the papers behind the designers, on the built-in loops."""
