from dataclasses import replace

import apytypes
import numpy as np
import pytest
from fxpmath import Fxp

from fxmodel import InputError, Node, Overflow, Rounding, Teq, TeqSettings
from tests import reference
from tests.support import random_codes, random_teq

PLAIN = TeqSettings((1, -3, -3, 1), coef_bits=4, in_bits=8, shift=0, out=Node(16), symmetric=True)


@pytest.mark.parametrize("seed", range(60))
def test_matches_python_integers_in_any_chunks(seed):
    rng = np.random.default_rng(seed)
    settings = random_teq(rng)
    samples = random_codes(rng, settings.in_bits, 2300 if seed < 6 else 150)
    teq, codes, flags = Teq(settings), [], []
    for chunk in np.split(samples, np.sort(rng.integers(0, 150, 6))):
        codes += teq.process(chunk).tolist()
        flags += teq.flags.tolist()
    assert list(zip(codes, flags, strict=True)) == reference.teq(settings, samples.tolist())
    assert teq.overflows == sum(flags)


def test_matches_apytypes():
    rng = np.random.default_rng(1)
    half, samples = random_codes(rng, 12, 8), random_codes(rng, 14, 5000)
    taps = np.concatenate([half, half[::-1]])
    full = apytypes.convolve(
        apytypes.APyFixedArray.from_float(samples, int_bits=14, frac_bits=0),
        apytypes.APyFixedArray.from_float(taps / 1024, int_bits=2, frac_bits=10),
    )
    theirs = full.cast(16, 0, apytypes.QuantizationMode.TIES_EVEN, apytypes.OverflowMode.SAT).to_numpy()
    teq = Teq(TeqSettings(tuple(taps), 12, 14, 10, Node(16), symmetric=True))
    assert teq.process(samples).tolist() == theirs[:5000].tolist()
    assert teq.overflows > 0


def test_the_widest_sum_is_exact_and_one_bit_more_is_refused():
    settings = TeqSettings((-(2**27),) * 128, 28, 28, 31, Node(32), symmetric=True)
    samples = [-(2**27)] * 130
    assert Teq(settings).process(samples).tolist() == [code for code, _ in reference.teq(settings, samples)]
    with pytest.raises(InputError, match="64 bits"):
        replace(settings, in_bits=29)


def test_fxp_in_gives_fxp_of_the_same_value_out():
    x = Fxp([0.5, -0.25, 0.125, 0, -1], True, 8, 7)
    y = Teq(PLAIN).process(x)
    assert y.n_word == 16
    assert y.get_val().tolist() == np.convolve(x.get_val(), np.array(PLAIN.coefficients) / 8)[:5].tolist()


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        ([1, 128], "128 at index 1"),
        ([0.5], "integer codes"),
        ([[1, 2]], "shape"),
        (np.array([2**64 - 1], np.uint64), "does not fit"),
        (Fxp([1], True, 9, 0), "8 bits"),
        (Fxp([1], False, 8, 0), "signed"),
    ],
)
def test_bad_input_is_refused_and_leaves_the_state_alone(samples, cause):
    teq = Teq(PLAIN)
    teq.process([1])
    with pytest.raises(InputError, match=cause):
        teq.process(samples)
    assert teq.process([0, 0, 0]).tolist() == [-3, -3, 1]


@pytest.mark.parametrize(
    "change",
    [{"coefficients": (1, 2)}, {"coefficients": (8, 8)}, {"coefficients": ()}, {"shift": -1}, {"shift": 64}],
)
def test_bad_settings_are_refused(change):
    with pytest.raises(InputError):
        replace(PLAIN, **change)


@pytest.mark.parametrize("mode", Rounding)
@pytest.mark.parametrize(
    ("in_bits", "coef_bits"), [(15, 14), (16, 12), (16, 14), (17, 4), (12, 16), (4, 17), (32, 28), (28, 32)]
)
def test_the_largest_words_on_either_side_of_the_switch_to_32_bit_lanes(in_bits, coef_bits, mode):
    low, least = -(1 << in_bits - 1), -(1 << coef_bits - 1)
    codes = ([low] * 9 + [~low] * 9 + [low, ~low, -1]) * 3
    for taps in ((least,) * 7, (least, ~least, -1, 1, ~least, least)):
        for shift in (0, 1, in_bits + coef_bits + 1):
            settings = TeqSettings(taps, coef_bits, in_bits, shift, Node(32, mode, Overflow.WRAP))
            expected = [code for code, _ in reference.teq(settings, codes)]
            assert Teq(settings).process(codes).tolist() == expected


def test_a_reload_takes_effect_at_its_sample_and_cannot_reach_back():
    teq = Teq(PLAIN)
    teq.reload([[0, 2], [5, 0]], [5, 7])
    assert [*teq.process([1] * 6), *teq.process([1] * 3)] == [1, -2, -5, -4, -4, 4, 4, 10, 10]
    with pytest.raises(InputError, match="passed"):
        teq.reload([[0, 0]], [8])
