"""The capped loss: its value, what it steers, and where it is shown."""

import csv
import json
import warnings

import numpy as np
import pytest
from typer.testing import CliRunner

import fxmodel
from fxmodel import BudgetError, InputWarning, load_scenario, simulate
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.cli.main import app
from fxmodel.scenario.receiver_sections import PATH_NODES
from fxmodel.study.losses import measure_warnings
from fxmodel.study.measure import measure
from fxmodel.study.noise.budget import NoiseModel
from tests.reference import covariance_sinr
from tests.support import SMALL, binder_file, slow_after

pytestmark = pytest.mark.filterwarnings("ignore:.*capped loss")
GAP = 10**1.16
WIDE = {f"bits.{node}": 24 for node in PATH_NODES}
CAPPED = {"link.measure": "capped"}
# Every tone is far above a cap of 8 bits.
SHORT = SMALL | {"link.prefix": 16, "link.max_bits": 8, "channel.metres": 300}
SHORT |= {"teq.taps": 4, "sim.symbols": 100}


def capped_loss(snr, reference, cap):
    """By a limit on the SNR, where fxmodel limits the bits."""
    bits = [np.log2(1 + np.minimum(np.ravel(each) / GAP, 2**cap - 1)).sum() for each in (snr, reference)]
    return 100 * (1 - bits[0] / bits[1])


