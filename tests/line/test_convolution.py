"""Our own filters and sequences against scipy.signal's."""

import numpy as np
import pytest
from scipy import signal

from fxmodel.firmware.protocol import MEDLEY_GENERATOR
from fxmodel.line.convolution import Fir, convolve
from fxmodel.line.far_end import shift_register
from fxmodel.line.filters import high_pass, low_pass


@pytest.mark.parametrize(("length", "inputs"), [(1, 1), (1, 2), (2, 1), (300, 3), (5000, 1)])
def test_a_stream_in_any_chunks(length, inputs):
    rng = np.random.default_rng(length)
    taps, samples = rng.normal(size=(length, inputs)), rng.normal(size=60_000)
    fir = Fir(taps.reshape(-1), np.zeros(length - 1), inputs)
    given = np.concatenate([fir.process(chunk) for chunk in np.split(samples, [0, 1, 3, 700, 9000])])
    wanted = signal.fftconvolve(samples[:, None], taps, axes=0)
    np.testing.assert_allclose(given, wanted[: samples.size].reshape(-1), atol=1e-10)
    np.testing.assert_allclose(convolve(samples, taps[:, 0]), wanted[:, 0], atol=1e-10)


@pytest.mark.parametrize("order", range(1, 9))
def test_the_analog_filters(order):
    f = np.geomspace(0.01, 100, 50)
    butterworth = signal.butter(order, 3, analog=True, output="zpk")
    chebyshev = signal.cheby1(order, 0.5, 3, "highpass", analog=True, output="zpk")
    for ours, theirs in ((low_pass, butterworth), (high_pass, chebyshev)):
        np.testing.assert_allclose(ours(f, 3, order), signal.freqs_zpk(*theirs, f)[1], rtol=1e-10)


@pytest.mark.parametrize("count", [1, 18, 19, 50_000])
def test_medleys_bits(count):
    near, far = MEDLEY_GENERATOR
    state = np.random.default_rng(count).integers(2, size=far)
    for ours, theirs in zip(
        shift_register(state, count), signal.max_len_seq(far, state, count, [far - near]), strict=True
    ):
        assert np.array_equal(ours, theirs)
