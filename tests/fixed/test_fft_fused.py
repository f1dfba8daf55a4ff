"""The tuned FFT gives up on any symbol that overflows, so these keep to levels at which it does the work."""

import os
import subprocess
import sys

import numpy as np
import pytest

from fxmodel import Fft, FftSettings, Node, Rounding
from fxmodel.fixed.fft import bit_reversed
from fxmodel.fixed.fft_fused import fused
from fxmodel.fixed.fft_stages import pipeline
from fxmodel.fixed.rows import ROW
from tests import reference
from tests.support import ROOT, random_codes


def tuned(settings, symbols):
    """The tones of the symbols that it did."""
    tones = np.empty((len(symbols), settings.size // 2, 2), np.int64)
    positions = bit_reversed(settings.size)[: settings.size // 2]
    return tones[: fused(settings, pipeline(settings), positions)(symbols, tones)]


@pytest.mark.parametrize("mode", Rounding)
@pytest.mark.parametrize(
    ("size", "bits", "twiddle"),
    [(64, 9, 2), (128, 12, 5), (256, 20, 16), (128, 30, 31), (64, 31, 31), (128, 30, 32)],
)
def test_matches_python_integers(size, bits, twiddle, mode):
    rng = np.random.default_rng(size + bits)
    schedule = (1, 0, 1, 1, 0, 1, 1, 1)[-size.bit_length() + 1 :]
    settings = FftSettings(size, bits - 1, 1, schedule, twiddle, Node(bits, mode))
    # Few set bits make ties common.
    symbols = random_codes(rng, bits - 1, (4, size)) >> np.array([[0], [0], [bits - 4], [bits - 6]])
    symbols[1] &= -1 << bits - 4
    slow = reference.Fft(settings)
    assert tuned(settings, symbols).tolist() == [slow(symbol) for symbol in symbols.tolist()]


@pytest.mark.parametrize("seed", range(40))
def test_no_overflow_slips_through_at_the_edge_of_a_narrow_word(seed):
    rng = np.random.default_rng(seed)
    size, bits, mode, growing = 64 << seed % 2, int(rng.integers(3, 5)), list(Rounding)[seed % 5], seed // 10
    # Halving stages come last, since they would hide an overflow before them.
    schedule = [int(stage >= growing) for stage in range(size.bit_length() - 1)]
    settings = FftSettings(size, bits, 0, schedule, 5, Node(bits, mode))
    top, plain, did = 1 << bits - 1, Fft(settings, trace=True), []
    symbols = np.zeros((1500, 2 << growing, size >> growing + 1), np.int64)
    for symbol in symbols:
        # A few samples that meet in the first stages.
        symbol[rng.integers(len(symbol), size=4), rng.integers(symbol.shape[1])] = rng.integers(-top, top, 4)
    symbols = symbols.reshape(-1, size)
    for symbol, tones, overflowed in zip(symbols, plain.process(symbols), plain.flags, strict=True):
        found = tuned(settings, symbol[None])
        did.append(len(found))
        assert not len(found) or (not overflowed and np.array_equal(found[0], tones))
    assert 0 < sum(did) < len(did)


@pytest.mark.parametrize("count", [1, ROW - 1, ROW, ROW + 1, 3 * ROW + 5])
def test_any_number_of_symbols_in_any_layout(count):
    settings = FftSettings(64, 12, -2, (1, 1, 0, 1, 1, 1), 10, Node(16))
    codes = random_codes(np.random.default_rng(count), 12, (2 * count, 140))
    views = (
        codes[:count, 5:69],
        codes[::-2, :64],
        codes[:count, :128:2],
        np.asfortranarray(codes[:count, :64]),
    )
    for symbols in views:
        assert np.array_equal(tuned(settings, symbols), Fft(settings, trace=True).process(symbols))


@pytest.mark.slow
def test_the_kernels_are_right_with_the_narrower_rows_of_any_processor():
    tests = ["tests/fixed/test_fft_fused.py", "tests/fixed/test_teq.py", "tests/fixed/test_feq.py"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-m", "not slow", *tests],
        cwd=ROOT,
        env=os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout
