"""A radix-2 FFT in 32-bit words that share one exponent."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.arithmetic import Alu, normalised, shifted
from fxmodel.firmware.constants import UNIT_BITS

# A butterfly can grow a part by 1 + sqrt(2).
_BITS = 29


def fft(alu: Alu, turns: Ints, values: Ints) -> tuple[Ints, int]:
    """The DFT of [size, 2] values is the result times 2^exponent."""
    words, exponent = normalised(values[None], _BITS)
    while words.shape[1] > 1:
        early, late = np.split(words, 2, axis=1)
        turned = shifted(
            alu.complex_mul(late, turns[: len(turns) >> 1 : len(turns) // (2 * len(words)), None]), UNIT_BITS
        )
        words, drop = normalised(np.concatenate([early + turned, early - turned]), _BITS)
        exponent += drop
    return words[:, 0], exponent


def real_fft(alu: Alu, turns: Ints, samples: Ints) -> tuple[Ints, int]:
    """Tones 0 to size/2 - 1."""
    words, exponent = fft(alu, turns, np.stack([samples, np.zeros_like(samples)], axis=1))
    return words[: len(words) >> 1], exponent
