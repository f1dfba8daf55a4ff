"""From SNR by tone, as a power ratio, to bits and bit rates."""

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.line.model import Line
from fxmodel.line.noise import from_db


def to_db(ratio: Reals) -> Reals:
    """Stops at -300 dB, so that a dead tone is still a number."""
    return np.asarray(10 * np.log10(np.maximum(ratio, 1e-30)))


def capacity_bits(line: Line, snr: Reals) -> Reals:
    return np.asarray(np.log1p(snr / from_db(line.link.gap_db)) / np.log(2))


def rate_bps(line: Line, snr: Reals) -> float:
    """The papers' measure: fractional bits, no cap, every tone and every symbol."""
    return float(capacity_bits(line, snr).sum() * line.symbol_rate)


def whole_bit_bps(line: Line, snr: Reals) -> float:
    """The same with each tone's bits rounded down."""
    return float(np.floor(capacity_bits(line, snr)).sum() * line.symbol_rate)


def loaded_bits(line: Line, snr: Reals) -> Ints:
    """Whole bits within the profile's limits, and none on the pilot."""
    link = line.link
    bits = np.minimum(np.floor(capacity_bits(line, snr)), link.max_bits).astype(np.int64)
    return np.where((bits < link.min_bits) | (line.tones == link.pilot), 0, bits)


def loaded_bps(line: Line, snr: Reals) -> float:
    """What the profile would carry, less the time of its sync symbols and of the other direction."""
    link, sync = line.link, line.link.sync_period
    data_periods, periods = (sync or 1) * link.duplex_symbols, (sync + 1) * link.duplex_frame
    data_rate = link.sample_rate * data_periods / (line.period * periods)
    return float(loaded_bits(line, snr).sum() * data_rate)
