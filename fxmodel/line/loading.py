"""From SNR by tone, as a power ratio, to bits and bit rates."""

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.line.model import Line
from fxmodel.line.noise import from_db
from fxmodel.scenario.profiles import Measure


def to_db(ratio: Reals) -> Reals:
    """Stops at -300 dB, so that a dead tone is still a number."""
    return np.asarray(10 * np.log10(np.maximum(ratio, 1e-30)))


def capacity_bits(line: Line, snr: Reals, measure: Measure = "uncapped") -> Reals:
    """Fractional bits. The capped measure stops each tone's at `link.max_bits`."""
    bits = np.asarray(np.log1p(snr / from_db(line.link.gap_db)) / np.log(2))
    return np.minimum(bits, line.link.max_bits) if measure == "capped" else bits


def rate_bps(line: Line, snr: Reals, measure: Measure = "uncapped") -> float:
    """Fractional bits on every tone and in every symbol. Uncapped, it is the papers' measure."""
    return float(capacity_bits(line, snr, measure).sum() * line.symbol_rate)


def whole_bit_bps(line: Line, snr: Reals) -> float:
    """The same with each tone's bits rounded down."""
    return float(np.floor(capacity_bits(line, snr)).sum() * line.symbol_rate)


def loaded_bits(line: Line, snr: Reals) -> Ints:
    """Whole bits within the profile's limits, and none on the pilot."""
    link = line.link
    bits = np.floor(capacity_bits(line, snr, "capped")).astype(np.int64)
    return np.where((bits < link.min_bits) | (line.tones == link.pilot), 0, bits)


def loaded_bps(line: Line, snr: Reals) -> float:
    return table_bps(line, loaded_bits(line, snr))


def table_bps(line: Line, bits: Ints) -> float:
    """What the profile would carry, less the time of its sync symbols and of the other direction."""
    link, sync = line.link, line.link.sync_period
    data_periods, periods = (sync or 1) * link.duplex_symbols, (sync + 1) * link.duplex_frame
    data_rate = link.sample_rate * data_periods / (line.period * periods)
    return float(bits.sum() * data_rate)
