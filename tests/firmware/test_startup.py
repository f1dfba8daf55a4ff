from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fxmodel import StartupError, adapt, design_teq, load_scenario, simulate
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.design.designer import design_for_line
from fxmodel.firmware.protocol import Message
from fxmodel.firmware.startup import acquire
from fxmodel.line.model import Line
from fxmodel.line.traffic import Traffic
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.startup.training import Session
from fxmodel.study.adaptation import exact_rate, simulate_with, twin_of
from tests.firmware.lines import random_loop
from tests.support import LONG, LOOPS, built_in_line, slow_after


def train(spec, lines, seed):
    return Session(spec, lines, seed).train()


@cache
def best_mssnr(line):
    return design_for_line(line, Teq(method="mssnr", symmetric=False)).rate_bps


def share(line, trial):
    return exact_rate(line, trial) / best_mssnr(line)


@pytest.mark.parametrize("loop", slow_after(1, [*(f"csa{n}" for n in LOOPS), *range(40 if LONG else 4)]))
def test_blind_sym_merry_reaches_96_percent_of_mssnr_and_stays_by_its_twin(loop, request):
    if loop == 29:
        request.applymarker(pytest.mark.xfail(reason="it reaches 95.5%", strict=True))
    line = built_in_line(loop) if isinstance(loop, str) else random_loop(loop)
    fixed, twin = (
        train(load_scenario().receiver, [line], seed=1),
        train(twin_of(load_scenario().receiver), [line], seed=1),
    )
    assert fixed.rounds[-1].symbols <= 4000
    assert share(line, fixed.kept) >= 0.96
    assert share(line, fixed.kept) == pytest.approx(share(line, twin.kept), rel=0.01)


def test_plain_merry_adapts_a_general_teq():
    line = built_in_line("csa4")
    kept = train(load_scenario(None, {"teq.symmetric": False}).receiver, [line], seed=1).kept
    assert share(line, kept) >= 0.96
    assert not np.array_equal(kept.taps, kept.taps[::-1])


@pytest.mark.slow
def test_over_a_long_run_the_norm_holds_and_the_rate_does_not_drift():
    line = built_in_line("csa2")
    training = train(
        load_scenario(None, {"adapt.symbols": 200_000 if LONG else 12_000}).receiver, [line], seed=1
    )
    assert training.retrained_at == []
    assert np.array([round_.norms for round_ in training.rounds]) == pytest.approx(1, abs=1e-3)
    kept = {round_.kept for round_ in training.rounds[11:]}
    assert min(share(line, trial) for trial in kept) >= 0.98


@pytest.mark.parametrize(
    ("before", "after"), slow_after(1, [("csa4", "csa8"), ("csa7", "csa2"), ("csa1", "csa5")])
)
def test_it_recovers_from_a_step_change_of_the_loop(before, after):
    scenario = load_scenario(None, {"adapt.symbols": 6000, "adapt.change_loop": after})
    training = train(scenario.receiver, [built_in_line(before), built_in_line(after)], seed=1)
    assert len(training.retrained_at) == 1
    assert 2000 < training.retrained_at[0] < 2600
    assert share(built_in_line(after), training.kept) >= 0.96


@pytest.mark.parametrize("scale", [1e-3, 1, 100])
def test_the_gain_control_finds_the_asked_back_off_at_any_level(scale):
    line = built_in_line("csa6")
    scaled = Line(line.link, line.response * scale, line.noise_filter * scale)
    acquire(
        (
            session := Session(load_scenario(None, {"scaling.adc_backoff_db": 20.0}).receiver, [scaled], 1)
        ).modem
    )
    assert 20 * np.log10(8192 / session.adc.gain / Traffic(scaled, 1).send(64)[1].std()) == pytest.approx(
        20.25, abs=0.5
    )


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


QUICK = {"adapt.symbols": 600}


class LateSession(Session):
    """Its processor answers each interrupt almost half a symbol late."""

    def wait_for_interrupt(self):
        super().wait_for_interrupt()
        self.run(self.model.period * 2 // 5)
        self.settle()


def test_the_outcome_does_not_depend_on_when_the_processor_answers():
    spec, line = load_scenario("adsl-up", QUICK).receiver, built_in_line("adsl-up")
    prompt, late = (kind(spec, [line], 1).train().kept for kind in (Session, LateSession))
    assert (late.taps.tolist(), late.delay) == (prompt.taps.tolist(), prompt.delay)


def test_the_timing_is_found_whenever_the_far_end_starts_and_however_long_the_line():
    spec, line = load_scenario("adsl-up", {"adapt.symbols": 0}).receiver, built_in_line("adsl-up")
    found = {}
    for seed, later in enumerate([0, 0, 127, 300]):
        session = Session(spec, [replace(line, response=np.pad(line.response, (later, 0)))], seed)
        acquire(session.modem)
        found[session.far_end.start] = session.delay - later
    assert (len(found), len(set(found.values()))) == (4, 1)


def test_a_window_that_opens_before_the_symbol_is_a_symbol_later(tmp_path):
    np.save(tmp_path / "h.npy", [1e-3, 5e-4])
    result = adapt(load_scenario(None, QUICK | {"channel.file": tmp_path / "h.npy", "sim.symbols": 50}))
    assert 530 < result.measured.settings.prefix.delay < 544
    assert result.showtime.counts.bit_errors == 0 < result.showtime.counts.bits
    assert result.mssnr_percent > 95


def test_a_far_end_that_is_not_asked_for_more_falls_silent_and_is_restarted():
    spec, line = load_scenario("adsl-up").receiver, built_in_line("adsl-up")
    session = Session(spec, [line], 1)
    heed = session.far_end.receive
    session.far_end.receive = lambda word: word == Message.MORE.word() or heed(word)
    assert 1500 < session.train().retrained_at[0] < 2200


def test_the_firmware_refuses_a_core_that_it_was_not_built_for():
    session = Session(load_scenario("adsl-up").receiver, [built_in_line("adsl-up")], 1)
    session.modem.build["fft_bits"] += 1
    with pytest.raises(StartupError, match="wrong-core: its FFT_BITS is 20, not 21"):
        session.train()
