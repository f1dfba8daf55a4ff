"""The amplifier's gain: a share mantissa / 16 * 2^exponent of full scale for a sample of 1 sqrt(mW)."""

import numpy as np

from fxmodel.errors import StartupError
from fxmodel.firmware.arithmetic import normalised, shifted
from fxmodel.firmware.modem import RAW_SPACING, Modem

FIRST_GAIN = (16, -6)
CHECK_SYMBOLS = 32

_LEAST, _MOST = (-10, 16), (20, 16)
_MOST_TRIES = 16
_LEVEL_LOG, _TRIM_LEAD = 7, 8
TRIM_SYMBOLS = (RAW_SPACING << _LEVEL_LOG) + _TRIM_LEAD + 1 + CHECK_SYMBOLS
# Codes are cut to this many bits before they are squared, so that the sums fit.
_SQUARED_BITS = 20


def _scale_gain(modem: Modem, peak: int, fraction_bits: int = 0) -> bool:
    """Puts this peak of the codes at full scale, or just below. False if the lowest gain is too high."""
    state, drop = modem.state, peak.bit_length() - 16
    ratio = int(modem.alu.div(state.mantissa << 20, shifted(peak, drop)))
    extra = ratio.bit_length() - 5
    wanted = state.exponent + modem.build["in_bits"] - 1 + fraction_bits - 20 - drop + extra, ratio >> extra
    state.exponent, state.mantissa = min(max(wanted, _LEAST), _MOST)
    modem.core.write_gain(mantissa=state.mantissa, exponent=state.exponent)
    return wanted >= _LEAST


def _follow_gain(modem: Modem, mantissa: int, exponent: int) -> None:
    """Brings what was measured at that gain to the present one."""
    state, alu = modem.state, modem.alu
    state.channel[:], drop = normalised(alu.div(alu.mul(state.channel, state.mantissa) << 8, mantissa), 30)
    state.channel_exponent += drop - 8 + state.exponent - exponent
    rms = alu.div(alu.mul(state.mismatch_rms, state.mantissa), mantissa)
    state.mismatch_rms = int(min(shifted(rms, exponent - state.exponent), (1 << 31) - 1))


def settle_on_reverb(modem: Modem) -> None:
    """From the core's peak meter, until the peak is at about half of full scale."""
    modem.begin("gain")
    state, top = modem.state, 1 << modem.build["in_bits"] - 1
    for _ in range(_MOST_TRIES):
        modem.core.write_command(clear=1)
        modem.sleep(2)
        peak, before = modem.core.read_adc_peak() + 1, (state.mantissa, state.exponent)
        # A peak of a few steps is mostly rounding, and one near the top may have been cut off.
        faint, loud = peak < min(16, top >> 2), peak > top - (top >> 3) or peak == top
        if not _scale_gain(modem, top << 3 if loud else peak << 1) and before == (
            state.mantissa,
            state.exponent,
        ):
            raise StartupError("clipping", "the input is too strong for the ADC even at the lowest gain")
        modem.commit(prefix=False)
        if not (faint or loud) or before == (state.mantissa, state.exponent):
            return


def halve_gain(modem: Modem) -> None:
    """MEDLEY's edges are stronger than anything in REVERB. It takes effect with the next commit."""
    before = modem.state.mantissa, modem.state.exponent
    _scale_gain(modem, 1 << modem.build["in_bits"])
    _follow_gain(modem, *before)


def _mismatch_energy(modem: Modem, codes: np.ndarray) -> int:
    """Of MERRY's input, from codes that begin with a symbol's last."""
    size, pairs = modem.size, modem.taps - modem.terms
    u = np.zeros(modem.taps, np.int64)
    u[:size] = (codes[size:] - codes[: codes.size - size])[: modem.taps]
    u[:pairs] += u[::-1][:pairs]
    return int(modem.alu.mul(u[: modem.terms], u[: modem.terms]).sum())


def trim_on_medley(modem: Modem) -> None:
    """From the RMS level at each place in the symbol. It also measures the level of MERRY's input."""
    modem.begin("gain")
    state, alu, constants = modem.state, modem.alu, modem.constants
    period, drop = state.period, max(modem.build["in_bits"] - _SQUARED_BITS, 0)
    energy, mismatch = state.sums[0, :period], state.sums[1, :1]
    state.sums[:] = 0
    for _ in modem.raw_symbols(1 << _LEVEL_LOG):
        codes = modem.core.read_samples(0, max(period, modem.size + min(modem.taps, modem.size))) >> drop
        energy += alu.mul(codes[:period], codes[:period])
        mismatch += _mismatch_energy(modem, codes)
    # Both levels have four fraction bits.
    mean, edge = alu.isqrt(np.array([alu.div(energy.sum(), period), energy.max()]) << 8 - _LEVEL_LOG)
    peak = max(alu.mul(mean, constants.mean_backoff), alu.mul(edge, constants.edge_backoff), 1 << 11)
    state.mismatch_rms = int(min(alu.isqrt(mismatch[0] >> _LEVEL_LOG) << drop, (1 << 31) - 1))
    before = state.mantissa, state.exponent
    _scale_gain(modem, int(peak), 12 - drop)
    _follow_gain(modem, *before)
    modem.commit(prefix=True, lead=_TRIM_LEAD)
    modem.core.write_command(clear=1)
    modem.sleep(CHECK_SYMBOLS)
    if modem.core.read_clips() > CHECK_SYMBOLS * period >> 10:
        raise StartupError(
            "clipping", "over 0.1% of the samples are at the ADC's limits; give it more back-off"
        )
