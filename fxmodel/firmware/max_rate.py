"""The TEQ of the highest bit rate, from known symbols. docs/guide/startup.md gives the equations.

Each tap alone would give a tone some output. Over many symbols, the mean of those outputs is the tap's
signal, and what is left is its noise and interference. Both are linear in the taps.
"""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.arithmetic import Alu, bit_length, normalised, shifted
from fxmodel.firmware.constants import UNIT_BITS, DesignPlan
from fxmodel.firmware.fft import real_fft
from fxmodel.firmware.medley import sent_signs
from fxmodel.firmware.modem import Modem
from fxmodel.firmware.state import DesignState
from fxmodel.firmware.triangles import row_bits, solve, triangle

_CLIMBS = 10
_SCALES = 16
_ALIKE_SHIFT = 11


def _turned(values: Ints, signs: Ints) -> Ints:
    """Times the conjugate of the point that was sent, which takes no multiply."""
    across = np.stack([values[..., 1], -values[..., 0]], axis=-1)
    return np.where(signs[..., :1] < 0, -values, values) + np.where(signs[..., 1:] < 0, -across, across)


def _listen(modem: Modem, plan: DesignPlan, kept: DesignState) -> None:
    """Keeps each symbol's tones for the latest window, and the samples that tell it from the earlier ones."""
    modem.begin("listening")
    size, alu, reach = modem.size, modem.alu, kept.steps.shape[1]
    # No sum over a window can then outgrow 28 bits.
    drop = modem.build["in_bits"] + size.bit_length() - 30
    for index in modem.raw_symbols(plan.symbols, plan.spacing):
        codes = shifted(modem.core.read_samples(0, size + reach), drop)
        signs = sent_signs(modem)[plan.tones]
        tones, exponent = real_fft(alu, modem.constants.turns, codes[size - 1 :: -1])
        tones = shifted(tones[plan.tones], -exponent)
        kept.exponents[index] = np.maximum(bit_length(np.abs(tones).max(axis=1)) - 15, 0)
        kept.tones[index] = np.minimum(shifted(tones, kept.exponents[index, :, None]), (1 << 15) - 1)
        kept.steps[index] = codes[size:] - codes[:reach]
        kept.signs[index] = np.packbits(signs < 0)


def _measure(modem: Modem, plan: DesignPlan, kept: DesignState, earlier: int) -> None:
    """Each tone's signal, and the triangle of its noise, for a window so many samples before the latest."""
    alu, count = modem.alu, plan.symbols
    signs = (
        -np.unpackbits(kept.signs, axis=1, count=plan.tones.size << 1).astype(np.int64).reshape(count, -1, 2)
    )
    window, turn = (
        kept.tones.astype(np.int64) << kept.exponents[..., None],
        modem.constants.turns[plan.tones << 1],
    )
    outputs = np.zeros((modem.terms, *window.shape), np.int64)
    for place in range(earlier + modem.taps):
        if (tap := place - earlier) >= 0:
            outputs[tap if tap < modem.terms else modem.taps - 1 - tap] += _turned(window, signs)
        if tap < modem.taps - 1:
            window = shifted(alu.complex_mul(window, turn), UNIT_BITS)
            window[..., 0] += kept.steps[:, place, None]
    signal = alu.nearest(outputs.sum(axis=1), count)
    # For each tone: a row for each symbol's real part and imaginary part, and a column for each term.
    noise = (outputs - signal[:, None]).transpose(2, 1, 3, 0).reshape(plan.tones.size, -1, modem.terms)
    signal = signal.transpose(1, 2, 0)
    largest = np.maximum(
        np.abs(noise).max(axis=(1, 2), keepdims=True), np.abs(signal).max(axis=(1, 2), keepdims=True)
    )
    drops = bit_length(largest) - row_bits(count << 1) + (modem.terms.bit_length() >> 1)
    kept.signal[:] = shifted(signal, drops)
    kept.noise[:] = triangle(alu, shifted(noise, drops))[:, *np.triu_indices(modem.terms)]


class _Judge:
    """For given terms: each tone's signal, its noise, and the length of the two together with the gap."""

    def __init__(self, alu: Alu, plan: DesignPlan, kept: DesignState, terms: Ints) -> None:
        terms, (rows, columns) = (
            normalised(terms, 29 - (terms.size.bit_length() >> 1))[0],
            np.triu_indices(terms.size),
        )
        products = alu.mul(kept.noise, terms[columns])
        noise = np.stack([products[:, rows == row].sum(axis=1) for row in range(terms.size)], axis=1)
        signal = alu.mul(kept.signal, terms).sum(axis=2)
        largest = np.maximum(np.abs(noise).max(axis=1), np.abs(signal).max(axis=1))
        self.drops = bit_length(largest) - row_bits(terms.size)
        self.signal, noise = shifted(signal, self.drops[:, None]), shifted(noise, self.drops[:, None])
        self.noise = np.maximum(alu.isqrt(alu.mul(noise, noise).sum(axis=1)), 1)
        self.size = alu.isqrt(alu.power(self.signal))
        # Both lose the bits that the gap may add.
        floor = np.maximum(shifted(alu.mul(self.noise, plan.gap_root), 8), 1)
        self.spare = np.maximum(bit_length(floor) - 29, 0)
        floor, self.size = shifted(floor, self.spare), shifted(self.size, self.spare)
        self.whole = alu.isqrt(alu.mul(self.size, self.size) + alu.mul(floor, floor))
        self.score = int(_fine_log(alu, self.whole).sum() - _fine_log(alu, floor).sum())


