"""The channel on each tone, and the place of its peak, from REVERB."""

import numpy as np

from fxmodel.errors import StartupError
from fxmodel.firmware.arithmetic import conjugate, normalised, shifted
from fxmodel.firmware.fft import fft, real_fft
from fxmodel.firmware.modem import Modem

_SYMBOLS_LOG = 8
_ROOT_HALF = 759_250_125
"""With 30 fraction bits."""
# The noise is averaged over 16 tones. A tone must have 32 times that power, as noise has 2e-8 of the time.
_NEIGHBOURS_LOG, _MARGIN_LOG = 4, 5
_WORK_SYMBOLS = 32


def estimate_channel(modem: Modem) -> None:
    """Odd and even symbols are summed apart. Their sum shows the channel, and their difference the noise."""
    modem.begin("channel estimate")
    state, alu, constants = modem.state, modem.alu, modem.constants
    sums = state.sums[:, : modem.size]
    sums[:] = 0
    for index in modem.raw_symbols(1 << _SYMBOLS_LOG):
        sums[index & 1] += modem.core.read_samples(0, modem.size)[::-1]
    signal, exponent = real_fft(alu, constants.turns, sums[0] + sums[1])
    noise, noise_exponent = real_fft(alu, constants.turns, sums[0] - sums[1])
    common = max(exponent, noise_exponent) + 3
    nearby = alu.power(shifted(noise, common - noise_exponent)).reshape(-1, 1 << _NEIGHBOURS_LOG).sum(axis=1)
    threshold = np.repeat(nearby, 1 << _NEIGHBOURS_LOG) << _MARGIN_LOG - _NEIGHBOURS_LOG
    heard = (alu.power(shifted(signal, common - exponent)) > threshold) & constants.reverb.any(axis=1)
    if not heard.any():
        raise StartupError("no-signal", "no tone of the REVERB signal stands out of the noise")
    turned = np.where(heard[:, None], alu.complex_mul(signal, conjugate(constants.reverb)), 0)
    state.channel[:], drop = normalised(alu.mul(turned, _ROOT_HALF), 30)
    state.channel_exponent, state.estimate_position = exponent + drop - 30 - _SYMBOLS_LOG, state.position
    state.work[:] = 0
    state.work[: modem.size >> 1] = conjugate(state.channel)
    state.peak = int(np.abs(fft(alu, constants.turns, state.work)[0][:, 0]).argmax())
    modem.sleep(_WORK_SYMBOLS)
