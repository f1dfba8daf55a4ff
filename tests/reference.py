"""Slow models in Python integers and plain matrices, which share no code with fxmodel."""

import math
from fractions import Fraction

import numpy as np
from scipy.linalg import toeplitz

HALF = Fraction(1, 2)
ROUND = {
    "floor": math.floor,
    "half-up": lambda x: math.floor(x + HALF),
    "half-even": round,
    "half-away": lambda x: math.floor(x + HALF) if x >= 0 else math.ceil(x - HALF),
    "toward-zero": math.trunc,
}


def quantise(value, shift, node):
    """(the code, whether it overflowed)."""
    rounded = ROUND[node.rounding](Fraction(value) / Fraction(2) ** shift)
    span = 2 ** (node.bits - 1)
    if -span <= rounded < span:
        return rounded, False
    if node.overflow == "wrap":
        return (rounded + span) % (2 * span) - span, True
    return (span - 1 if rounded > 0 else -span), True


def teq(settings, samples):
    taps = settings.coefficients
    sums = [sum(w * samples[n - j] for j, w in enumerate(taps) if j <= n) for n in range(len(samples))]
    return [quantise(total, settings.shift, settings.out) for total in sums]


def twiddle(exponent, length, bits):
    one = 2 ** (bits - 1)
    angle = -2 * math.pi * exponent / length
    parts = round(one * math.cos(angle)), round(one * math.sin(angle))
    on_axis = 4 * exponent % length == 0
    return parts if on_axis else tuple(max(1 - one, min(one - 1, part)) for part in parts)


def merry(settings, samples):
    """Martin's Algorithm 1 as the docs word it: the errors, the registers and the TEQ's output."""
    m, teq, (size, prefix, delay) = settings.merry, settings.teq, vars(settings.prefix).values()
    one, period, taps, round_ = 2 ** (m.bits - 1), size + prefix, teq.taps, ROUND[m.rounding]
    v, errors, registers, changes = list(m.start), [], [], {}

    def x(n):
        return samples[n] if n >= 0 else 0

    def held(value, limit=one):
        return max(-limit, min(limit - 1, value))

    for symbol in range((len(samples) - delay) // period):
        p = symbol * period + delay + prefix - 1
        d = [x(p - j) - x(p + size - j) for j in range(taps)]
        u = [d[j] + (d[taps - 1 - j] if teq.symmetric and 2 * j != taps - 1 else 0) for j in range(len(v))]
        unit = 2 ** max(m.bits - 5, 0)
        errors.append(round_(Fraction(sum(a * b for a, b in zip(v, u, strict=True)), unit)))
        gear = min(m.gears, len(range(m.gear_start, symbol + 1, m.gear_symbols)))
        mu = Fraction(2) ** (m.step_exponent - gear - (sum(a * a for a in u) + m.floor).bit_length())
        v = [held(a - round_(mu * errors[-1] * unit * b)) for a, b in zip(v, u, strict=True)]
        shortfall = held(round_(one - Fraction(sum(a * a for a in v), one)))
        v = [held(a + round_(Fraction(a * shortfall, 2 * one))) for a in v]
        registers.append(v)
        top = 2 ** (teq.coef_bits - 1)
        w = [held(round_(Fraction(a * top, one)), top) for a in v]
        changes[delay + (symbol + 2) * period] = w + w[: taps - len(w)][::-1]
    w, outputs = teq.coefficients, []
    for n in range(len(samples)):
        w = changes.get(n, w)
        outputs.append(quantise(sum(a * x(n - j) for j, a in enumerate(w)), teq.shift, teq.out)[0])
    return errors, registers, outputs


class Fft:
    """By recursion on lists of (re, im), where the model works in place by stages."""

    def __init__(self, settings):
        self.settings, self.overflows = settings, 0

    def word(self, re, im, shift):
        (re, re_over), (im, im_over) = (quantise(part, shift, self.settings.out) for part in (re, im))
        self.overflows += re_over + im_over
        return re, im

    def split(self, words, shift, turn=False):
        half = len(words) // 2
        pairs = [(a, (b[1], -b[0]) if turn else b) for a, b in zip(words[:half], words[half:], strict=True)]
        return [[self.word(a[0] + s * b[0], a[1] + s * b[1], shift) for a, b in pairs] for s in (1, -1)]

    def dft(self, words, schedule):
        if len(words) == 1:
            return words
        even, odd = self.split(words, schedule[0])
        if len(words) == 2:
            return even + odd
        (r0, r2), (r1, r3) = self.split(even, schedule[1]), self.split(odd, schedule[1], turn=True)
        bits, bins = self.settings.twiddle_bits, [None] * len(words)
        for residue, quarter in enumerate([r0, r1, r2, r3]):
            rotated = []
            for n, (re, im) in enumerate(quarter):
                cos, sin = twiddle(residue * n, len(words), bits)
                rotated.append(self.word(re * cos - im * sin, re * sin + im * cos, bits - 1))
            bins[residue::4] = self.dft(rotated, schedule[2:])
        return bins

    def __call__(self, symbol):
        words = [self.word(code, 0, self.settings.in_shift) for code in symbol]
        return [list(pair) for pair in self.dft(words, self.settings.schedule)[: len(symbol) // 2]]


def feq(settings, tones):
    return [
        [quantise(re * a - im * b, shift, settings.out), quantise(re * b + im * a, shift, settings.out)]
        for (re, im), a, b, shift in zip(tones, settings.real, settings.imag, settings.shifts, strict=True)
    ]


def link_matrices(line, taps, delay):
    """For each symbol, the matrix from its N bins of unit variance to the used bins of the receiver's DFT."""
    size, prefix = line.link.fft_size, line.link.prefix
    period, response = size + prefix, np.convolve(line.response, taps)
    amplitude = np.sqrt(np.concatenate([line.tone_power, line.tone_power[-2:0:-1]]) / size)
    modulator = np.exp(2j * np.pi * np.outer(np.arange(period) - prefix, np.arange(size)) / size) * amplitude
    for symbol in range(-response.size // period - 2, delay // period + 3):
        lag = prefix + delay + np.arange(size)[:, None] - symbol * period - np.arange(period)
        channel = np.where((lag >= 0) & (lag < response.size), response[lag % response.size], 0)
        yield symbol, used_dft(line) @ channel @ modulator


def used_dft(line):
    size = line.link.fft_size
    return np.exp(-2j * np.pi * np.outer(line.tones, np.arange(size)) / size) / np.sqrt(size)


def covariance_sinr(line, taps, delay):
    """From the full matrices. Taps may be complex."""
    size, tones, dft = line.link.fft_size, line.tones, used_dft(line)
    shaped = np.convolve(line.noise_filter, taps)
    correlation = np.concatenate([np.correlate(shaped, shaped, "full")[shaped.size - 1 :], np.zeros(size)])
    unwanted = ((dft @ toeplitz(correlation[:size])) * dft.conj()).sum(axis=1).real
    for symbol, matrix in link_matrices(line, taps, delay):
        power = np.abs(matrix) ** 2
        if symbol == 0:
            wanted = power[np.arange(tones.size), tones]
            power[np.arange(tones.size), tones] = 0
        unwanted += power.sum(axis=1)
    return wanted / unwanted


def matrix_teq(matrix, samples, shift, node):
    """[output, input, tap] on [time, input], in Python integers: [time, output]."""
    return [
        [
            quantise(
                sum(
                    w * samples[n - t][i] for i, taps in enumerate(row) for t, w in enumerate(taps) if t <= n
                ),
                shift,
                node,
            )[0]
            for row in matrix
        ]
        for n in range(len(samples))
    ]
