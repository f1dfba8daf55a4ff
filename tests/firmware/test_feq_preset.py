from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fxmodel import Receiver, load_scenario
from fxmodel.calibrate.from_design import Setup
from fxmodel.firmware.arithmetic import Alu
from fxmodel.firmware.feq_preset import (
    Gains,
    complex_gains,
    preset_gains,
    preset_phases,
    real_gains,
    table_of,
)
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.twiddle import twiddles
from fxmodel.line.sinr import tone_gains
from fxmodel.line.traffic import Traffic
from fxmodel.startup.training import Session
from fxmodel.study.measure import measure
from tests.firmware.lines import showtime_behind
from tests.support import built_in_line, calibrator_for

SCENARIO = load_scenario()
# Each is convolved with the designed TEQ of loop 4, and puts a zero on the unit circle inside the band.
NOTCHES = {"even length": [10, -3, 10], "odd length": [10, 13, 13, 10]}


TURNS = twiddles(1024, 25)


@cache
def trained(taps, delay, symmetric=True):
    """The settings, the channel estimate as a designer would count its delay, and the estimate's exponent."""
    spec = load_scenario(None, {"teq.taps": len(taps), "teq.symmetric": symmetric}).receiver
    session = Session(spec, [built_in_line("csa4")], 1, fixed=(taps, delay))
    settings, state = session.train().kept.settings, session.modem.state
    gains = to_complex(state.channel) * np.exp(
        -2j * np.pi * np.arange(256) * (delay - state.peak - state.offset) / 512
    )
    channel = np.rint(np.stack([gains.real, gains.imag], axis=1) / 2).astype(np.int64)
    return settings, channel, state.channel_exponent + 1, delay - state.offset


def with_table(settings, gains):
    real, imag, shifts = table_of(gains, 16, 20, 16).T.tolist()
    return replace(settings, feq=replace(settings.feq, real=real, imag=imag, shifts=shifts))


def notched(name):
    design = calibrator_for("csa4").design
    taps = np.convolve(design.taps, NOTCHES[name])
    taps = np.rint(taps * 2047 / np.abs(taps).max()).astype(np.int64)
    taps = np.where(np.arange(taps.size) < taps.size / 2, taps, taps[::-1])
    turn = np.exp(1j * np.pi * design.line.tones * (taps.size - 1) / 512)
    amplitude = (tone_gains(design.line, taps.astype(float)) * turn).real
    assert 0.1 < np.mean(amplitude > 0) < 0.9
    return trained(tuple(taps.tolist()), design.delay), amplitude


def decisions(settings):
    """For each tone, the mean over 4-QAM symbols of +1 for a right sign and -1 for a wrong one."""
    line = built_in_line("csa4")
    sent, samples = Traffic(line, 7, levels=2).send(50)
    received = Receiver(settings).receive(samples).tones[1:, line.tones]
    return (
        np.mean(np.sign(received.real * sent[1:-1].real) + np.sign(received.imag * sent[1:-1].imag), axis=0)
        / 2
    )


def test_the_estimate_and_the_timing_are_the_channels():
    line, (settings, channel, exponent, peak) = built_in_line("csa4"), notched("even length")[0]
    true = tone_gains(line, line.response) * np.sqrt(512 * line.tone_power[line.tones]) * settings.adc.gain
    # Tones that the notch has drowned are switched off.
    ratios = (to_complex(channel)[line.tones] * 2.0**exponent / true)[channel[line.tones].any(axis=1)]
    assert (ratios.size > 210, np.abs(ratios - 1).max() < 0.01) == (True, True)
    assert not np.delete(channel, line.tones, axis=0).any()
    assert abs(peak - np.abs(line.response).argmax()) <= 2


