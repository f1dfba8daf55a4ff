import pickle

import numpy as np
import pytest
from fxpmath import Fxp

from fxmodel import Fft, FftSettings, InputError, Node, Rounding
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.settings import FFT_SIZES
from fxmodel.fixed.twiddle import twiddles
from tests import reference
from tests.support import random_codes, random_node


@pytest.mark.parametrize(("seed", "size"), list(enumerate([64] * 20 + [128] * 20 + list(FFT_SIZES[2:]))))
def test_matches_python_integers(seed, size):
    rng = np.random.default_rng(seed)
    out, in_bits = random_node(rng, 3, 31), int(rng.integers(2, 33))
    schedule = tuple((rng.random(size.bit_length() - 1) < 0.7).astype(int))
    shift = in_bits - out.bits + int(rng.integers(-1, 3))
    settings = FftSettings(size, in_bits, shift, schedule, int(rng.integers(2, 32)), out)
    symbols = random_codes(rng, in_bits, (2 if size < 1024 else 1, size))
    fft, slow = Fft(settings), reference.Fft(settings)
    assert fft.process(symbols).tolist() == [slow(symbol) for symbol in symbols.tolist()]
    assert sum(fft.overflows.values()) == slow.overflows


@pytest.mark.parametrize("mode", Rounding)
@pytest.mark.parametrize(
    ("in_bits", "shift", "twiddle", "bits"),
    [(31, 0, 31, 30), (31, 30, 2, 30), (29, -2, 31, 30), (30, -2, 9, 30), (32, 1, 9, 30), (31, 0, 9, 31)],
)
def test_full_scale_on_either_side_of_the_switch_to_32_bit_lanes(in_bits, shift, twiddle, bits, mode):
    settings = FftSettings(64, in_bits, shift, (1, 0, 1, 1, 0, 1), twiddle, Node(bits, mode))
    symbols = np.random.default_rng(0).choice([-(1 << in_bits - 1), (1 << in_bits - 1) - 1], (3, 64))
    slow = reference.Fft(settings)
    assert Fft(settings).process(symbols).tolist() == [slow(symbol) for symbol in symbols.tolist()]


@pytest.mark.parametrize("size", FFT_SIZES)
def test_wide_words_match_numpy_within_the_bound_of_the_docs(size):
    stages, bits = size.bit_length() - 1, 30
    symbols = random_codes(np.random.default_rng(size), 29, (35, size))
    fft = Fft(FftSettings(size, 29, 0, (1,) * stages, 32, Node(bits)))
    error = np.abs(to_complex(fft.process(symbols)) - np.fft.rfft(symbols)[:, :-1] / size)
    rotations = (stages - 1) // 2
    assert error.max() <= (stages + rotations) / np.sqrt(2) + rotations * np.sqrt(2) * 2**28 / 2**31
    assert not any(fft.overflows.values())


def test_traces_hold_every_stage_and_each_symbol_stands_alone():
    settings = FftSettings(64, 8, -2, (1, 0, 1, 0, 1, 1), 10, Node(10))
    symbols = random_codes(np.random.default_rng(0), 8, (70, 64))
    fft, singly = Fft(settings, trace=True), Fft(settings)
    tones = fft.process(symbols)
    assert np.array_equal(tones, np.concatenate([singly.process(symbol[None]) for symbol in symbols]))
    assert fft.overflows == singly.overflows
    assert fft.overflows["butterfly1"] > 0
    assert np.array_equal(fft.traces["align"][..., 0], 4 * symbols)
    assert np.array_equal(fft.traces["butterfly0"][:, :32, 0], 2 * (symbols[:, :32] + symbols[:, 32:]))
    assert np.array_equal(fft.traces["butterfly5"][:, [int(f"{k:06b}"[::-1], 2) for k in range(32)]], tones)


def test_no_twiddle_is_so_near_a_tie_that_another_machine_could_round_it_the_other_way():
    cosines = np.cos(2 * np.pi * np.arange(1, 2048) / 8192)
    for bits in range(2, 33):
        assert np.abs(cosines * 2.0 ** (bits - 1) % 1 - 0.5).min() > 16 * np.finfo(float).eps * 2 ** (
            bits - 1
        )


def test_trivial_twiddles_are_exact():
    assert twiddles(8192, 6)[[0, 1, 2048, 4096]].tolist() == [[32, 0], [31, 0], [0, -32], [-32, 0]]


def test_fxp_result_has_the_value_of_the_dft():
    x = Fxp(np.cos(2 * np.pi * 5 * np.arange(64) / 64)[None] / 2, True, 16, 15)
    tones = Fft(FftSettings(64, 16, -4, (1,) * 6, 18, Node(20))).process(x).get_val()
    assert tones[0, 5, 0] == pytest.approx(16, abs=1e-3)


def test_bad_settings_and_input_are_refused():
    with pytest.raises(InputError, match="power of two"):
        FftSettings(96, 8, 0, (1,) * 6, 8, Node(8))
    with pytest.raises(InputError, match="needs 6 shifts"):
        FftSettings(64, 8, 0, (1,) * 5, 8, Node(8))
    with pytest.raises(InputError, match="65 bits"):
        FftSettings(64, 8, 0, (1,) * 6, 32, Node(32))
    with pytest.raises(InputError, match="does not fit 8"):
        Fft(FftSettings(64, 8, 0, (1,) * 6, 8, Node(12))).process(np.full((1, 64), 128))


def test_a_used_fft_can_be_pickled():
    fft, symbols = Fft(FftSettings(64, 10, 0, (1,) * 6, 12, Node(12))), np.arange(128).reshape(2, 64)
    tones = fft.process(symbols)
    assert np.array_equal(pickle.loads(pickle.dumps(fft)).process(symbols), tones)
