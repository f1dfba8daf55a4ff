"""Taps and input that take a TEQ to its corners."""

from collections.abc import Iterator

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.formats import highest, lowest
from fxmodel.fixed.settings import TeqSettings
from fxmodel.fixed.teq import Teq

Stimulus = tuple[TeqSettings, Ints]

_PROBE_SAMPLES = 1024
_TIE_TRIES, _TIES = 1 << 14, 64
_EDGE_TRIES = 1 << 10
_EDGE_SAMPLES, _PIECE = 1200, 24


def _spaced(bursts: Ints, gap: int) -> Ints:
    """Rows one after another, with enough zeros behind each to empty the TEQ."""
    return np.pad(bursts, ((0, 0), (0, gap))).reshape(-1)


def impulse(teq: TeqSettings) -> Stimulus:
    height = min(1 << teq.shift, highest(teq.in_bits))
    largest = max(1, min(highest(teq.coef_bits), (highest(teq.out.bits) << teq.shift) // height))
    count = len(teq.stored_coefficients)
    taps = [(-1) ** j * -(-largest * (j + 1) // count) for j in range(count)]
    return teq.with_stored(taps), _spaced(np.array([[height], [-height]]), teq.taps)


def _summing_to(target: int, teq: TeqSettings, peak: Ints, rng: np.random.Generator) -> Ints:
    """The nearest bursts found below, on and above this sum. `peak` is the burst that goes furthest."""
    taps, low, high = np.array(teq.coefficients[::-1]), lowest(teq.in_bits), highest(teq.in_bits)
    scatter = rng.integers(low, high + 1, (_EDGE_TRIES, teq.taps)) >> rng.integers(
        0, teq.in_bits, (_EDGE_TRIES, 1)
    )
    bursts = np.clip(np.rint(peak * (target / (peak @ taps))).astype(np.int64) + scatter // 2, low, high)
    owed = target - bursts @ taps
    for j in np.argsort(-np.abs(taps), kind="stable")[: np.count_nonzero(taps)]:
        moved = np.clip(bursts[:, j] + owed // taps[j] + rng.integers(-1, 2, _EDGE_TRIES), low, high)
        owed -= (moved - bursts[:, j]) * taps[j]
        bursts[:, j] = moved
    nearest = np.argsort(np.abs(owed), kind="stable")
    return np.concatenate([bursts[nearest[np.sign(owed[nearest]) == side][:1]] for side in (1, 0, -1)])


def full_scale(teq: TeqSettings) -> Stimulus:
    """The largest sums, then those about each end of the output's range, where rounding tips it over."""
    taps, rng = np.array(teq.coefficients[::-1]), np.random.default_rng(0)
    up, down = (
        np.where((taps >= 0) == wanted, highest(teq.in_bits), lowest(teq.in_bits)) for wanted in (True, False)
    )
    edges = [
        _summing_to(target, teq, peak, rng).reshape(-1)
        for peak, end in ((up, highest(teq.out.bits)), (down, lowest(teq.out.bits)))
        for target in sorted({(2 * end + halves << teq.shift) // 2 for halves in range(-2, 3)})
        if 0 < abs(target) <= abs(int(peak @ taps))
    ]
    return teq, np.concatenate([_spaced(np.array([up, down]), teq.taps), up, down, up, *edges])


def most_negative(teq: TeqSettings) -> Stimulus:
    low, high = lowest(teq.in_bits), highest(teq.in_bits)
    taps = [lowest(teq.coef_bits)] * len(teq.stored_coefficients)
    return teq.with_stored(taps), np.repeat([low, high, low, 0], teq.taps + 1)


def ties(teq: TeqSettings) -> Stimulus:
    # One tap of -2^a makes the ties. A second of 1, where there is one, moves the sum one step off.
    weight = min(max(teq.shift - 1, 0), teq.coef_bits - 1)
    count = len(teq.stored_coefficients)
    taps = [-(1 << weight), 1, *[0] * count][:count]
    half = 1 << max(teq.shift - 1 - weight, 0)
    top = highest(teq.out.bits)
    halves = [*range(-7, 8, 2), 2 * top - 1, 2 * top + 1, -2 * top - 1, -2 * top - 3]
    reachable = [-n * half for n in halves if lowest(teq.in_bits) <= -n * half <= highest(teq.in_bits)]
    pairs = [[nudge, code] for code in reachable or [lowest(teq.in_bits)] for nudge in (0, 1, -1)]
    return teq.with_stored(taps), _spaced(np.array(pairs), teq.taps)


def random(teq: TeqSettings, seed: int, count: int, line: int = 0) -> Stimulus:
    """The rows of a full matrix get the same input."""
    own = np.random.default_rng([seed, line])
    rng = np.random.default_rng([seed, 0 if teq.lines > 1 else line, 1])
    taps = own.integers(lowest(teq.coef_bits), highest(teq.coef_bits) + 1, len(teq.stored_coefficients))
    codes = rng.integers(lowest(teq.in_bits), highest(teq.in_bits) + 1, count)
    # At full scale alone most outputs would saturate, which hides errors in the low bits.
    return teq.with_stored(taps.tolist()), codes >> np.arange(count) * min(teq.in_bits - 1, 6) // count


def _own_ties(teq: TeqSettings, rng: np.random.Generator) -> Ints:
    """Bursts that end on a tie for these very taps. One sample is solved for, and the rest are random."""
    taps = np.array(teq.coefficients[::-1])
    solved = int(np.argmin(np.where(taps, taps & -taps, np.inf)))
    weight, whole = int(taps[solved]), 1 << teq.shift
    power = min(weight & -weight, whole)
    bursts = rng.integers(lowest(teq.in_bits), highest(teq.in_bits) + 1, (_TIE_TRIES, teq.taps))
    bursts >>= rng.integers(0, teq.in_bits, (_TIE_TRIES, 1))
    bursts[:, solved] = 0
    # In Python's integers, since the product with the inverse can pass 64 bits.
    owed, modulus = (whole // 2 - bursts @ taps).astype(object) // power, whole // power
    codes = (owed * pow(weight // power, -1, modulus) + modulus // 2) % modulus - modulus // 2
    bursts[:, solved] = codes
    fits = (bursts[:, solved] >= lowest(teq.in_bits)) & (bursts[:, solved] <= highest(teq.in_bits))
    inside = np.abs(bursts @ taps) >> teq.shift < highest(teq.out.bits)
    return np.append(bursts[fits & inside][:_TIES], 0)


def _probe(name: str, teq: TeqSettings, inputs: Ints) -> GoldenCase:
    return GoldenCase(f"probe_{name}", teq, None, {"teq_in": inputs, "teq_out": Teq(teq).process(inputs)})


def probe_cases(teq: TeqSettings) -> Iterator[GoldenCase]:
    """The corners, for a design whose coefficients cannot be changed."""
    rng = np.random.default_rng(0)
    stimuli = {"random": random(teq, 0, _PROBE_SAMPLES)[1], "full_scale": full_scale(teq)[1]}
    for name, inputs in (stimuli | {"ties": _own_ties(teq, rng)}).items():
        yield _probe(name, teq, inputs)


def _mixed(teq: TeqSettings, rng: np.random.Generator) -> Ints:
    """Every kind of corner, many times over and in any order, so that a pause or a reset can fall on each."""
    low, high, length = lowest(teq.in_bits), highest(teq.in_bits), _PIECE + teq.taps
    edges = full_scale(teq)[1].reshape(-1, teq.taps)
    pieces = [*edges] * min(max(_EDGE_SAMPLES // edges.size, 1), 6)
    pieces += [*_own_ties(teq, rng)[:-1].reshape(-1, teq.taps)[: max(8, 256 // teq.taps)]]
    pieces += [np.full(length, code) for code in (low, high, 0)] + [np.zeros(3 * length, np.int64)]
    # Where each sample is a multiple of this, every second sum is a tie.
    common = int(np.bitwise_or.reduce(teq.coefficients)) or 1
    half_step = min(max((1 << teq.shift >> 1) // (common & -common), 1), -low)
    for turn in range(4):
        loud = rng.integers(low, high + 1, (3, length))
        pieces += [loud[0], loud[1] >> rng.integers(teq.in_bits), rng.choice([low, high], length)]
        pieces += [(loud[2] >> turn) // half_step * half_step, rng.choice([low, high, 0, 1, -1], length)]
    return np.concatenate([pieces[index] for index in rng.permutation(len(pieces))])


def mixed_cases(teq: TeqSettings) -> Iterator[GoldenCase]:
    """On these taps, and then on loud ones, which saturate more often, for a design that can load them."""
    rng = np.random.default_rng(1)
    yield _probe("mixed", teq, _mixed(teq, rng))
    taps = rng.integers(lowest(teq.coef_bits), highest(teq.coef_bits) + 1, len(teq.stored_coefficients))
    taps[0], taps[-1] = highest(teq.coef_bits), lowest(teq.coef_bits)
    yield _probe("mixed_loud", loud := teq.with_stored(taps.tolist()), _mixed(loud, rng))
