"""The link's quality and its bits, from MEDLEY's errors around the nearest 4-QAM point."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.arithmetic import bit_length, log2, shifted
from fxmodel.firmware.constants import POINT_BITS
from fxmodel.firmware.modem import Modem
from fxmodel.fixed.settings import feq_fraction_bits

_POINT = 741_455
"""A part of a 4-QAM point of unit power, with POINT_BITS fraction bits."""


def measure_errors(modem: Modem, symbols_log: int) -> Ints:
    """Each tone's mean error power. Sets the score: the sum of log2(1 + SNR / gap), in 256ths."""
    modem.begin("SNR")
    state, constants = modem.state, modem.constants
    used = np.flatnonzero(constants.reverb.any(axis=1))
    first, count = int(used[0]), int(used[-1] - used[0]) + 1
    errors, drop = state.sums[0, : modem.size >> 1], feq_fraction_bits(modem.build["out_bits"]) - POINT_BITS
    errors[:] = 0
    for _ in range(1 << symbols_log):
        modem.sleep(1)
        codes = modem.core.read_tones(first << 1, count << 1).reshape(-1, 2)
        errors[first : first + count] += modem.alu.power(
            (np.abs(codes) << max(-drop, 0) >> max(drop, 0)) - _POINT
        )
    errors[:] = shifted(errors, symbols_log) + 1
    live = errors[used]
    state.score = int((log2(live + constants.signal_over_gap) - log2(live)).sum())
    state.usable_tones = int((live < constants.signal_over_gap).sum())
    return errors


def load_bits(modem: Modem, errors: Ints) -> None:
    """The most whole bits that each tone's SNR allows. A tone with more noise than signal is switched off."""
    modem.begin("bit loading")
    state, constants = modem.state, modem.constants
    bits = bit_length(modem.alu.div(errors + constants.signal_over_gap, errors)) - 1
    state.channel[errors > 1 << 2 * POINT_BITS] = 0
    carries = (
        state.channel.any(axis=1) & (bits >= constants.least_bits) & (np.arange(bits.size) != constants.pilot)
    )
    state.bits[:] = np.where(carries, np.minimum(bits, constants.most_bits), 0)
