from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from fxmodel.firmware.acquisition import acquire
from fxmodel.firmware.follow import follow

from fxmodel import Receiver, load_scenario
from fxmodel.calibrate.from_design import Setup
from fxmodel.firmware.feq_preset import RealGains, complex_feq, preset_feq, preset_phases, real_gains
from fxmodel.fixed.codes import to_complex
from fxmodel.line.far_end import FarEnd
from fxmodel.line.sinr import tone_gains
from fxmodel.line.traffic import Traffic
from fxmodel.study.measure import measure
from fxmodel.study.showtime import run_showtime
from tests.support import built_in_line, calibrator_for

SCENARIO = load_scenario()
# Each is convolved with the designed TEQ of loop 4, and puts a zero on the unit circle inside the band.
NOTCHES = {"even length": [10, -3, 10], "odd length": [10, 13, 13, 10]}


@cache
def acquired():
    return acquire(FarEnd(built_in_line("csa4"), 1), SCENARIO.receiver)


def notched(name):
    design = calibrator_for("csa4").design
    taps = np.convolve(design.taps, NOTCHES[name])
    taps = np.rint(taps * 2047 / np.abs(taps).max()).astype(np.int64)
    taps = np.where(np.arange(taps.size) < taps.size / 2, taps, taps[::-1])
    turn = np.exp(1j * np.pi * design.line.tones * (taps.size - 1) / 512)
    amplitude = (tone_gains(design.line, taps.astype(float)) * turn).real
    assert 0.1 < np.mean(amplitude > 0) < 0.9
    return follow(SCENARIO.receiver, acquired(), taps.tolist(), design.delay), amplitude


def steps(settings):
    teq = settings.teq
    preset = preset_phases(acquired().channel, teq.taps, settings.prefix.delay)
    return preset, real_gains(preset, teq.coefficients, teq.shift + settings.fft.shift)


def with_gains(settings, preset, gains):
    return replace(settings, feq=preset_feq(preset, gains, 16, 20, settings.feq.out))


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
    line, known = built_in_line("csa4"), acquired()
    true = tone_gains(line, line.response) * np.sqrt(512 * line.tone_power[line.tones]) * known.adc.gain
    assert np.abs(known.channel.gains[line.tones] / true - 1).max() < 0.01
    assert not np.delete(known.channel.values, line.tones, axis=0).any()
    assert abs(known.peak - np.abs(line.response).argmax()) <= 2


@pytest.mark.parametrize("name", NOTCHES)
def test_real_gains_match_the_complex_feq_and_decode_without_errors(name):
    settings, _ = notched(name)
    teq, shift = settings.teq, settings.teq.shift + settings.fft.shift
    feq = complex_feq(
        acquired().channel, teq.coefficients, settings.prefix.delay, shift, 16, 20, settings.feq.out
    )
    setups = [Setup(one, np.ones(223)) for one in (settings, replace(settings, feq=feq))]
    preset, ordinary = measure(calibrator_for("csa4"), setups, SCENARIO.sim)
    assert preset.fixed_rate_bps == pytest.approx(ordinary.fixed_rate_bps, rel=1e-3)
    assert preset.fixed_rate_bps > 9e6
    assert run_showtime(preset, SCENARIO.showtime, SCENARIO.sim.seed).counts.bit_errors == 0


@pytest.mark.parametrize("name", NOTCHES)
def test_the_phase_alone_decodes_up_to_a_sign_and_the_sign_at_dc_is_not_enough(name):
    settings, amplitude = notched(name)
    preset, gains = steps(settings)
    clear = (np.abs(amplitude) > 0.01 * np.abs(amplitude).max()) & (np.arange(223) < 200)
    alone = with_gains(settings, preset, RealGains(np.ones(256, int), np.full(256, -16)))
    assert decisions(alone)[clear].tolist() == np.sign(amplitude)[clear].tolist()
    from_dc = replace(gains, mantissas=np.abs(gains.mantissas) * np.sign(sum(settings.teq.coefficients)))
    assert np.mean(decisions(with_gains(settings, preset, from_dc))[clear] == -1) > 0.1
    assert set(decisions(settings)[clear]) == {1}


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_tone_at_a_null_is_switched_off(symmetric):
    scenario = load_scenario(None, {"teq.symmetric": symmetric})
    feq = follow(scenario.receiver, acquired(), [2000, 0, 2000], 20).feq
    assert [k for k in range(33, 250) if not (feq.real[k] or feq.imag[k])] == [128]


def test_the_complex_feq_inverts_a_general_teq():
    taps, channel = [300, -1100, 2047, 80], acquired().channel
    feq = complex_feq(channel, taps, 9, 14, 16, 20, SCENARIO.receiver.node("feq_out"))
    gains = to_complex(np.array([feq.real, feq.imag]).T) * 2.0 ** -np.array(feq.shifts)
    arriving = (
        channel.gains * np.fft.fft(taps, 512)[:256] * np.exp(2j * np.pi * np.arange(256) * 9 / 512) / 2**14
    )
    assert (gains * arriving)[33:] == pytest.approx(2**13, rel=1e-4)
