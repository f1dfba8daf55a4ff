"""Small receivers with seeded random parameters, and stimuli that reach their corners."""

from dataclasses import replace

import numpy as np

from fxmodel import (
    AdcSettings,
    FeqSettings,
    FftSettings,
    MerrySettings,
    Node,
    Overflow,
    PrefixSettings,
    Receiver,
    ReceiverSettings,
    Rounding,
    TeqSettings,
)
from fxmodel.files.golden.sets import GoldenCase
from hdl_tb.regression import Regression
from tests.support import random_codes


def receiver(rng, size, prefix, taps, symmetric, widths, rounding, overflow, delay=3):
    """`widths` are those of the ADC, the TEQ's two, the FFT's two, the FEQ's two, and MERRY's."""
    adc, coef, teq_out, fft, twiddle, feq_coef, feq_out, merry = widths
    teq = TeqSettings((0,) * taps, coef, adc, 0, Node(teq_out, rounding, overflow), symmetric)
    terms = len(teq.stored_coefficients)
    shift = int(np.clip(adc + coef - teq_out - 1, 0, teq.sum_bits - 1))
    teq = replace(teq, shift=shift).with_stored(random_codes(rng, coef, terms).tolist())
    stages = size.bit_length() - 1
    schedule = tuple(rng.permutation([1] * (stages - 2) + [0, 0]).tolist())
    real, imag = random_codes(rng, feq_coef, (2, size // 2)).tolist()
    most = fft + feq_coef
    shifts = np.clip(most - feq_out + rng.integers(-5, 2, size // 2), most - 62, most)
    shifts[1:6] = most, 0, 1, max(most - 62, -1), max(most - 62, -feq_out - 2)
    start = (random_codes(rng, merry, terms) / np.sqrt(terms)).astype(int).tolist()
    return ReceiverSettings(
        AdcSettings(1.0, Node(adc)),
        teq,
        PrefixSettings(size, prefix, delay),
        FftSettings(size, teq_out, teq_out - fft, schedule, twiddle, Node(fft, rounding, overflow)),
        FeqSettings(real, imag, shifts.tolist(), feq_coef, fft, Node(feq_out, rounding, overflow)),
        MerrySettings(start, merry, rounding, int(rng.integers(-1, 4)), int(rng.integers(1 << adc)), 2, 1, 2)
        if prefix
        else None,
    )


def random_receiver(seed):
    rng = np.random.default_rng([5, seed])
    size, prefix, taps, symmetric = 64 << int(rng.integers(3)), *rng.integers([1, 1, 0], [40, 24, 2]).tolist()
    modes = list(Rounding)[seed % 5], list(Overflow)[seed // 5 % 2]
    widths = rng.integers(3, 24, 8).tolist()
    return receiver(rng, size, prefix, taps, bool(symmetric), widths, *modes, int(rng.integers(100)))


def cases_for(settings, symbols=6, seed=0):
    """One case that adapts and one that does not. Symbols differ in level, so that only some overflow."""
    rng, framing, bits = np.random.default_rng(seed), settings.prefix, settings.teq.in_bits
    period = framing.size + framing.prefix
    codes = random_codes(rng, bits, framing.delay + symbols * period + 7)
    symbol = np.maximum(np.arange(codes.size) - framing.delay, 0) // period
    codes >>= np.minimum(np.array([1, 0, 3, 2, 0, 5])[symbol % 6], bits - 1)
    codes[symbol % 6 == 4] |= (1 << bits - 1) - (1 << max(bits - 3, 0))
    variants = {"fixed": replace(settings, merry=None)} | ({"adapting": settings} if settings.merry else {})
    return [GoldenCase.of(name, Receiver(variant).process(codes)) for name, variant in variants.items()]


def small_cases():
    """What the mutation run and the coverage run use: cases, each with its number of multipliers."""
    rng = np.random.default_rng(1)
    for prefix, taps, symmetric, widths, rounding, overflow, multipliers, step in (
        (5, 5, True, (7, 6, 8, 9, 6, 7, 8, 9), "half-even", "saturate", 2, 1),
        (1, 4, False, (5, 8, 7, 6, 4, 4, 6, 6), "half-away", "wrap", None, 3),
        (9, 2, True, (6, 5, 6, 7, 9, 5, 5, 14), "toward-zero", "saturate", 0, -1),
        (4, 3, False, (4, 4, 5, 5, 3, 3, 4, 7), "half-up", "saturate", 1, 6),
    ):
        settings = receiver(rng, 64, prefix, taps, symmetric, widths, rounding, overflow)
        yield cases_for(replace(settings, merry=replace(settings.merry, step_exponent=step))), multipliers
    settings = receiver(rng, 64, 1, 4, True, (6, 6, 7, 6, 5, 5, 6, 12), "floor", "saturate", delay=0)
    feq, merry = settings.feq, settings.merry
    # The largest step, the largest product with the largest left shift, and an overflow at the FFT's input.
    loud = replace(feq, real=(-16,) * 32, imag=(-16,) * 32, shifts=(-9,) * 32)
    raised = replace(settings.fft, in_shift=-1)
    yield cases_for(replace(settings, fft=raised, feq=loud, merry=replace(merry, step_exponent=16))), None
    # Nothing overflows, so each sticky flag must stay low.
    teq, fft = replace(settings.teq, shift=8), replace(settings.fft, in_shift=2, schedule=(1,) * 6)
    quiet = replace(
        settings, teq=teq, fft=fft, feq=replace(feq, shifts=(5,) * 32), merry=replace(merry, step_exponent=-2)
    )
    cases = cases_for(quiet)
    assert not any(
        words.any() for case in cases for name, words in case.streams.items() if "overflow" in name
    )
    yield cases, None
    # MERRY's largest sums: a full register, and a first symbol whose ends are at opposite limits.
    settings = receiver(rng, 64, 5, 6, True, (4, 6, 7, 6, 5, 5, 6, 16), "half-even", "saturate")
    full = replace(settings, merry=replace(settings.merry, start=(32767,) * 3))
    yield (
        [GoldenCase.of("adapting", Receiver(full).process(np.resize(np.repeat([7, -8], [8, 64]), 220)))],
        None,
    )


def verify_teq(cases, simulator, multipliers=None, **options):
    return Regression(simulator, multipliers, **options).run(cases, ["teq"])