@pytest.mark.parametrize("name", NOTCHES)
def test_real_gains_match_the_complex_feq_and_decode_without_errors(name):
    settings, channel, exponent, _ = notched(name)[0]
    taps, exponent = settings.teq.coefficients, exponent - settings.teq.shift - settings.fft.shift
    divided = with_table(
        settings, complex_gains(Alu(), TURNS, channel, exponent, taps, settings.prefix.delay)
    )
    preset, ordinary = measure(
        calibrator_for("csa4"), [Setup(s, np.ones(223)) for s in (settings, divided)], SCENARIO.sim
    )
    assert preset.fixed_rate_bps == pytest.approx(ordinary.fixed_rate_bps, rel=1e-3)
    assert preset.fixed_rate_bps > 9e6
    assert showtime_behind(SCENARIO, taps).counts.bit_errors == 0


@pytest.mark.parametrize("name", NOTCHES)
def test_the_phase_alone_decodes_up_to_a_sign_and_the_sign_at_dc_is_not_enough(name):
    (settings, channel, exponent, _), amplitude = notched(name)
    teq, alu = settings.teq, Alu()
    phases, magnitudes = preset_phases(alu, TURNS, channel, teq.taps, settings.prefix.delay)
    gains = real_gains(alu, TURNS, magnitudes, exponent - teq.shift - settings.fft.shift, teq.coefficients)
    clear = (np.abs(amplitude) > 0.01 * np.abs(amplitude).max()) & (np.arange(223) < 200)
    alone = with_table(settings, preset_gains(alu, phases, Gains(np.ones(256, int), np.full(256, -16))))
    assert decisions(alone)[clear].tolist() == np.sign(amplitude)[clear].tolist()
    from_dc = gains._replace(mantissas=np.abs(gains.mantissas) * np.sign(sum(teq.coefficients)))
    assert np.mean(decisions(with_table(settings, preset_gains(alu, phases, from_dc)))[clear] == -1) > 0.1
    assert set(decisions(settings)[clear]) == {1}


@pytest.mark.parametrize("seed", range(6))
def test_the_long_division_in_64_bits_equals_that_of_python_integers(seed):
    rng, bits = np.random.default_rng(seed), [2, 5, 12, 20, 28, 32][seed]
    half = rng.integers(-(1 << bits - 1), 1 << bits - 1, 8).tolist()
    taps = [*half, *half[::-1]] if seed else [-2]
    magnitudes = np.where(np.arange(256) % 2, 1 << rng.integers(0, 31, 256), rng.integers(1, 1 << 31, 256))
    found = real_gains(Alu(), TURNS, magnitudes, 30, taps)
    for k, (mantissa, exponent) in enumerate(zip(*(part.tolist() for part in found), strict=True)):
        a = int(magnitudes[k]) * sum(
            w * int(TURNS[k * (2 * j + 1 - len(taps)) % 1024, 0]) for j, w in enumerate(taps)
        )
        scale = abs(a).bit_length() + 23
        assert (mantissa, exponent) == ((((2 << scale) + a) // (2 * a), -scale - 6) if a else (0, 0))


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_tone_at_a_null_is_switched_off(symmetric):
    feq = trained((2000, 0, 2000), 20, symmetric)[0].feq
    assert not (feq.real[128] or feq.imag[128])
    assert all(feq.real[k] or feq.imag[k] for k in [*range(33, 120), *range(137, 200)])


def test_the_complex_feq_inverts_a_general_teq():
    taps, (_, channel, exponent, _) = [300, -1100, 2047, 80], notched("even length")[0]
    table = table_of(complex_gains(Alu(), TURNS, channel, exponent - 14, taps, 9), 16, 20, 16)
    gains = to_complex(table[:, :2].copy()) * 2.0 ** -table[:, 2]
    response = np.fft.fft(taps, 512)[:256] * np.exp(2j * np.pi * np.arange(256) * 9 / 512)
    arriving = to_complex(channel) * 2.0 ** (exponent - 14) * response
    assert (gains * arriving)[channel.any(axis=1)] == pytest.approx(2**13, rel=1e-4)
