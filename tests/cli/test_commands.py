import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from fxmodel.cli.main import app
from fxmodel.line.loading import rate_bps
from tests.browser import seen
from tests.reference import covariance_sinr
from tests.support import COMMITTED, built_in_line, edit_stream, flip_lsb

QUICK = ["adsl-up", "--set", "sim.symbols=100", "--set", "study.widths=[10, 22]"]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    (tmp_path / "work dir é").mkdir()
    monkeypatch.chdir(tmp_path / "work dir é")


def fxmodel(*arguments, status=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout) if "--json" in arguments else result


def test_init_then_design_and_simulate():
    fxmodel("init", *QUICK, "--set", "teq.taps=7")
    design = fxmodel("design", "scenario.toml", "--json")
    assert design.keys() >= {"delay", "rate_bps", "loaded_bps", "isi_free_bps"}
    assert (len(design["taps"]), design["tones"], len(design["snr_db"])) == (7, list(range(7, 32)), 25)
    result = fxmodel("simulate", "scenario.toml", "--json")
    assert result["loss_percent"] == pytest.approx(
        100 * (1 - result["fixed_rate_bps"] / result["float_rate_bps"])
    )
    rounded = fxmodel("simulate", "scenario.toml", "--set", "teq.quantizer=round", "--json")
    assert (rounded["delay"], max(rounded["teq_coefficients"])) == (design["delay"], 2047)
    assert "Mbit/s" in fxmodel("design", "scenario.toml").stdout
    assert "Loss" in fxmodel("simulate", "scenario.toml").stdout
    assert "already exists" in fxmodel("init", status=2).stderr


def test_study_writes_csv_and_json_that_agree(tmp_path):
    printed = fxmodel("study", *QUICK, "--out", tmp_path, "--json")
    assert json.loads((tmp_path / "study.json").read_text()) == printed
    rows = list(csv.DictReader((tmp_path / "study.csv").read_text().splitlines()))
    assert [float(row["loss_percent"]) for row in rows] == [
        point["loss_percent"] for point in printed["points"]
    ]
    assert len(rows) == 2 * (5 * 5 + 4)
    page = (tmp_path / "report.html").read_text()
    assert "Not run" in page
    assert '"Worst case" is the level' in page


def test_run_passes_under_verilator_and_leaves_a_page_that_stands_alone(tmp_path):
    result = fxmodel("run", *QUICK, "--out", tmp_path / "o", "--json")
    assert (result["passed"], result["simulator"], result["tests"]) == (True, "verilator", 58)
    assert (result["blocks"], result["startup"]["status"]) == (["teq"], "ok")
    page = (tmp_path / "o" / "report.html").read_text()
    assert (
        page.index(f"{result['fixed_rate_bps'] / 1e6:.3f} Mbit/s") < page.index("Passed") < page.index("<img")
    )
    links = re.findall(r'(?:src|href)="(.{5})', page)
    assert len(links) >= 5
    assert set(links) == {"data:"}


@pytest.mark.slow
def test_a_wrong_bit_under_verilator_gives_status_1_and_a_waveform(case_copy):
    edit_stream(case_copy, "teq_out", flip_lsb(7))
    result = fxmodel(
        "verify", case_copy, "--block", "teq", "--waves", "--set", "rtl.multipliers=3", "--json", status=1
    )
    assert (result["passed"], result["simulator"]) == (False, "verilator")
    assert result["failures"][0].startswith("teq, case traffic, steady: sample 7: expected")
    assert "m_axis_tdata" in Path(result["waveform"]).read_text()


def test_design_gives_rate_against_delay(tmp_path):
    result = fxmodel(
        "design", "adsl-up", "--set", "teq.method=mmse", "--by-delay", "--out", tmp_path, "--json"
    )
    curve = dict(zip(*result["by_delay"].values(), strict=True))
    assert max(curve, key=curve.get) == result["delay"]
    fixed = fxmodel("design", "adsl-up", "--set", "teq.method=mmse", "--set", "teq.delay=9", "--json")
    assert curve[9] == pytest.approx(fixed["rate_bps"])
    assert "<svg" in (tmp_path / "delay.svg").read_text()


def test_compare_ranks_every_method_under_the_ceiling(tmp_path):
    result = fxmodel("compare", "adsl-up", "--set", "teq.taps=7", "--out", tmp_path, "--json")
    rows = result["methods"]
    assert (len(rows), rows[0]["method"]) == (24, "max-rate")
    assert {(row["symmetric"], row["multipliers"]) for row in rows} == {(False, 7), (True, 4)}
    assert all(0 < row["ceiling_percent"] <= 100 and row["seconds"] > 0 for row in rows)
    assert len((tmp_path / "compare.csv").read_text().splitlines()) == 25
    assert f"{result['ceiling_bps'] / 1e6:.3f} Mbit/s" in (tmp_path / "compare.html").read_text()


