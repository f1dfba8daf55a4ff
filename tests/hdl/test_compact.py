"""The compact architecture gives the streaming one's bits, at the pace that its formulas state."""

import subprocess
from itertools import product

import numpy as np
import pytest

import fxmodel
from fxmodel import Overflow, Rounding, StartupError, load_scenario
from fxmodel.hardware.blocks import CORE, FFT
from fxmodel.hardware.core_driver import EVENTS
from fxmodel.line.build import build_line
from fxmodel.startup.constants import core_design
from fxmodel.startup.training import Session
from hdl_tb.native.library import VerilatedCore
from hdl_tb.regression import Regression, plans_of
from hdl_tb.sim.simulators import find_simulator
from hdl_tb.synth.lint import lint
from tests.hdl.receivers import cases_for, random_receiver, receiver, small_cases
from tests.hdl.test_core_startup import SCENARIO
from tests.support import COMMITTED, LONG, needs_icarus, slow_after

pytestmark = needs_icarus
COMPACT = {"rtl.architecture": "compact"}


def run(cases, blocks, multipliers=None, simulator="icarus", **options):
    verdict = Regression(find_simulator(simulator), multipliers, compact=True, **options).run(cases, blocks)
    assert verdict.failures == []


@pytest.mark.parametrize("block", slow_after(1, ["feq", "fft", "receiver", "core"]))
def test_the_checks_of_each_block(block):
    cases, multipliers = next(small_cases())
    some = {"receiver": ["steady", "restart"], "core": ["steady", "script"]}.get(block)
    run(cases[1:], [block], multipliers, checks=None if LONG else some)


# Each size meets a mode, and so each mode a size.
SIZES = [(64 << n % 8, *modes) for n, modes in enumerate(product(Rounding, Overflow))]


@pytest.mark.parametrize("simulator", ["icarus", "verilator"] if LONG else ["icarus"])
@pytest.mark.parametrize(
    ("size", "rounding", "overflow"), slow_after(1, SIZES if LONG else SIZES[:3] + SIZES[8:])
)
def test_each_size_and_mode(size, rounding, overflow, simulator):
    settings = receiver(
        np.random.default_rng(size), size, 9, 5, True, (9, 6, 10, 12, 7, 7, 9, 9), rounding, overflow
    )
    run(cases_for(settings, 3)[1:], ["fast"], simulator=simulator)


@pytest.mark.parametrize("seed", slow_after(0, range(10 if LONG else 1)))
def test_a_core_with_random_parameters(seed):
    settings = random_receiver(seed)
    (case,) = cases_for(settings, 4, seed)[1:]
    run([case], ["core"], checks=["steady"])
    assert lint("core", next(iter(plans_of("core", [case], None, True).values())).parameters) == ""


def test_the_datasheets_figures_for_adsl():
    scenario = load_scenario(None, COMPACT)
    design = core_design(scenario.receiver, scenario.rtl)
    passes = 9 * (512 + 12) + 4 * 256
    assert (FFT.latency(design), CORE.latency(design)) == (passes + 256 + 3, 8 + passes + 1024 + 21)
    assert (FFT.period(design), CORE.period(design)) == (12, 14)


@pytest.mark.slow
def test_it_starts_up_at_its_pace_and_overruns_at_a_faster_one():
    scenario = load_scenario(SCENARIO, COMPACT | {"link.prefix": 32, "teq.taps": 2, "bits.merry_coef": 16})
    design, line = core_design(scenario.receiver, scenario.rtl), build_line(scenario.line)
    assert fxmodel.adapt(scenario, on="rtl").to_dict()["matches_model"]
    hurried = VerilatedCore(design)
    hurried.pace -= 1
    with pytest.raises(StartupError):
        Session(scenario.receiver, [line], 1, design=design, verilog=hurried).train()
    assert hurried.read_many(EVENTS.address, 1)[0] & EVENTS.word(overrun=1)


@pytest.mark.slow
def test_a_stored_set_is_verified_and_exported_as_compact(tmp_path):
    assert fxmodel.verify(COMMITTED / "ties", overrides=COMPACT, blocks=["fast"], simulator="icarus").passed
    fxmodel.export(COMMITTED, tmp_path, overrides=COMPACT, formats=["rtl"])
    assert "`define RECEIVER_COMPACT 1" in (tmp_path / "rtl" / "src" / "receiver.v").read_text()
    done = subprocess.run([tmp_path / "rtl" / "run.sh", "icarus"], capture_output=True, text=True, check=True)
    assert "PASS" in done.stdout


def test_a_golden_set_remembers_only_an_architecture_that_is_not_the_default():
    assert "architecture" not in load_scenario().rtl.stored()
    assert load_scenario(None, COMPACT).rtl.stored()["architecture"] == "compact"
