"""The firmware on the Verilog core, and the golden case of a whole start-up."""

import json
import subprocess
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import fxmodel
from fxmodel import StartupError, load_scenario
from fxmodel.cli.main import app
from fxmodel.line.build import build_line
from fxmodel.startup.constants import core_design
from fxmodel.startup.training import Session
from fxmodel.vectors.replay import replay
from hdl_tb.native.library import VerilatedCore
from tests.hdl.core_faults import FAULTS, planted
from tests.support import LONG, edit_stream, flip_lsb

pytestmark = pytest.mark.xdist_group("core")
KEYS = {"link.fft_size": 64, "link.prefix": 16, "link.tones": [5, 31], "teq.taps": 4, "teq.method": "mssnr"}
KEYS |= {"adapt.symbols": 600, "sim.symbols": 50, "showtime.bits": 20_000, "golden.symbols": 1}
SCENARIO = load_scenario("adsl-up", KEYS)


def session_on(line=None, kind=Session, replacements=None):
    core = VerilatedCore(design := core_design(SCENARIO.receiver), replacements)
    return kind(SCENARIO.receiver, [line or build_line(SCENARIO.line)], 1, design=design, verilog=core), core


def test_one_build_starts_up_on_two_lines_as_the_model_does(tmp_path):
    sets = [f"--set={key}={value}" for key, value in KEYS.items()]
    results = []
    for more in (["--on=rtl"], ["--on=model"], ["--on=rtl", "--set=channel.metres=4000"]):
        done = CliRunner().invoke(app, ["adapt", "adsl-up", *sets, *more, "--json", f"--out={tmp_path}"])
        results.append(json.loads(done.stdout))
    rtl, model, other = results
    assert rtl == model | {"matches_model": True, "clocks": rtl["clocks"], "build": other["build"]}
    assert (other["matches_model"], other["showtime"]["bit_errors"]) == (True, 0)
    assert other["teq_coefficients"] != rtl["teq_coefficients"]
    assert "the Verilog core" in (tmp_path / "adapt.html").read_text()


@pytest.mark.parametrize(("signal", "status"), [(0, "no-signal"), (1e9, "clipping")])
def test_a_line_that_cannot_train_has_its_status(signal, status):
    line = build_line(SCENARIO.line)
    with pytest.raises(StartupError) as caught:
        session_on(replace(line, response=line.response * signal))[0].train()
    assert caught.value.status == status


def test_a_stalled_sink_ends_in_a_status():
    session, core = session_on()

    def stall(label, done, total):
        if total > 1:
            core.stall_sink()
            session.model.sink_stalled = True

    with pytest.raises(StartupError, match="stalled: the core has lost samples"):
        session.train(stall)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS if LONG else FAULTS[3:5])
def test_a_planted_bug_is_reported_with_its_symbol_and_register(fault, tmp_path):
    with pytest.raises(StartupError, match=r"mismatch: at symbol \d+, ") as caught:
        session_on(replacements=planted(tmp_path, *fault))[0].train()
    assert caught.value.matches_model is False
    assert {"meter": "ADC_PEAK"}.get(fault[0], "") in caught.value.register


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("startup")
    assert "startup" in fxmodel.write_golden(load_scenario(SCENARIO, {"golden.startup": True}), folder).cases
    return folder


def test_the_model_replays_a_recorded_start_up_and_notices_a_changed_read(recorded):
    (case,) = fxmodel.read_golden(recorded / "startup")
    case = replace(case, streams=case.streams | {"script": case.streams["script"].copy()})
    case.streams["script"][0] ^= 1
    assert [problem.split(":")[0] for problem in replay(case)] == ["case startup, script, sample 0"]


@pytest.mark.slow
def test_verify_and_the_exported_bench_replay_it_and_can_fail(recorded, tmp_path):
    verdict = fxmodel.verify(recorded / "startup", simulator="verilator")
    assert (verdict.failures, [o.check for o in verdict.outcomes]) == ([], ["replay"])
    fxmodel.export(recorded, tmp_path, formats=["rtl"])
    (script := tmp_path / "rtl" / "run.sh").write_text(
        script.read_text().replace("run tb_receiver files.f", "")
    )
    done = subprocess.run([script, "verilator"], capture_output=True, text=True, check=True)
    assert "PASS: a start-up of" in done.stdout
    edit_stream(tmp_path / "rtl" / "vectors" / "startup", "feq_out_im", flip_lsb(70))
    done = subprocess.run([script, "icarus"], capture_output=True, text=True, check=False)
    assert (done.returncode, "FAIL: symbol 2, tone 6" in done.stdout) == (1, True)
