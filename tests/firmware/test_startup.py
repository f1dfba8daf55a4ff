from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from fxmodel.firmware.acquisition import acquire
from fxmodel.firmware.modems import TwinModem

from fxmodel import StartupError, design_teq, load_scenario, simulate
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.design.designer import design_for_line
from fxmodel.firmware.startup import train
from fxmodel.line.build import build_line
from fxmodel.line.far_end import FarEnd
from fxmodel.line.model import Line
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.study.adaptation import exact_rate, simulate_with
from tests.support import LONG, LOOPS, built_in_line


def random_loop(seed):
    """Within the CSA's rules: up to three runs, 6 to 9 kft as 26 AWG, and bridged taps of up to 800 ft."""
    rng, sections = np.random.default_rng([2026, seed]), []
    for feet in rng.uniform(6000, 9000) * rng.dirichlet(np.full(rng.integers(1, 4), 2)):
        cable = str(rng.choice(["26awg", "24awg"]))
        sections.append({"cable": cable, "feet": float(feet) * (4 / 3 if cable == "24awg" else 1)})
        if rng.random() < 0.5:
            sections.append({"cable": cable, "feet": rng.uniform(50, 800), "bridged_tap": True})
    return build_line(load_scenario(None, {"channel.sections": sections}).line)


@cache
def best_mssnr(line):
    return design_for_line(line, Teq(method="mssnr", symmetric=False)).rate_bps


def share(line, trial):
    return exact_rate(line, trial) / best_mssnr(line)


@pytest.mark.parametrize("loop", [*(f"csa{n}" for n in LOOPS), *range(40 if LONG else 4)])
def test_blind_sym_merry_reaches_96_percent_of_mssnr_and_stays_by_its_twin(loop):
    line = built_in_line(loop) if isinstance(loop, str) else random_loop(loop)
    fixed, twin = (
        train(load_scenario().receiver, [line], seed=1),
        train(load_scenario().receiver, [line], seed=1, kind=TwinModem),
    )
    assert fixed.rounds[-1].symbols <= 4000
    assert share(line, fixed.kept) >= 0.96
    assert share(line, fixed.kept) == pytest.approx(share(line, twin.kept), rel=0.01)


def test_plain_merry_adapts_a_general_teq():
    line = built_in_line("csa4")
    kept = train(load_scenario(None, {"teq.symmetric": False}).receiver, [line], seed=1).kept
    assert share(line, kept) >= 0.96
    assert not np.array_equal(kept.taps, kept.taps[::-1])


def test_over_a_long_run_the_norm_holds_and_the_rate_does_not_drift():
    line = built_in_line("csa2")
    training = train(
        load_scenario(None, {"adapt.symbols": 200_000 if LONG else 12_000}).receiver, [line], seed=1
    )
    assert training.retrained_at == []
    assert np.array([round_.norms for round_ in training.rounds]) == pytest.approx(1, abs=1e-3)
    kept = {round_.kept for round_ in training.rounds[11:]}
    assert min(share(line, trial) for trial in kept) >= 0.98


@pytest.mark.parametrize(("before", "after"), [("csa4", "csa8"), ("csa7", "csa2"), ("csa1", "csa5")])
def test_it_recovers_from_a_step_change_of_the_loop(before, after):
    scenario = load_scenario(None, {"adapt.symbols": 6000, "adapt.change_loop": after})
    training = train(scenario.receiver, [built_in_line(before), built_in_line(after)], seed=1)
    assert len(training.retrained_at) == 1
    assert 2000 < training.retrained_at[0] < 2400
    assert share(built_in_line(after), training.kept) >= 0.96


@pytest.mark.parametrize("scale", [1e-3, 1, 100])
def test_the_gain_control_finds_the_asked_back_off_at_any_level(scale):
    line = built_in_line("csa6")
    scaled = Line(line.link, line.response * scale, line.noise_filter * scale)
    known = acquire(FarEnd(scaled, 1), load_scenario(None, {"scaling.adc_backoff_db": 20.0}).receiver)
    assert 20 * np.log10(8192 / known.probe.std()) == pytest.approx(20.25, abs=0.5)


@pytest.mark.parametrize(
    ("signal", "noise", "keys", "status"),
    [
        (0, 0, {}, "no-signal"),
        (0, 1, {}, "no-signal"),
        (1e9, 1, {}, "clipping"),
        (1, 1, {"scaling.adc_backoff_db": 3.0}, "clipping"),
        (1, 1, {"adapt.step": 4.0}, "diverged"),
        (1, 1, {"adapt.step": 60000.0}, "diverged"),
        (1, 1, {"link.gap_db": 60.0, "bits.adc": 8}, "poor"),
    ],
)
def test_what_cannot_train_has_a_status(signal, noise, keys, status):
    line = built_in_line("csa4")
    line = replace(line, response=line.response * signal, noise_filter=line.noise_filter * noise)
    with pytest.raises(StartupError) as caught:
        train(load_scenario(None, keys).receiver, [line], seed=1)
    assert caught.value.status == status


def test_simulate_can_train_for_the_designed_teq():
    quick = {"teq.method": "mssnr", "sim.symbols": 300}
    known, trained = (
        simulate(load_scenario(None, quick | {"sim.startup": way})) for way in ("known", "trained")
    )
    assert trained.settings.prefix == known.settings.prefix
    assert trained.settings.feq != known.settings.feq
    assert known.loss_percent < trained.loss_percent < 1
    assert not any(trained.overflows.values())


@pytest.mark.parametrize("keys", [{"teq.coefficients": [-1, 26, -127, 101]}, {"bits.teq_coef": 4}])
def test_a_trained_start_keeps_the_scenarios_integer_teq(keys):
    scenario = load_scenario("adsl-up", keys | {"sim.symbols": 20})
    known, trained = (
        simulate_with(
            load_scenario(scenario, {"sim.startup": way}), [Calibrator(design_teq(scenario))]
        ).settings
        for way in ("known", "trained")
    )
    assert (trained.teq.coefficients, trained.prefix) == (known.teq.coefficients, known.prefix)
