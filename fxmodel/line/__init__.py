"""The line in floating point: cables, filters, noise, the transmitter, and the exact SINR."""
