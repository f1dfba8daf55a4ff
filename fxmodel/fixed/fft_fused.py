"""The FFT in one kernel, for symbols that overflow nowhere. `fft_stages` is its plain reference."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from fxmodel.arrays import Ints, Lanes
from fxmodel.fixed.fft_stages import LANES, Align, Rotation, Stage, butterflies, rotate
from fxmodel.fixed.lanes import Rule, noted, rounded
from fxmodel.fixed.round_limit import round_in_place
from fxmodel.fixed.settings import FftSettings
from fxmodel.jit import lean_kernel

# Symbols lie a power of two apart, so a plain transpose thrashes the cache: go a line at a time.
_TILE = 8


@lean_kernel
def load(symbols: Ints, re: Lanes, im: Lanes) -> int:
    im[:] = 0
    if len(symbols) < LANES:
        re[:] = 0
    seen = 0
    for first in range(0, symbols.shape[1], _TILE):
        for lane in range(len(symbols)):
            for i in range(_TILE):
                code = symbols[lane, np.uintp(first + i)]
                re[np.uintp((first + i) * LANES + lane)] = code
                seen = noted(seen, code)
    return seen


@lean_kernel
def unload(re: Lanes, im: Lanes, positions: Ints, tones: Ints) -> None:
    for first in range(0, positions.size, _TILE):
        for lane in range(len(tones)):
            for i in range(_TILE):
                tone = np.uintp(first + i)
                source = np.uintp(positions[tone] * LANES + lane)
                tones[lane, tone, 0], tones[lane, tone, 1] = re[source], im[source]


@lean_kernel
def _quarters(w: Lanes, x: Lanes, y: Lanes, z: Lanes, first: Rule, second: Rule) -> int:
    """A butterfly across the halves of a block, and then one across the quarters of its first half."""
    word: Any = w.dtype.type
    seen = word(0)
    for i in range(w.size):
        a, c = rounded(word(w[i] + y[i]), first), rounded(word(w[i] - y[i]), first)
        b, d = rounded(word(x[i] + z[i]), first), rounded(word(x[i] - z[i]), first)
        total, difference = rounded(word(a + b), second), rounded(word(a - b), second)
        w[i], x[i], y[i], z[i] = total, difference, c, d
        seen = noted(noted(noted(noted(noted(noted(seen, a), b), c), d), total), difference)
    return int(seen)


@lean_kernel
def _turned(a_re: Lanes, a_im: Lanes, b_re: Lanes, b_im: Lanes, rule: Rule) -> int:
    """A butterfly of a and -j b."""
    word: Any = a_re.dtype.type
    seen = word(0)
    for i in range(a_re.size):
        p, q = rounded(word(a_re[i] + b_im[i]), rule), rounded(word(a_im[i] - b_re[i]), rule)
        r, s = rounded(word(a_re[i] - b_im[i]), rule), rounded(word(a_im[i] + b_re[i]), rule)
        a_re[i], a_im[i], b_re[i], b_im[i] = p, q, r, s
        seen = noted(noted(noted(noted(seen, p), q), r), s)
    return int(seen)


@lean_kernel
def _two_butterflies(re: Lanes, im: Lanes, span: int, first: Rule, second: Rule) -> int:
    seen, run = 0, span * LANES
    for p in range(0, re.size, 4 * run):
        q, r, s, end = p + run, p + 2 * run, p + 3 * run, p + 4 * run
        seen |= _quarters(re[p:q], re[q:r], re[r:s], re[s:end], first, second)
        seen |= _quarters(im[p:q], im[q:r], im[r:s], im[s:end], first, second)
        seen |= _turned(re[r:s], im[r:s], re[s:end], im[s:end], second)
    return seen


@lean_kernel
def _all_stages(re: Lanes, im: Lanes, scale: int, rules: Ints, factors: Lanes) -> int:
    def rule(stage: int) -> Rule:
        return rules[stage, 0], rules[stage, 1], rules[stage, 2], rules[stage, 3]

    seen, stage, span = round_in_place(re, scale, rule(0)), 1, re.size // LANES // 4
    while span:
        seen |= _two_butterflies(re, im, span, rule(stage), rule(stage + 1))
        if span > 1:
            seen |= rotate(re, im, factors[stage // 3], rule(stage + 2))
        stage, span = stage + 3, span // 4
    if stage < len(rules):
        seen |= butterflies(re, 1, rule(stage)) | butterflies(im, 1, rule(stage))
    return seen


@lean_kernel
def _transform(
    positions: Ints,
    bits: tuple[int, int],
    scale: int,
    rules: Ints,
    factors: Lanes,
    symbols: Ints,
    work: Lanes,
    tones: Ints,
) -> int:
    re, im = work[0], work[1]
    for start in range(0, len(symbols), LANES):
        batch = slice(start, start + LANES)
        if (
            load(symbols[batch], re, im) >> bits[0] - 1
            or _all_stages(re, im, scale, rules, factors) >> bits[1] - 1
        ):
            return start
        unload(re, im, positions, tones[batch])
    return len(symbols)


def fused(fft: FftSettings, stages: Sequence[Stage], positions: Ints) -> Callable[[Ints, Lanes, Ints], int]:
    """It takes (symbols, workspace, tones), and returns how many it did before a word was too large."""
    align = stages[0]
    assert isinstance(align, Align)
    rules = np.array([stage.rule for stage in stages])
    factors = np.array([stage.factors for stage in stages if isinstance(stage, Rotation)])
    return partial(_transform, positions, (fft.in_bits, fft.out.bits), align.scale, rules, factors)
