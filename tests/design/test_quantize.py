from itertools import pairwise, product

import numpy as np
import pytest

from fxmodel import design_teq, load_scenario
from fxmodel.design.search.codebook import Codebook
from fxmodel.design.search.quantize import Quantizer
from fxmodel.line.loading import capacity_bits, rate_bps
from fxmodel.line.sinr import FormMaker
from fxmodel.scenario.receiver_sections import Teq
from tests.firmware.lines import random_sections
from tests.reference import covariance_sinr
from tests.support import LONG, LOOPS, calibrator_for, slow_after

SEARCH, ROUND = Teq(), Teq(quantizer="round")


def fewest_terms(value):
    """By recursion on the last bit."""
    if abs(value) < 2:
        return abs(value)
    if value % 2 == 0:
        return fewest_terms(value // 2)
    return 1 + min(fewest_terms(value - 1), fewest_terms(value + 1))


@pytest.mark.parametrize("loop", slow_after(2, LOOPS))
def test_four_searched_bits_keep_the_rate(loop):
    calibrator = calibrator_for(f"csa{loop}")
    found, line = calibrator.quantizer.quantize(4, SEARCH), calibrator.design.line
    assert found.taps == found.taps[::-1]
    assert -8 <= min(found.taps) <= max(found.taps) <= 7
    assert found.rate_bps >= 0.997 * calibrator.design.rate_bps
    if LONG or loop == 2:
        sinr = covariance_sinr(line, np.array(found.taps, float), found.delay)
        assert found.rate_bps == pytest.approx(rate_bps(line, sinr))


@pytest.mark.parametrize("name", [f"csa{loop}" for loop in LOOPS] if LONG else ["csa4", "adsl-up"])
def test_search_is_never_worse_than_rounding(name):
    quantizer = calibrator_for(name).quantizer
    for bits in range(2, 33):
        assert quantizer.quantize(bits, SEARCH).rate_bps >= quantizer.quantize(bits, ROUND).rate_bps


@pytest.mark.parametrize(
    ("name", "taps", "symmetric", "bits", "terms"),
    [
        ("csa1", 8, True, 4, None),
        ("csa4", 10, True, 3, None),
        ("csa6", 3, False, 5, None),
        ("csa7", 5, False, 3, None),
        ("csa2", 8, True, 7, 1),
        ("adsl-up", 6, True, 5, None),
    ],
)
def test_search_finds_the_best_of_all_codes(name, taps, symmetric, bits, terms):
    scenario = load_scenario(name, {"teq.taps": taps, "teq.symmetric": symmetric})
    design = design_teq(load_scenario(scenario, {"teq.delay": design_teq(scenario).delay}))
    codes = [c for c in range(-(1 << bits - 1), 1 << bits - 1) if not terms or fewest_terms(c) <= terms]
    every = np.array([w for w in product(codes, repeat=taps // 2 if symmetric else taps) if any(w)], float)
    every = np.hstack([every, every[:, ::-1]]) if symmetric else every
    forms = FormMaker(design.line, np.eye(taps)).at(design.delay)
    unwanted = np.einsum("ni,nj->nij", every, every).reshape(len(every), -1) @ (
        forms.disturbance.reshape(-1, taps**2).T
    )
    sinr = np.abs(every @ forms.signal.T) ** 2 / unwanted
    best = rate_bps(design.line, sinr[np.log1p(sinr / 10**1.16).sum(axis=1).argmax()])
    found = Quantizer(design).quantize(bits, Teq(max_terms=terms))
    assert found.delay == design.delay
    assert found.rate_bps == pytest.approx(best, rel=5e-4)


@pytest.mark.parametrize(
    ("name", "taps", "symmetric"),
    [
        ("csa7", 6, True),
        ("adsl-up", 6, True),
        pytest.param("csa6", 3, False, marks=pytest.mark.slow),
        pytest.param("csa1", 3, False, marks=pytest.mark.slow),
        pytest.param("adsl-up", 8, True, marks=pytest.mark.slow),
    ],
)
def test_search_finds_the_best_of_all_codes_and_near_delays(name, taps, symmetric):
    design = design_teq(load_scenario(name, {"teq.taps": taps, "teq.symmetric": symmetric}))
    every = np.array(list(product(range(-16, 16), repeat=taps // 2 if symmetric else taps)))
    # Neither a set's sign nor a common factor changes its rate.
    every = every[(-every.min(axis=1) >= every.max(axis=1)) & (np.gcd.reduce(every, axis=1) == 1)]
    every = np.hstack([every, every[:, ::-1]]) if symmetric else every
    maker, rates = FormMaker(design.line, np.eye(taps)), np.zeros(len(every))
    for delay in range(max(design.delay - 8, 0), design.delay + 3):
        forms = maker.at(delay)
        carried = [
            capacity_bits(design.line, forms.sinrs(sets)).sum(axis=1)
            for sets in np.array_split(every.astype(float), 64)
        ]
        rates = np.maximum(rates, np.concatenate(carried) * design.line.symbol_rate)
    quantizer = Quantizer(design)
    for bits in range(2, 6):
        fits = (every.min(axis=1) >= -(1 << bits - 1)) & (every.max(axis=1) < 1 << bits - 1)
        assert quantizer.quantize(bits, SEARCH).rate_bps == pytest.approx(rates[fits].max(), rel=1e-7)


@pytest.mark.parametrize("name", ["csa4", "adsl-up"])
def test_each_bit_earns_rate(name):
    rates = [calibrator_for(name).quantizer.quantize(bits, SEARCH).rate_bps for bits in range(3, 10)]
    assert all(wider > narrower * (1 + 1e-6) for narrower, wider in pairwise(rates))


@pytest.mark.parametrize("terms", slow_after(1, [None, 2]))
@pytest.mark.parametrize("seed", slow_after(1, [18, 10, 22]))
def test_a_wider_word_never_loses_more_on_a_bridged_loop(seed, terms):
    quantizer = Quantizer(design_teq(load_scenario(None, random_sections(seed))))
    found = {bits: quantizer.quantize(bits, Teq(max_terms=terms)) for bits in range(9, 1, -1)}
    assert all(wider.rate_bps >= narrower.rate_bps for wider, narrower in pairwise(found.values()))
    for bits, teq in found.items():
        assert Codebook(bits, terms).nearest(np.array(teq.taps, float)).tolist() == list(teq.taps)


def test_ten_bits_owe_nothing_to_the_second_stage():
    """Golden sets of such words must not change, though on this loop nine bits do better at another delay."""
    calibrator = calibrator_for("csa2")
    nine, ten = (calibrator.quantizer.quantize(bits, SEARCH) for bits in (9, 10))
    assert nine.delay != ten.delay == calibrator.design.delay


@pytest.mark.parametrize("terms", [1, 2, 3])
def test_a_codebook_holds_just_the_codes_of_few_terms(terms):
    allowed = [code for code in range(-128, 128) if fewest_terms(code) <= terms]
    book = Codebook(8, terms)
    assert np.unique(book.nearest(np.arange(-200.0, 200))).tolist() == allowed
    assert book.step(np.array(allowed), 1).tolist() == [*allowed[1:], allowed[-1]]


@pytest.mark.parametrize("quantizer", ["search", "round"])
def test_the_limit_on_terms_reaches_the_receiver(quantizer):
    scenario = load_scenario("csa4", {"teq.max_terms": 2, "teq.quantizer": quantizer, "bits.teq_coef": 8})
    taps = calibrator_for("csa4").set_up(scenario.receiver).settings.teq.coefficients
    assert max(map(fewest_terms, taps)) == 2


def test_wide_words_keep_to_their_design():
    design = design_teq(load_scenario("csa4", {"teq.method": "schur-speidel"}))
    quantizer = Quantizer(design)
    assert quantizer.quantize(4, SEARCH).rate_bps > 1.005 * design.rate_bps
    for bits in (7, 9, 10, 12):
        assert quantizer.quantize(bits, SEARCH).rate_bps == pytest.approx(design.rate_bps, rel=5e-4)
