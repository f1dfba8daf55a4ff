"""Symbols that take an FFT, an FEQ or a whole receiver to its corners."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.fixed.formats import Overflow, Rounding, highest, lowest
from fxmodel.fixed.settings import FeqSettings, ReceiverSettings

Model = Callable[[ReceiverSettings, Ints], Ints]
"""From [symbols, words, parts] to [symbols, tones, 2]."""

_POOL_WORDS = 1 << 18


def other_modes(settings: ReceiverSettings, blocks: Sequence[str]) -> Iterator[tuple[str, ReceiverSettings]]:
    """The usual faults: one of these blocks has another mode of rounding or of overflow."""
    for name in blocks:
        block = getattr(settings, name)
        for key, modes in (("rounding", Rounding), ("overflow", Overflow)):
            right = getattr(block.out, key)
            for mode in (mode for mode in modes if mode is not right):
                wrong = replace(block, out=replace(block.out, **{key: mode}))
                about = f"another {key} mode in the {name.upper()}: {mode}, where the vectors have {right}"
                yield about, replace(settings, **{name: wrong})


def random_symbols(bits: int, shape: tuple[int, int], rng: np.random.Generator) -> Ints:
    """The first is at full scale, and the rest at any level. Half lack their low bits, which makes ties."""
    count = max(_POOL_WORDS // shape[0], 16)
    quieter, coarser = rng.integers(bits - 1, size=(2, count, 1, 1))
    quieter[0], coarser[::2] = 0, 0
    words = rng.integers(lowest(bits), highest(bits) + 1, (count, *shape))
    return np.asarray(words >> np.maximum(quieter, coarser) << coarser)


def extremes(bits: int, shape: tuple[int, int], rng: np.random.Generator) -> Ints:
    ends = np.array([lowest(bits), highest(bits)])
    return np.array([np.full(shape, ends[0]), rng.choice(ends, shape), rng.integers(-2, 2, shape)])


def feq_edges(feq: FeqSettings, rng: np.random.Generator, symbols: int = 4) -> Ints:
    """Tones whose products lie about the ends of the output's range, where rounding tips them over."""
    gains = (np.array(feq.real) + 1j * np.array(feq.imag)) / 2.0 ** np.array(feq.shifts)
    top, shape = 1 << feq.out.bits - 1, (symbols, 64, gains.size)
    edge = rng.choice([top - 0.25, -top - 0.25, -top - 0.75], (symbols, 1, gains.size))
    turn = rng.choice([1, 1j], edge.shape)
    aimed = np.round(turn * (edge + 1j * top * rng.uniform(-1, 1, shape)) / np.where(gains == 0, 1, gains))
    nearest = np.abs((aimed * gains / turn).real - edge).argmin(axis=1, keepdims=True)
    best = np.take_along_axis(aimed, nearest, 1)[:, 0]
    words = np.stack([best.real, best.imag], axis=-1)
    return np.asarray(np.clip(words, lowest(feq.in_bits), highest(feq.in_bits)), np.int64)


def loud_table(feq: FeqSettings, rng: np.random.Generator) -> FeqSettings:
    """Any mantissas, the extreme ones among them, with the table's own shifts in another order."""
    low, high, shape = lowest(feq.coef_bits), highest(feq.coef_bits), (2, len(feq.shifts))
    parts = np.where(rng.random(shape) < 0.3, rng.choice([low, high], shape), rng.integers(low, high, shape))
    parts[:, -4:] = [[low, low, high, high], [low, high, low, high]]
    real, imag = parts.tolist()
    return replace(feq, real=real, imag=imag, shifts=tuple(rng.permutation(feq.shifts).tolist()))


def with_every_shift(feq: FeqSettings, least: int, most: int) -> FeqSettings:
    """A negative shift gets small mantissas, or every output would overflow."""
    shifts = np.rint(np.linspace(least, most, len(feq.shifts))).astype(np.int64)
    real, imag = (np.where(shifts > 0, part, np.sign(part)).tolist() for part in (feq.real, feq.imag))
    return replace(feq, real=real, imag=imag, shifts=tuple(shifts.tolist()))


def witnesses(model: Model, settings: ReceiverSettings, blocks: Sequence[str], pool: Ints) -> Ints:
    """A few symbols of the pool, among which each usual fault changes some output."""
    right, chosen = model(settings, pool), [0]
    for _, wrong in other_modes(settings, blocks):
        changed = (model(wrong, pool) != right).sum(axis=(1, 2))
        if changed.any() and not changed[chosen].any():
            chosen.append(int(changed.argmax()))
    return pool[chosen]
