import numpy as np
import pytest

from fxmodel import InputError, design_teq, load_scenario
from fxmodel.line.build import build_line, filters_of
from fxmodel.line.filters import Filters
from fxmodel.line.loading import rate_bps
from fxmodel.line.loops import CSA_LOOPS, insertion_gain
from fxmodel.line.model import Line
from fxmodel.line.response import sampled_response
from fxmodel.line.sinr import exact_sinr, tone_gains
from fxmodel.scenario.line_sections import CableSection
from tests.support import LOOPS, built_in_line, calibrator_for, dmtteq_taps

RATE = 2.208e6


def decibels(gain):
    return 20 * np.log10(np.abs(gain))


@pytest.mark.parametrize("number", LOOPS)
def test_csa_loops_match_the_dmtteq_toolbox(number):
    loop, f = CSA_LOOPS[f"csa{number}"], np.arange(1, 256) * 4312.5
    ours = (insertion_gain(loop, f) + insertion_gain(loop, RATE - f).conj()) / 2
    ratio = ours / np.fft.rfft(dmtteq_taps(number))[1:256]
    assert np.abs(decibels(ratio)).max() < 0.05
    assert np.abs(np.angle(ratio)).max() < 0.003


def test_cad55_loses_what_the_tno_model_does():
    gain = insertion_gain((CableSection(cable="cad55", metres=100),), np.array([2e6, 10e6, 30e6, 106e6]))
    assert -decibels(gain) == pytest.approx([2.59, 6.32, 12.09, 27.59], abs=0.25)


def test_a_loop_at_dc_is_a_resistor():
    gain = insertion_gain((CableSection(cable="26awg", metres=1000),), np.zeros(1))
    assert gain[0] == pytest.approx(200 / (200 + 286.17578))


def test_filters_have_their_corners():
    gain = decibels(Filters(5e3, 5, 1e6, 6).gain(np.array([1e3, 5e3, 1e6, 2e6])))
    assert gain[0] < -60
    assert gain[1:] == pytest.approx([-0.5, -3.01, -36.12], abs=0.01)


@pytest.mark.parametrize("name", ["csa4", "csa8", "adsl-up"])
def test_the_sampled_response_has_the_aliased_analog_gain(name):
    line, scenario = built_in_line(name), load_scenario(name)
    rate, loop, filters = line.link.sample_rate, CSA_LOOPS[scenario.line.loop_name], filters_of(scenario.line)
    f = line.tones * rate / line.link.fft_size

    def analog(f):
        return insertion_gain(loop, f) * filters.gain(f)

    expected = sum(analog(f + n * rate) + analog((n + 1) * rate - f).conj() for n in range(4))
    assert np.abs(decibels(tone_gains(line, line.response) / expected)).max() < 0.05


def test_a_longer_tail_does_not_change_the_rate_and_a_hard_cut_ruins_it():
    design, filters = calibrator_for("csa4").design, filters_of(load_scenario().line)
    longer = sampled_response(lambda f: insertion_gain(CSA_LOOPS["csa4"], f) * filters.gain(f), RATE, 1e-12)

    def rate(response):
        line = Line(design.line.link, response, design.line.noise_filter)
        return rate_bps(line, exact_sinr(line, design.taps, design.delay))

    assert longer.size > design.line.response.size
    assert rate(longer) == pytest.approx(design.rate_bps, rel=1e-5)
    assert rate(longer[:512]) < 0.7 * design.rate_bps


def test_a_users_sections_equal_the_built_in_loop():
    sections = [
        {"cable": "24awg", "metres": 10700 * 0.3048},
        {"cable": "24awg", "feet": 800, "bridged_tap": True},
    ]
    own = build_line(load_scenario(None, {"channel.sections": sections}).line)
    assert own.response == pytest.approx(built_in_line("csa7").response, abs=1e-14)


def test_a_file_is_used_as_it_is(tmp_path):
    (tmp_path / "h.txt").write_text("0\n0.01\n0\n")
    design = design_teq(load_scenario(None, {"channel.file": tmp_path / "h.txt", "teq.taps": 1}))
    assert design.sinr == pytest.approx(np.full(223, 1e6), rel=1e-6)


def test_filters_that_pass_nothing_are_refused():
    with pytest.raises(InputError, match="must lie above"):
        build_line(load_scenario(None, {"channel.anti_alias_hz": 1000}).line)