def _fine_log(alu: Alu, value: Ints) -> Ints:
    """log2 in 256ths of 256, by a parabola between the powers of two."""
    length = bit_length(value)
    fraction = shifted(value, length - 17) - (1 << 16)
    return np.asarray(
        (length << 16) + fraction + (alu.mul(alu.mul(fraction, (1 << 16) - fraction) >> 16, 22713) >> 16)
    )


def _climb(alu: Alu, kept: DesignState, now: _Judge) -> Ints:
    """The terms at which the rate would be level, if each tone's weight stayed as it is."""
    terms = kept.signal.shape[2]
    # Each triangle is scaled by size / (whole * noise), and each signal by conj(signal) / whole^2.
    noise_bits, whole_bits = bit_length(now.noise), bit_length(now.whole)
    scales = alu.div(alu.div(now.size << 29, now.whole) << noise_bits, now.noise)
    rows = alu.mul(kept.noise, scales[:, None])
    exponents = -now.drops - noise_bits
    top = int((bit_length(np.abs(rows).max(axis=1)) + exponents).max())
    stack = np.zeros((len(rows), terms, terms), np.int64)
    stack[:, *np.triu_indices(terms)] = shifted(
        rows, (top - row_bits(stack.size // terms) - exponents)[:, None]
    )
    directions = alu.div(shifted(now.signal, now.spare[:, None]) << 28, now.whole[:, None])
    pulls = alu.mul(
        kept.signal, alu.div(directions << whole_bits[:, None], now.whole[:, None])[..., None]
    ).sum(axis=1)
    exponents = -now.drops - now.spare - whole_bits
    pull = shifted(pulls, (int(exponents.max()) + 12 - exponents)[:, None]).sum(axis=0)
    return solve(alu, triangle(alu, stack.reshape(-1, terms)), normalised(pull, 30)[0])


def _design_at(modem: Modem, plan: DesignPlan, kept: DesignState, index: int) -> None:
    """From a spike, at one of the plan's delays. Keeps the integer taps and their score."""
    modem.begin("design")
    alu = modem.alu
    _measure(modem, plan, kept, len(plan.offsets) - 1 - index)
    best = terms = (np.arange(modem.terms) == modem.taps - 1 >> 1).astype(np.int64)
    score = (now := _Judge(alu, plan, kept, terms)).score
    for _ in range(_CLIMBS):
        terms = _climb(alu, kept, now)
        if not terms.any():
            break
        if (now := _Judge(alu, plan, kept, terms)).score > score:
            best, score = terms, now.score
    top, largest = (1 << modem.build["teq_coef_bits"] - 1) - 1, int(np.abs(best).max())
    # Rounding is a lottery, so several scales are tried.
    for step in range(_SCALES):
        taps = alu.nearest(alu.mul(best, top - (alu.mul(top, step) >> 5)), largest)
        if (score := _Judge(alu, plan, kept, taps).score >> 4) > kept.scores[index]:
            kept.taps[index], kept.scores[index] = taps, score
    modem.sleep(plan.work_symbols)


def design_taps(modem: Modem) -> int:
    """Sets the taps in the state, and returns their delay. The core must be at the plan's latest delay."""
    plan, kept = modem.constants.design, modem.state.design
    assert plan and kept
    _listen(modem, plan, kept)
    kept.scores[:], count = -1, len(plan.offsets)
    for index in range(0, count, plan.stride):
        _design_at(modem, plan, kept, index)
    step = plan.stride
    while step := step >> 1:
        best = int(kept.scores.argmax())
        for index in (best - step, best + step):
            if 0 <= index < count:
                _design_at(modem, plan, kept, index)
    # The ADC's noise can make many delays look alike. The middle one of those is the safest.
    alike = np.flatnonzero(kept.scores >= kept.scores.max() - (kept.scores.max() >> _ALIKE_SHIFT))
    index = int(alike[np.abs((alike << 1) - alike[0] - alike[-1]).argmin()])
    modem.state.taps[:] = kept.taps[index]
    return modem.state.offset - (count - 1 - index)
