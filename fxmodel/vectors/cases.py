"""The stimuli of a golden set. Cases differ only in input and TEQ coefficients, so one build runs all."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden import GoldenCase, Streams
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import highest, lowest
from fxmodel.fixed.receiver import Receiver, Traces
from fxmodel.fixed.settings import ReceiverSettings, TeqSettings
from fxmodel.fixed.teq import Teq
from fxmodel.line.model import Line
from fxmodel.line.traffic import Traffic

_PROBE_SAMPLES = 1024
_TIE_TRIES, _TIES = 1 << 14, 64


@dataclass(frozen=True)
class Case:
    name: str
    about: str
    traces: Traces
    more: Streams | None = None


def _spaced(bursts: Ints, gap: int) -> Ints:
    """Rows one after another, with enough zeros behind each to empty the TEQ."""
    return np.pad(bursts, ((0, 0), (0, gap))).reshape(-1)


def _impulse(teq: TeqSettings) -> tuple[TeqSettings, Ints]:
    height = min(1 << teq.shift, highest(teq.in_bits))
    largest = max(1, min(highest(teq.coef_bits), (highest(teq.out.bits) << teq.shift) // height))
    count = len(teq.stored_coefficients)
    taps = [(-1) ** j * -(-largest * (j + 1) // count) for j in range(count)]
    return teq.with_stored(taps), _spaced(np.array([[height], [-height]]), teq.taps)


def _full_scale(teq: TeqSettings) -> tuple[TeqSettings, Ints]:
    signs = np.array(teq.coefficients[::-1]) >= 0
    up, down = (
        np.where(signs == wanted, highest(teq.in_bits), lowest(teq.in_bits)) for wanted in (True, False)
    )
    return teq, np.concatenate([_spaced(np.array([up, down]), teq.taps), up, down, up])


def _most_negative(teq: TeqSettings) -> tuple[TeqSettings, Ints]:
    low, high = lowest(teq.in_bits), highest(teq.in_bits)
    taps = [lowest(teq.coef_bits)] * len(teq.stored_coefficients)
    return teq.with_stored(taps), np.repeat([low, high, low, 0], teq.taps + 1)


def _ties(teq: TeqSettings) -> tuple[TeqSettings, Ints]:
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


def _random(teq: TeqSettings, seed: int, count: int, line: int = 0) -> tuple[TeqSettings, Ints]:
    """The rows of a full matrix get the same input."""
    own, rng = (
        np.random.default_rng([seed, line]),
        np.random.default_rng([seed, 0 if teq.lines > 1 else line, 1]),
    )
    taps = own.integers(lowest(teq.coef_bits), highest(teq.coef_bits) + 1, len(teq.stored_coefficients))
    codes = rng.integers(lowest(teq.in_bits), highest(teq.in_bits) + 1, count)
    # At full scale alone most outputs would saturate, which hides errors in the low bits.
    return teq.with_stored(taps.tolist()), codes >> np.arange(count) * min(teq.in_bits - 1, 6) // count


def golden_cases(line: Line, settings: ReceiverSettings, symbols: int, seed: int) -> Iterator[Case]:
    """Each gives at least one whole symbol to the FFT and the FEQ."""
    teq, delay = settings.teq, settings.prefix.delay
    samples = Traffic(line, seed).send(symbols + delay // line.period + 1)[1]
    codes = Adc(settings.adc).process(samples[: (delay + symbols * line.period) * teq.inputs])
    one_symbol = (delay + line.period) * teq.inputs
    for name, about, (variant, pattern) in (
        ("traffic", "DMT symbols through the line, with noise", (teq, codes)),
        ("impulse", "an impulse of each sign through distinct taps", _impulse(teq)),
        ("full_scale", "full scale with the taps' signs, and against them", _full_scale(teq)),
        ("most_negative", "the most negative code times the most negative code", _most_negative(teq)),
        ("ties", "sums on a rounding tie, and one step to either side", _ties(teq)),
        ("random", "seeded random taps and input", _random(teq, seed, 2 * one_symbol, line.index)),
    ):
        stimulus = np.resize(pattern, max(pattern.size + -pattern.size % teq.inputs, one_symbol))
        yield Case(name, about, Receiver(replace(settings, teq=variant)).process(stimulus))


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


def probe_cases(teq: TeqSettings) -> Iterator[GoldenCase]:
    """The corners, for a design whose coefficients cannot be changed."""
    rng = np.random.default_rng(0)
    stimuli = {"random": _random(teq, 0, _PROBE_SAMPLES)[1], "full_scale": _full_scale(teq)[1]}
    for name, inputs in (stimuli | {"ties": _own_ties(teq, rng)}).items():
        yield GoldenCase(f"probe_{name}", teq, None, {"teq_in": inputs, "teq_out": Teq(teq).process(inputs)})
