"""Building a design, and running cocotb on it."""
