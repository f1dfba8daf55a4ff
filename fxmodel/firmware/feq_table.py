"""Writes the FEQ's table that is not in use. It takes effect with the next commit."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.feq_preset import complex_gains, preset_gains, preset_phases, real_gains, table_of
from fxmodel.firmware.modem import Modem

TABLE_SYMBOLS = 32
"""Allowed for working out a table and writing it."""


def _load(modem: Modem, table: Ints) -> None:
    core, last = modem.core, None
    modem.state.bank ^= 1
    for tone, (real, imag, shift) in enumerate(table.tolist()):
        if (real, imag) != last:
            core.write_feq_real(real)
            core.write_feq_imag(imag)
        core.write_feq_write(shift=shift, tone=tone, bank=modem.state.bank)
        last = real, imag


def load_flat_table(modem: Modem) -> None:
    """It passes the FFT's whole range."""
    shift = max(modem.build["fft_bits"] - modem.build["out_bits"], 0)
    _load(modem, np.tile([1, 0, shift], (modem.size >> 1, 1)))


def load_table(modem: Modem) -> None:
    """For the channel, the TEQ, the delay and the scaling in the state."""
    modem.begin("FEQ")
    state, alu, build = modem.state, modem.alu, modem.build
    turns, taps = modem.constants.turns, modem.all_taps()
    delay, exponent = state.peak + state.offset, state.channel_exponent - state.shift
    if build["symmetric"]:
        phases, magnitudes = preset_phases(alu, turns, state.channel, modem.taps, delay)
        gains = preset_gains(alu, phases, real_gains(alu, turns, magnitudes, exponent, taps))
    else:
        gains = complex_gains(alu, turns, state.channel, exponent, taps, delay)
    _load(modem, table_of(gains, build["feq_coef_bits"], build["fft_bits"], build["out_bits"]))
