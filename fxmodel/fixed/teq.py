"""The time-domain equaliser."""

from typing import Any, overload

import numpy as np
from fxpmath.objects import Fxp
from numpy.typing import ArrayLike

from fxmodel.arrays import Flags, Ints, Lanes
from fxmodel.errors import InputError
from fxmodel.fixed.codes import Words, as_codes, as_integers, check_shape, like, out_of_range
from fxmodel.fixed.formats import MAX_SUM_BITS
from fxmodel.fixed.lanes import Rule, fits, noted, rounded
from fxmodel.fixed.round_limit import limit, no_flags, overflowing, round_in_place, rounding_rule
from fxmodel.fixed.rows import ROW, fetch_soon, merged, products_of_halves, put_row, row_at, row_of
from fxmodel.fixed.settings import TeqSettings
from fxmodel.jit import lean_kernel

# A block of samples stays in the L1 cache.
_BLOCK = 512
_CACHE_LINE_WORDS = 8


@lean_kernel
def _copy(codes: Ints, line: Lanes) -> int:
    """Returns the OR of the magnitudes."""
    rows, whole = row_of(np.int64(0)), codes.size - codes.size % ROW
    for n in range(0, whole, ROW):
        put_row(line, n, row_at(codes, n))
        rows = noted(rows, row_at(codes, n))
    seen: int = merged(rows)
    for n in range(whole, codes.size):
        line[n], seen = codes[n], noted(seen, codes[n])
    return seen


@lean_kernel
def _one_by_one(line: Lanes, taps: Lanes, rule: Rule, y: Ints) -> int:
    """y[n] = round(sum(taps[j] * line[n + last - j])). Returns the OR of the magnitudes."""
    seen = 0
    for n in range(y.size):
        total = 0
        for j in range(taps.size):
            total += taps[j] * line[n + taps.size - 1 - j]
        y[n] = rounded(total, rule)
        seen = noted(seen, y[n])
    return seen


@lean_kernel
def _pair_up(words: Lanes, count: int, pairs: Lanes) -> None:
    """Each word with the next, as the halves of one. Both arrays need a row to spare."""
    half = 4 * words.itemsize
    for n in range(0, count, ROW):
        put_row(pairs, n, row_at(words, n) << half | row_at(words, n + 1) & (1 << half) - 1)


@lean_kernel
def _by_rows(pairs: Lanes, taps: Lanes, rule: Rule, x: Ints, y: Ints) -> int:
    """The same, two taps and two rows at a time. The last two rows overlap those before them."""
    word: Any = taps.dtype.type
    seen = row_of(word(0))
    for done in range(0, y.size, 2 * ROW):
        n = min(done, y.size - 2 * ROW)
        # The next block's memory arrives while this one is summed.
        for coming in range(n + _BLOCK, n + _BLOCK + 2 * ROW, _CACHE_LINE_WORDS):
            fetch_soon(x, coming)
            fetch_soon(y, coming)
        a = b = row_of(word(0))
        for j in range(taps.size):
            a = a + products_of_halves(row_at(pairs, n + 2 * j), taps[j])
            b = b + products_of_halves(row_at(pairs, n + 2 * j + ROW), taps[j])
        a, b = rounded(a, rule), rounded(b, rule)
        put_row(y, n, a)
        put_row(y, n + ROW, b)
        seen = noted(noted(seen, a), b)
    return int(merged(seen))


@lean_kernel
def _pair_taps(taps: Lanes, paired: Lanes) -> None:
    """The oldest sample's first. An odd one out has a zero beside it."""
    half = 4 * taps.itemsize
    for j in range(paired.size):
        older = taps.size - 1 - 2 * j
        paired[j] = taps[older] << half | (taps[older - 1] if older else 0) & (1 << half) - 1