def test_reproduce_prints_our_figures_beside_the_papers(tmp_path):
    printed = fxmodel("reproduce", "martin-table3", "van", "--snr", "window", "--out", tmp_path).stdout
    assert "1077248" in printed
    assert "Holds: weighting wins with 16 taps" in printed
    stored = json.loads((tmp_path / "papers.json").read_text())
    assert (stored["snr"], list(stored["experiments"])) == ("window", ["martin-table3", "van-acker-figure2"])
    assert (tmp_path / "papers.html").read_text().count("<img") == 2


def test_adapt_reports_the_rate_of_its_own_integers(tmp_path):
    result = fxmodel(
        "adapt", "--set", "adapt.symbols=1000", "--set", "sim.symbols=200", "--out", tmp_path, "--json"
    )
    line, taps = built_in_line("csa4"), np.array(result["teq_coefficients"], float)
    assert result["rate_bps"] == pytest.approx(rate_bps(line, covariance_sinr(line, taps, result["delay"])))
    assert result["fixed_rate_bps"] == pytest.approx(result["rate_bps"], rel=0.01)
    assert [entry["symbols"] for entry in result["history"]] == [502, 883]
    assert json.loads((tmp_path / "adapt.json").read_text()) == result
    assert (tmp_path / "adapt.html").read_text().count("<img") == 4


def test_a_modem_that_cannot_train_gives_its_status_and_exit_1():
    result = fxmodel("adapt", "--set", "link.tx_dbm_hz=-300", "--json", status=1)
    assert (result["passed"], result["status"], list(Path().iterdir())) == (False, "no-signal", [])


def test_golden_is_the_same_every_time(tmp_path):
    for folder in "ab":
        assert len(fxmodel("golden", "adsl-up", "--out", tmp_path / folder, "--json")["cases"]) == 9
    first, second = (
        {p.relative_to(tmp_path / f): p.read_bytes() for p in (tmp_path / f).glob("*/*")} for f in "ab"
    )
    assert first == second
    assert len(first) == 9 * 11 + 7 + 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--set", "teq.tapz=3"], "did you mean teq.taps?"),
        (["golden", "--set", "bits.fft=0"], "bits.fft"),
        (["study", "--set", "link.tones=[1, 999]"], "512-point FFT"),
        (["run", "absent.toml"], "absent.toml: no such file"),
        (["golden", "--set", "channel.file=absent.txt"], "absent.txt: no such file"),
        (["reproduce", "melsa"], "they are martin-table2"),
        (["reproduce", "--snr", "rough"], "exact or window"),
        (["verify", COMMITTED, "--block", "fir"], "one of teq, teq_matrix, prefix"),
        (["verify", COMMITTED, "--soak", "9"], "takes a scenario"),
        (["synth", "adsl-up", "--family", "stratix"], "one of xc7"),
        (["verify", "absent"], "absent: no such folder"),
        (["verify", "--sim", "xsim"], "not 'xsim'"),
        (["verify", COMMITTED, "--set", "bits.adc=8"], "a stored golden set fixes"),
    ],
)
def test_bad_input_gives_one_line_status_2_and_no_output(arguments, message):
    result = fxmodel(*arguments, status=2)
    assert message in result.stderr
    assert (result.stderr.count("\n"), result.stdout, list(Path().iterdir())) == (1, "", [])


@pytest.mark.parametrize(("simulator", "message"), [("auto", "C++ compiler"), ("icarus", "Icarus")])
def test_a_missing_tool_gives_one_line_status_2_and_no_output(simulator, message):
    command = [sys.executable, "-m", "fxmodel", "run", "--sim", simulator]
    done = subprocess.run(command, env=os.environ | {"PATH": ""}, capture_output=True, text=True, check=False)
    assert message in done.stderr
    assert (done.returncode, done.stderr.count("\n"), list(Path().iterdir())) == (2, 1, [])


def test_the_report_shows_in_a_browser_wide_and_narrow_with_names_as_text(tmp_path):
    name = '<img src=x> & "é" $1$.txt'
    Path(name).write_text("0.01 0.008 0.005 0.003 0.001")
    fxmodel("study", *QUICK, "--set", f"channel.file={name}", "--set", "teq.taps=4", "--out", tmp_path)
    for view in seen(tmp_path / "report.html", (1280, 360)):
        assert view == {"title": f"adsl-up on {name}", "spill": 0, "pictures": [True] * 13}