def command(*words, keys=SHORT, status=0):
    options = [f"--set={key}={value}" for key, value in keys.items()]
    result = CliRunner().invoke(app, [*map(str, words), *options], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def lacking_a_twin(found):
    """The keys of an uncapped loss, at any depth, that have no capped one beside them."""
    if isinstance(found, list):
        return {key for item in found for key in lacking_a_twin(item)}
    if not isinstance(found, dict):
        return set()
    losses = {key for key in found if "loss" in key and "capped" not in key}
    lacking = {key for key in losses if key.replace("loss", "capped_loss") not in found}
    return (lacking | lacking_a_twin(list(found.values()))) - {"max_loss_percent", "node_loss_percent"}


@pytest.mark.parametrize("cap", [12, 14, 15, 17])
def test_the_adcs_capped_loss_matches_the_closed_form(cap, tmp_path):
    (tmp_path / "h.txt").write_text("0.01")
    keys = {"channel.file": tmp_path / "h.txt", "teq.taps": 1, "bits.adc": 11, "scaling.adc_backoff_db": 20}
    result = simulate(load_scenario(None, WIDE | keys | {"link.max_bits": cap}))
    # The line's 60 dB is worth 16.08 bits. The ADC's noise, as in test_measure.py, leaves 13.09.
    snr = 1 / (1e-6 + 1 / 12 / (102.4**2 * 512 / 446))
    assert result.capped_loss_percent == pytest.approx(capped_loss(snr, 1e6, cap), abs=0.06)


def test_on_a_sloping_line_the_measured_and_modelled_losses_match_the_covariance_matrices():
    keys = {"link.max_bits": 13, "bits.teq_coef": 4, "teq.quantizer": "round", "teq.method": "mssnr"}
    scenario = load_scenario("adsl-up", WIDE | keys | {"scaling.adc_backoff_db": 26, "sim.symbols": 30_000})
    result = simulate(scenario)
    design, taps = result.design, np.array(result.settings.teq.coefficients, float)
    fixed, ideal = (covariance_sinr(design.line, each, design.delay) for each in (taps, design.taps))
    assert 0.2 < np.mean(ideal > GAP * 2**13) < 0.9
    expected, calibrator = capped_loss(fixed, ideal, 13), Calibrator(design)
    assert abs(expected - result.loss_percent) > 1
    assert abs(result.capped_loss_percent - expected) < 2 * result.capped_error_percent < 0.3
    budget = NoiseModel(calibrator).budget(calibrator.set_up(scenario.receiver))
    assert [budget.capped_loss_percent, budget.capped_node_losses["teq_coef"]] == pytest.approx(
        [expected] * 2, abs=0.01
    )


def test_a_binder_caps_each_tone_of_each_line(tmp_path):
    binder_file(tmp_path / "h.npy", 2, crosstalk=0.01)
    keys = {"channel.file": tmp_path / "h.npy", "link.max_bits": 5, "bits.adc": 7, "teq.method": "diagonal"}
    result = simulate(load_scenario(None, SMALL | keys | {"teq.symmetric": False, "sim.symbols": 100}))
    fixed, ideal = zip(*((line.fixed_snr, line.float_snr) for line in result.lines), strict=True)
    assert result.capped_loss_percent == pytest.approx(capped_loss(fixed, ideal, 5))
    assert 0 < result.capped_loss_percent < result.loss_percent - 0.5
    assert not lacking_a_twin(result.to_dict())


@pytest.mark.slow
def test_the_capped_error_bar_matches_the_scatter_between_seeds():
    keys = {"link.max_bits": 13, "bits.adc": 11, "scaling.adc_backoff_db": 22, "sim.symbols": 300}
    scenario = load_scenario("adsl-up", keys | {"teq.method": "mssnr"})
    calibrator = Calibrator(fxmodel.design_teq(scenario))
    setup = calibrator.set_up(scenario.receiver)
    runs = [measure(calibrator, [setup], scenario.sim.model_copy(update={"seed": n}))[0] for n in range(60)]
    scatter = np.std([run.capped_loss_percent for run in runs])
    assert np.mean([run.capped_error_percent for run in runs]) == pytest.approx(2.26 * scatter, rel=0.3)


def test_the_measure_changes_no_figure_and_only_the_uncapped_one_warns():
    with pytest.warns(InputWarning, match='Set link.measure = "capped"'):
        silent = simulate(load_scenario(None, SHORT)).to_dict()
    with warnings.catch_warnings(action="error"):
        capped = simulate(load_scenario(None, SHORT | CAPPED)).to_dict()
    assert silent["loss_percent"] > 0.5 + silent["capped_loss_percent"]
    assert (len(silent["warnings"]), silent | {"warnings": []}) == (1, capped)
    assert [len(measure_warnings("uncapped", loss, 1)) for loss in (0.49, 0.5, 1.5, 1.51)] == [1, 0, 0, 1]


def test_init_writes_the_capped_measure_unless_told_otherwise(tmp_path):
    (tmp_path / "silent.toml").write_text("[channel]\nmetres = 1000")
    command("init", "--out", tmp_path / "new.toml")
    command("init", "--out", tmp_path / "told.toml", keys={"link.measure": "uncapped"})
    measures = [load_scenario(tmp_path / f"{name}.toml").link.measure for name in ("new", "told", "silent")]
    assert measures == ["capped", "uncapped", "uncapped"]


@pytest.mark.parametrize("name", slow_after(1, ["simulate", "adapt"]))
def test_a_command_gives_both_losses_and_warns_once(name, tmp_path):
    keys = SHORT | {"bits.adc": 10, "adapt.symbols": 700, "showtime.bits": 1000}
    result = command(name, "--json", "--out", tmp_path, keys=keys)
    found = json.loads(result.stdout)
    assert (found["loss_percent"] > 1 + found["capped_loss_percent"], lacking_a_twin(found)) == (True, set())
    assert result.stderr.count("capped loss is") == 1


def test_a_study_chooses_by_its_measure_and_stores_both(tmp_path):
    keys = SHORT | {"study.widths": [7, 12]}
    printed = command("study", "--out", tmp_path, keys=keys | CAPPED)
    stored = json.loads((tmp_path / "study.json").read_text())
    uncapped = fxmodel.run_study(load_scenario(None, keys)).to_dict()
    assert (stored["fewest_bits"]["adc"], uncapped["fewest_bits"]["adc"]) == (12, None)
    assert (stored["points"], stored["warnings"], len(uncapped["warnings"])) == (uncapped["points"], [], 1)
    rows = list(csv.DictReader((tmp_path / "study.csv").read_text().splitlines()))
    assert not lacking_a_twin([stored, rows])
    assert "Fewest for 0.1% capped loss" in printed.stdout
    assert "0.1% of the capped rate" in (tmp_path / "report.html").read_text()


def test_a_grid_gives_both_losses_and_warns_of_an_uncapped_point(tmp_path):
    vary = ["--vary=link.measure=capped,uncapped", "--vary=bits.adc=7,10", "--jobs=1"]
    result = command("study", *vary, "--out", tmp_path)
    assert result.stderr.startswith("warning: at link.measure=uncapped, bits.adc=7, the loss of")
    row = next(csv.DictReader((tmp_path / "grid.csv").read_text().splitlines()))
    alone = simulate(load_scenario(None, SHORT | {"bits.adc": 7}))
    assert float(row["capped_loss_percent"]) == pytest.approx(alone.capped_loss_percent)
    assert "Capped bit-rate loss in percent" in (tmp_path / "grid.html").read_text()


def test_a_budget_that_only_the_capped_measure_can_meet(tmp_path):
    keys = SHORT | {"optimize.fixed": [node for node in PATH_NODES if node != "fft"], "bits.adc": 11}
    with pytest.raises(BudgetError, match="adc, fixed at 11 bits"):
        fxmodel.optimize(load_scenario(None, keys))
    found = json.loads(command("optimize", "--json", "--out", tmp_path, keys=keys | CAPPED).stdout)
    assert found["capped_loss_percent"] <= 1 < found["loss_percent"]
    assert found["one_bit_less"]["fft"]["capped_bound_percent"] > 1
    assert not lacking_a_twin([found, *csv.DictReader((tmp_path / "front.csv").read_text().splitlines())])
    assert load_scenario(tmp_path / "scenario.toml").link.measure == "capped"


@pytest.mark.slow
def test_the_capped_optimum_for_1_km_has_a_modest_adc_and_holds_on_other_seeds():
    scenario = fxmodel.optimize(load_scenario(None, CAPPED | {"channel.metres": 1000}), max_loss=1).scenario
    assert scenario.bits.adc <= 14
    for seed in (2, 3, 4):
        result = simulate(load_scenario(scenario, {"sim.seed": seed}))
        assert 0.5 < capped_loss(result.fixed_snr, result.float_snr, 15) <= 1
