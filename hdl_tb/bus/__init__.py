"""Clocks, streams and the register bus, as every driver uses them."""
