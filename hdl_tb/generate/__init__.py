"""Writes the files that follow from the register descriptions and the records of the blocks."""