@lean_kernel
def _filter(
    room: Lanes, history: Ints, x: Ints, banks: Lanes, ends: Ints, rule: Rule, y: Ints
) -> tuple[int, int]:
    """Bank b serves up to sample ends[b]. Returns the OR of the inputs' magnitudes, and of the outputs'."""
    line, pairs, taps = room[0], room[1], room[2, : (banks.shape[1] + 1) // 2]
    _copy(history, line)
    fresh = line[history.size :]
    seen_in = seen_out = bank = 0
    for first in range(0, x.size, _BLOCK):
        block, start = x[first : first + _BLOCK], first
        seen_in |= _copy(block, fresh)
        _pair_up(line, history.size + block.size, pairs)
        while start < first + block.size:
            stop = min(first + block.size, ends[bank])
            if stop - start < 2 * ROW:
                seen_out |= _one_by_one(line[start - first :], banks[bank], rule, y[start:stop])
            else:
                _pair_taps(banks[bank], taps)
                seen_out |= _by_rows(pairs[start - first :], taps, rule, x[start:], y[start:stop])
            start, bank = stop, bank + (stop == ends[bank])
        for n in range(history.size):
            line[n] = line[block.size + n]
    for n in range(history.size):
        history[n] = line[n]
    return seen_in, seen_out


class Teq:
    """The time-domain equaliser (TEQ): an FIR filter that shortens the channel to fit the cyclic prefix.

        y[n] = limit(round(sum(w[j] * x[n - j]) / 2^shift))

    It starts from zeros and keeps its state, so any chunking of the input gives the same output.
    `TeqSettings` gives the equation for several inputs.

    Scaling: the sum is exact, in `settings.sum_bits` bits, and is rounded once. So the folded form, with a
    pre-adder and half the multipliers, agrees exactly with the general form.

    Overflow: only the output can overflow. It saturates or wraps, as `settings.out` says, and is flagged.

    Args:
        settings: The coefficients w, the widths and the shift.

    Attributes:
        overflows: The number of outputs that have overflowed so far.
        flags: For each output of the last call, whether it overflowed.
    """

    def __init__(self, settings: TeqSettings) -> None:
        self.settings = settings
        self.overflows = 0
        self.flags: Flags = np.zeros(0, np.bool_)
        self._history = np.zeros((settings.inputs, settings.taps // settings.inputs - 1), np.int64)
        self._early = np.zeros(0, np.int64)
        """Samples of an output whose other inputs have not come yet."""
        # The present coefficients, then those to come, with the samples left until each of those.
        is_narrow = settings.sum_bits < 32 and max(settings.in_bits, settings.coef_bits) <= 16
        self._banks = np.array([settings.coefficients], np.int32 if is_narrow else np.int64)
        self._waits = np.zeros(0, np.int64)
        self._taken = 0

    def continue_from(self, samples: Ints) -> None:
        """Fill the delay line of a TEQ of one input, as if these samples had just passed.

        Args:
            samples: At least `settings.taps` - 1 codes, the latest last. They are not checked.
        """
        self._history[0] = samples[samples.size - self._history.size :]

    def reload(self, stored: ArrayLike, first_samples: ArrayLike) -> None:
        """Arrange for other coefficients to take over at given samples. The filter's state is kept.

        Args:
            stored: Integers of shape [n, stored coefficients]. Each row is laid out as
                `settings.stored_coefficients` is.
            first_samples: For each of the n rows, the index of the first output that uses it, counted from
                the first output that this TEQ ever gave.

        Raises:
            InputError: A shape is wrong, a coefficient does not fit its width, or the indices are out of
                order or have passed.
        """
        teq = self.settings
        rows = as_codes("the TEQ's coefficients", stored, teq.coef_bits)
        starts = as_integers("the samples to reload at", first_samples, MAX_SUM_BITS)
        check_shape("the samples to reload at", starts, "banks")
        check_shape("the TEQ's coefficients", rows, starts.size, len(teq.stored_coefficients))
        waits = np.concatenate([self._waits, starts - self._taken])
        if (np.diff(waits, prepend=0) < 0).any():
            raise InputError("the TEQ's reloads must be in order, and not at samples that have passed")
        self._banks = np.vstack([self._banks, rows[:, teq.places]], dtype=self._banks.dtype)
        self._banks, self._waits = np.ascontiguousarray(self._banks), waits

    def _sum_inputs(self, history: Ints, x: Ints, banks: Lanes, ends: Ints, y: Ints) -> tuple[int, int]:
        teq, rule = self.settings, rounding_rule(self.settings.out.rounding, self.settings.shift)
        room = np.empty((3, history.shape[1] + _BLOCK + ROW), banks.dtype)
        if teq.inputs == 1:
            return _filter(room, history[0], np.ascontiguousarray(x), banks, ends, rule, y)
        # Each input's filter is exact, so that the sum is still rounded only once.
        seen_in, part, exact = 0, np.empty_like(y), rounding_rule(teq.out.rounding, 0)
        y[:] = 0
        for index, samples in enumerate(x.reshape(-1, teq.inputs).T):
            own = banks[:, teq.inputs - 1 - index :: teq.inputs].copy()
            seen_in |= _filter(room, history[index], samples.copy(), own, ends, exact, part)[0]
            y += part
        return seen_in, round_in_place(y, 1, rule)

    @overload
    def process(self, samples: Fxp) -> Fxp: ...
    @overload
    def process(self, samples: ArrayLike) -> Ints: ...
    def process(self, samples: Words) -> Ints | Fxp:
        """Filter the next samples.

        Args:
            samples: One row of integer codes, or a signed `Fxp`, of `settings.in_bits` bits. With several
                inputs, it holds their samples in turn.

        Returns:
            One code for every `settings.inputs` samples, as an int64 array. An `Fxp` gives an `Fxp`, whose
            value takes the coefficients as fractions in [-1, 1).

        Raises:
            InputError: The samples are not one row of integers that fit the input's width.
        """
        teq, node = self.settings, self.settings.out
        x = as_integers("the TEQ's input", samples, teq.in_bits)
        check_shape("the TEQ's input", x, "samples")
        if teq.inputs > 1:
            x = np.concatenate([self._early, as_codes("the TEQ's input", x, teq.in_bits)])
        y, history = np.empty(x.size // teq.inputs, np.int64), self._history.copy()
        x, early = x[: y.size * teq.inputs], x[y.size * teq.inputs :]
        due = int(self._waits.searchsorted(y.size))
        ends = np.concatenate([self._waits[:due], [y.size]])
        seen_in, seen_out = self._sum_inputs(history, x, self._banks[: due + 1], ends, y)
        if not fits(seen_in, teq.in_bits):
            raise out_of_range("the TEQ's input", x, teq.in_bits)
        self._history, self._early, self._taken = history, early.copy(), self._taken + y.size
        self._banks, self._waits = self._banks[due:], self._waits[due:] - y.size
        if fits(seen_out, node.bits):
            self.flags = no_flags(y.shape)
        else:
            self.flags = overflowing(y, node)
            self.overflows += limit(y, node)
        return like(samples, y, node.bits, lambda fraction: fraction + teq.coef_bits - 1 - teq.shift)
