"""The FFT in one kernel, for symbols that overflow nowhere. `fft_stages` is its plain reference.

The words of a row belong to as many symbols. The workspace has a real and an imaginary row for each position.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from fxmodel.arrays import Ints, Lanes
from fxmodel.fixed.fft_stages import Align, Rotation, Stage
from fxmodel.fixed.lanes import Rule, noted, rounded
from fxmodel.fixed.rows import (
    ROW,
    Row,
    magnitude,
    merged,
    put_row,
    row_at,
    row_of,
    transpose,
    turned_floor,
)
from fxmodel.fixed.settings import FftSettings
from fxmodel.jit import inlined, kernel, lean_kernel

_PAIR = 2 * ROW
_CACHE_LINE = 64


@inlined
def _rule(rules: Ints, stage: int) -> Rule:
    return rules[stage, 0], rules[stage, 1], rules[stage, 2], rules[stage, 3]


@inlined
def _butterfly(a: Row, b: Row, rule: Rule, seen: Row) -> tuple[Row, Row, Row]:
    total, difference = a + b, a - b
    if rule[0]:
        # Halves overflow only from the most negative code, whose magnitude was already too large.
        return rounded(total, rule), rounded(difference, rule), seen
    return total, difference, seen | magnitude(total) | magnitude(difference)


@inlined
def _rounded_from(floor: Row, low_bits: Row, rule: Rule) -> Row:
    """Rounds a product too wide for a word, from two parts that are not. The rule probes `floor`."""
    shift, offset, probe, mask = rule
    return floor + ((low_bits & (1 << shift) - 1) + offset + (floor >> probe & mask) >> shift)


@inlined
def _put_rotated(work: Lanes, position: int, re: Row, im: Row, factors: Lanes, rule: Rule, seen: Row) -> Row:
    if factors[position, 0] != 1 << rule[0]:
        cos, sin = row_of(factors[position, 0]), row_of(factors[position, 1])
        floor_re, floor_im = turned_floor(re, im, cos, sin, rule[0])
        low_re, low_im = re * cos - im * sin, re * sin + im * cos
        re, im = _rounded_from(floor_re, low_re, rule), _rounded_from(floor_im, low_im, rule)
        seen = seen | magnitude(re) | magnitude(im)
    put_row(work, position * _PAIR, re)
    put_row(work, position * _PAIR + ROW, im)
    return seen


@lean_kernel
def _radix_four(work: Lanes, size: int, span: int, rules: Ints, factors: Lanes) -> int:
    """Two butterflies and the rotation behind them."""
    first, second, (shift, offset, probe, mask) = _rule(rules, 0), _rule(rules, 1), _rule(rules, 2)
    third = shift, offset, 0 if probe == shift else 8 * work.itemsize - 1, mask
    word: Any = work.dtype.type
    seen = row_of(word(0))
    for block in range(0, size, 4 * span):
        for position in range(block, block + span):
            p, q, r, s = position, position + span, position + 2 * span, position + 3 * span
            a_re, c_re, seen = _butterfly(row_at(work, p * _PAIR), row_at(work, r * _PAIR), first, seen)
            b_re, d_re, seen = _butterfly(row_at(work, q * _PAIR), row_at(work, s * _PAIR), first, seen)
            a_re, b_re, seen = _butterfly(a_re, b_re, second, seen)
            # The input is real, and each pass leaves its first quarter so. Zeros stay zeros in every mode.
            a_im = b_im = c_im = d_im = row_of(word(0))
            if block:
                a_im, c_im, seen = _butterfly(
                    row_at(work, p * _PAIR + ROW), row_at(work, r * _PAIR + ROW), first, seen
                )
                b_im, d_im, seen = _butterfly(
                    row_at(work, q * _PAIR + ROW), row_at(work, s * _PAIR + ROW), first, seen
                )
                a_im, b_im, seen = _butterfly(a_im, b_im, second, seen)
            seen = _put_rotated(work, p, a_re, a_im, factors, third, seen)
            seen = _put_rotated(work, q, b_re, b_im, factors, third, seen)
            # c, and d times -j.
            r_re, s_re, seen = _butterfly(c_re, d_im, second, seen)
            s_im, r_im, seen = _butterfly(c_im, d_re, second, seen)
            seen = _put_rotated(work, r, r_re, r_im, factors, third, seen)
            seen = _put_rotated(work, s, s_re, s_im, factors, third, seen)
    return int(merged(seen))


@lean_kernel
def _load(symbols: Ints, first: int, scale: int, rule: Rule, work: Lanes) -> tuple[int, int]:
    """Returns the OR of the magnitudes before they are aligned, and after."""
    word: Any = work.dtype.type
    before, after = row_of(np.int64(0)), row_of(word(0))
    step = symbols.strides[0] // symbols.itemsize
    for start in range(0, symbols.shape[1], ROW):
        for lane in range(ROW):
            before = noted(before, row_at(symbols, (first + lane) * step + start))
        transpose(symbols, first * step + start, step, work, start * _PAIR, _PAIR)
        for at in range(start * _PAIR, (start + ROW) * _PAIR, _PAIR):
            aligned = rounded(row_at(work, at) * scale, rule)
            put_row(work, at, aligned)
            after = after | magnitude(aligned)
    return merged(before), merged(after)


@lean_kernel
def _unload(work: Lanes, positions: Ints, last: Rule, has_last: bool, tones: Ints, first: int) -> int:
    """An odd number of butterflies has its last one here. Only its sums are tones."""
    word: Any = work.dtype.type
    size, seen = 2 * positions.size, row_of(word(0))
    square = work[size * _PAIR :]
    for start in range(0, size, ROW):
        for n in range(ROW):
            at = positions[(start + n) >> 1] * _PAIR + (n & 1) * ROW
            part = row_at(work, at)
            if has_last:
                part, _, seen = _butterfly(part, row_at(work, at + _PAIR), last, seen)
            put_row(square, n * ROW, part)
        transpose(square, 0, ROW, tones, first * size + start, size)
    return int(merged(seen))


@kernel
def _transform(
    positions: Ints,
    bits: tuple[int, int],
    scale: int,
    rules: Ints,
    factors: Lanes,
    symbols: Ints,
    tones: Ints,
) -> int:
    size = symbols.shape[1]
    room = np.empty(size * _PAIR + ROW * ROW + _CACHE_LINE, factors.dtype)
    work = room[-np.int64(room.ctypes.data) % _CACHE_LINE // room.itemsize :]
    for done in range(0, len(symbols), ROW):
        # The last row overlaps the one before it.
        first = min(done, len(symbols) - ROW)
        seen_in, seen = _load(symbols, first, scale, _rule(rules, 0), work)
        for step in range(len(factors)):
            seen |= _radix_four(work, size, size >> 2 * step + 2, rules[3 * step + 1 :], factors[step])
        seen |= _unload(
            work, positions, _rule(rules, len(rules) - 1), size >> 2 * len(factors) > 1, tones, first
        )
        if seen_in >> bits[0] - 1 or seen >> bits[1] - 1:
            return done
    return len(symbols)


def fused(fft: FftSettings, stages: Sequence[Stage], positions: Ints) -> Callable[[Ints, Ints], int]:
    """It takes (symbols, tones), and returns how many it did before a word was too large."""
    align = stages[0]
    assert isinstance(align, Align)
    rules, factors = [stage.rule for stage in stages], [s.factors for s in stages if isinstance(s, Rotation)]
    if len(fft.schedule) % 2 == 0:
        # The last two butterflies have no rotation, which is one by twiddles of 1 with no shift.
        rules, factors = [*rules, (0, 0, 0, 0)], [*factors, np.ones_like(factors[0])]
    bits = fft.in_bits, fft.out.bits
    return partial(
        _whole_rows, partial(_transform, positions, bits, align.scale, np.array(rules), np.array(factors))
    )


def _whole_rows(transform: Callable[[Ints, Ints], int], symbols: Ints, tones: Ints) -> int:
    if (count := len(symbols)) >= ROW:
        # Symbols may lie apart, as they do without their prefixes, but the samples of each may not.
        is_packed = symbols.strides[1] == symbols.itemsize and symbols.flags.aligned
        return transform(symbols if is_packed else np.ascontiguousarray(symbols), tones)
    padded, all_tones = (
        np.zeros((ROW, symbols.shape[1]), np.int64),
        np.empty((ROW, *tones.shape[1:]), np.int64),
    )
    padded[:count] = symbols
    done = transform(padded, all_tones)
    tones[:] = all_tones[:count]
    return min(done, count)
