"""How many clocks the FFT and MERRY take. The benches hold the Verilog to these."""

COMPACT_FEQ_CLOCKS = 4
"""For each tone."""


def streaming_fft_latency(size: int) -> int:
    stages = size.bit_length() - 1
    return 3 * size // 2 + 3 * stages + 5 * ((stages - 1) // 2) + 2


def compact_fft_latency(size: int, clocks_a_tone: int = 1) -> int:
    """Each stage is a pass, which is half as long again if it rotates. Then the tones are read out."""
    stages = size.bit_length() - 1
    return stages * (size + 12) + ((stages - 1) // 2 + clocks_a_tone) * size // 2 + 3


def compact_fft_period(size: int, clocks_a_tone: int = 1) -> int:
    """Clocks for each sample, even with no prefix. One symbol must be out when the next is in."""
    return -(-compact_fft_latency(size, clocks_a_tone) // size)


def compact_merry_latency(terms: int, in_bits: int, bits: int) -> int:
    """A clock for each bit of a factor in six products a term, and for each bit of the sum in each shift."""
    growth, factor = terms.bit_length(), max(in_bits + 2, bits)
    error = in_bits + 1 + min(bits, 5) + growth
    return terms + 2 + 6 * terms * (factor + 2) + 3 * (terms + 1) * (max(error, factor) + factor + growth + 5)
