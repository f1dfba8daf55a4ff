"""The TEQ's shift and the FFT's scaling, from the core's peak meters. Levels are log2, in 256ths."""

import numpy as np

from fxmodel.firmware.arithmetic import log2
from fxmodel.firmware.modem import LEAD, Modem
from fxmodel.fixed.formats import MAX_BITS
from fxmodel.fixed.settings import teq_sum_bits

_TEQ_SYMBOLS, _FFT_SYMBOLS = 12, 6
SCALING_SYMBOLS = 2 * (LEAD + 1) + _TEQ_SYMBOLS + _FFT_SYMBOLS
# The RMS level at the loudest place is taken as 1 / 2.5 of the TEQ's peak, and 3/4 of the FFT's.
_TEQ_CREST, _FFT_CREST = 338, 106
# A peak of fewer bits than this is measured again, with a smaller shift.
_LEAST_PEAK_BITS = 4


def _shift_to_fit(level: int, bits: int) -> int:
    return (level + 255 >> 8) - (bits - 1)


def _set_fft(modem: Modem, in_shift: int, schedule: list[int]) -> int:
    in_shift = min(max(in_shift, 1 - MAX_BITS), MAX_BITS)
    modem.core.write_fft_scaling(in_shift=in_shift, schedule=sum(bit << s for s, bit in enumerate(schedule)))
    return in_shift + sum(schedule)


def _listen(modem: Modem, prefix: bool, slip: int, symbols: int) -> None:
    modem.commit(prefix, slip)
    modem.core.write_command(clear=1)
    modem.sleep(symbols)


def _teq_level(modem: Modem, prefix: bool, slip: int, symbols: int) -> int:
    """Of the sum, at which full scale should lie. It starts from a shift that cannot overflow."""
    build = modem.build
    gain = sum(abs(tap) for tap in modem.all_taps())
    most = teq_sum_bits(build["in_bits"], build["teq_coef_bits"], modem.taps) - 1
    shift = min(max(gain.bit_length() + build["in_bits"] - build["teq_bits"], 0), most)
    while True:
        modem.core.write_teq_shift(shift)
        _listen(modem, prefix, slip, symbols)
        peak, slip = modem.core.read_teq_peak() + 1, 0
        spare = min(build["teq_bits"] - 2 - peak.bit_length(), shift)
        if peak.bit_length() > _LEAST_PEAK_BITS or spare <= 0:
            return int(log2(peak)) + (shift << 8) + modem.constants.headroom - _TEQ_CREST
        shift -= spare


def find_scaling(modem: Modem, prefix: bool = True, slip: int = 0, times: int = 1) -> None:
    """For the coefficients in the state. The result takes effect with the next commit."""
    modem.begin("scaling")
    constants, build = modem.constants, modem.build
    stages, bits = modem.size.bit_length() - 1, build["fft_bits"]
    modem.load_taps()
    level = _teq_level(modem, prefix, slip, _TEQ_SYMBOLS * times)
    most = teq_sum_bits(build["in_bits"], build["teq_coef_bits"], modem.taps) - 1
    teq_shift = min(max(_shift_to_fit(level, build["teq_bits"]), 0), most)
    teq_shift = teq_shift if constants.teq_shift is None else constants.teq_shift
    modem.core.write_teq_shift(teq_shift)
    first = level - (teq_shift << 8)

    # An FFT that halves at every stage cannot grow its words.
    safe = _set_fft(modem, _shift_to_fit(first, bits), [1] * stages)
    _listen(modem, prefix, 0, _FFT_SYMBOLS * times)
    last = int(log2(modem.core.read_fft_peak() + 1)) + (safe << 8) + constants.headroom - _FFT_CREST

    # A stage at most doubles the level, and is at least half a bit below the next.
    levels = [max(first, min(first + (s << 8), last - (stages - s << 7))) for s in range(stages + 1)]
    needed = np.array([_shift_to_fit(level, bits) for level in levels])
    schedule = list(constants.fft_schedule or np.minimum(np.diff(needed), 1).tolist())
    modem.state.shift = teq_shift + _set_fft(modem, int((needed - np.cumsum([0, *schedule])).max()), schedule)
