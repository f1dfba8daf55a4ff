"""Start-up on an unknown line, written as for a 32-bit processor.

Products have factors of at most 32 bits, sums have at most 64, and nothing is in floating point. An array
operation stands for a loop. All that it learns comes through the core's driver.
"""
