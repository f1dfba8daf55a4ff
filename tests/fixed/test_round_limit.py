from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from fxpmath import Fxp

from fxmodel import Adc, AdcSettings, InputError, Node, Overflow, Rounding
from fxmodel.fixed.round_limit import round_limit
from tests import reference
from tests.support import random_codes

MODES = list(product(Rounding, Overflow))
FXPMATH_NAMES = dict(
    zip(Rounding, ["floor", "nearest_posinf", "around", "nearest_away", "trunc"], strict=True)
)


@pytest.mark.parametrize(("rounding", "overflow"), MODES)
def test_every_value_of_small_formats_matches_python_integers(rounding, overflow):
    values = range(-128, 128)
    for shift, bits in product(range(10), range(2, 10)):
        node = Node(bits, rounding, overflow)
        expected = [reference.quantise(value, shift, node) for value in values]
        codes, overflows = round_limit(values, shift, node)
        assert codes.tolist() == [code for code, _ in expected]
        assert overflows == sum(flag for _, flag in expected)


@pytest.mark.parametrize(("rounding", "overflow"), MODES)
def test_matches_fxpmath(rounding, overflow):
    values = np.arange(-256, 256)
    for shift, bits in product(range(6), range(2, 9)):
        theirs = Fxp(
            values / 2**shift, True, bits, 0, rounding=FXPMATH_NAMES[rounding], overflow=overflow.value
        )
        assert round_limit(values, shift, Node(bits, rounding, overflow))[0].tolist() == theirs.val.tolist()


@pytest.mark.parametrize(("rounding", "overflow"), MODES)
def test_is_exact_at_63_bits(rounding, overflow):
    values, node = random_codes(np.random.default_rng(0), 63, 100).tolist(), Node(32, rounding, overflow)
    for shift in (0, 1, 30, 31, 32, 62):
        expected = [reference.quantise(value, shift, node)[0] for value in values]
        assert round_limit(values, shift, node)[0].tolist() == expected


@pytest.mark.parametrize(("rounding", "overflow"), MODES)
def test_adc_rounds_the_exact_value_of_each_float(rounding, overflow):
    grid = np.arange(-80, 81) / 4
    samples = np.concatenate([grid, np.nextafter(grid, 99), np.nextafter(grid, -99), [1e12, -1e12]])
    adc = Adc(AdcSettings(1.0, Node(5, rounding, overflow)))
    expected = [reference.quantise(Fraction(sample), 0, adc.settings.out) for sample in samples]
    assert adc.process(samples).tolist() == [code for code, _ in expected]
    assert adc.overflows == sum(flag for _, flag in expected)


def test_adc_clips_huge_samples_and_refuses_nan():
    adc = Adc(AdcSettings(1e10, Node(8)))
    assert adc.process([1e300, -1e300, 3e-10]).tolist() == [127, -128, 3]
    with pytest.raises(InputError, match="NaN"):
        adc.process([0.0, np.nan])


@pytest.mark.parametrize("arguments", [(1,), (33,), (8.0,), (8, "nearest"), (8, "floor", "clamp")])
def test_impossible_nodes_are_refused(arguments):
    with pytest.raises(InputError):
        Node(*arguments)
