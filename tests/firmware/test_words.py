"""The firmware keeps to words of 32 bits and sums of 64, and to its stated state and multiplies."""

from importlib import import_module

import numpy as np
import pytest

from fxmodel import load_scenario
from fxmodel.firmware.arithmetic import Alu, bit_length, log2
from fxmodel.firmware.fft import fft
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.twiddle import twiddles
from fxmodel.line.build import build_line
from fxmodel.startup import board, training
from fxmodel.study.adaptation import twin_of
from tests.firmware.checked import COPY, COUNTS, require_fit, run_checked
from tests.support import slow_after

NARROW = {"bits.adc": 9, "bits.teq_coef": 6, "bits.teq_out": 9, "bits.fft": 11, "bits.feq_out": 8}


class Watched(training.Session):
    def wait_for_interrupt(self):
        state = self.modem.state
        assert state.bytes == self.work.state_bytes
        require_fit(
            [value for value in vars(state).values() if np.isscalar(value)], 32, "a word of the state"
        )
        super().wait_for_interrupt()


@pytest.mark.parametrize(
    ("profile", "keys", "wide"),
    slow_after(
        3,
        [
            ("adsl-up", {}, False),
            ("adsl-up", {"teq.symmetric": False, "channel.metres": 100}, True),
            ("adsl-up", {"adapt.method": "max-rate", "adapt.track": 400, "teq.taps": 6}, False),
            ("adsl-up", NARROW, False),
            ("adsl-up", NARROW | {"adapt.method": "max-rate", "teq.taps": 3, "teq.symmetric": False}, False),
            ("adsl-down", {"adapt.method": "max-rate", "channel.metres": 300}, True),
            ("adsl-down", {}, True),
            ("gfast-106b", {}, False),
        ],
    ),
)
def test_a_whole_start_up_keeps_the_rules(profile, keys, wide, monkeypatch):
    monkeypatch.setattr(board, "Modem", import_module(f"{COPY}.modem").Modem)
    monkeypatch.setattr(training, "start_up", import_module(f"{COPY}.startup").start_up)
    scenario = load_scenario(profile, keys | {"adapt.symbols": 600})
    session = Watched(
        twin_of(scenario.receiver) if wide else scenario.receiver, [build_line(scenario.line)], 1
    )
    COUNTS.clear()
    assert session.train().rounds
    # A few products of indices and percentages are not counted.
    assert COUNTS["array"] == session.modem.alu.multiplies > 50 * COUNTS["scalar"]


@pytest.mark.parametrize(
    "line",
    [
        "y = x * 3",
        "y = x << 24",
        "y = x / 2",
        "y = int(np.sqrt(x[0]))",
        "y = (x << 22).sum()",
        "small[:] = x",
        "small += x",
        "y = small + small + (1 << 31) - 1",
        "y = 1 << 70",
        "y = 0.5",
    ],
)
def test_the_check_notices_a_broken_rule(line):
    with pytest.raises((AssertionError, OverflowError)):
        run_checked(line, {"np": np, "x": np.full(4, 1 << 40), "small": np.ones(4, np.int32)})


def test_the_arithmetic_against_python_and_numpy():
    rng = np.random.default_rng(0)
    values = rng.integers(1, 1 << 62, 300) >> rng.integers(0, 62, 300) | 1
    roots = Alu().isqrt(values).tolist()
    assert all(root**2 <= value < (root + 1) ** 2 for root, value in zip(roots, values.tolist(), strict=True))
    assert bit_length(-values).tolist() == [value.bit_length() for value in values.tolist()]
    assert log2(values) / 256 == pytest.approx(np.log2(values), abs=0.1)
    words = rng.integers(-(1 << 40), 1 << 40, (128, 2))
    found, exponent = fft(Alu(), twiddles(256, 25), words)
    assert to_complex(found.copy()) * 2.0**exponent == pytest.approx(np.fft.fft(to_complex(words)), abs=2**24)
