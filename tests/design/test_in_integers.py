"""The integer solvers, from the scenario to the bit rate."""

import csv
import json
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import linalg
from typer.testing import CliRunner

from fxmodel import DesignError, InputError, compare, design_teq, load_scenario, run_grid, run_study
from fxmodel.cli.main import app
from fxmodel.design.designer import design_for_line
from fxmodel.scenario.receiver_sections import Teq
from tests.support import LONG, LOOPS, SMALL, binder_file, built_in_line, line_from_response, slow_after

QR = SMALL | {"teq.solver": "qr", "teq.method": "mmse", "teq.taps": 5}
CASES = list(product(LOOPS, ("mssnr", "mmse"), (False, True), (8, 16, 32, 48)))
SAMPLE = [(4, "mssnr", True, 16), (6, "mmse", True, 8), (8, "mssnr", False, 48), (1, "mmse", False, 32)]


@cache
def in_float(loop, method, symmetric, taps):
    return design_for_line(built_in_line(f"csa{loop}"), Teq(method=method, symmetric=symmetric, taps=taps))


@pytest.mark.parametrize("loop, method, symmetric, taps", slow_after(1, CASES if LONG else SAMPLE))
def test_qr_keeps_97_percent_in_16_bits_and_99_in_24(loop, method, symmetric, taps):
    ideal = in_float(loop, method, symmetric, taps)
    for bits, share in ((16, 0.97), (24, 0.99)):
        assert design_for_line(ideal.line, ideal.teq.solved_by("qr", bits)).rate_bps >= share * ideal.rate_bps


@pytest.mark.slow
def test_a_late_window_keeps_its_rate_too():
    """Here only the last taps matter. With the columns in their first order, 92% is left."""
    ideal = design_for_line(built_in_line("csa8"), Teq(method="mssnr", symmetric=False, taps=48, delay=88))
    assert design_for_line(ideal.line, ideal.teq.solved_by("qr", 16)).rate_bps >= 0.97 * ideal.rate_bps


@pytest.mark.parametrize("solver", ["cholesky", "qr"])
@pytest.mark.parametrize("method", ["mssnr", "mmse"])
@pytest.mark.parametrize("symmetric, lines, oversampling", [(False, 1, 1), (True, 1, 1), (True, 2, 2)])
def test_wide_words_give_the_floating_point_taps(
    solver, method, symmetric, lines, oversampling, tmp_path, monkeypatch
):
    """The noise is high, so that MMSE is far from MSSNR. The iteration is given the steps to converge."""
    monkeypatch.setattr("fxmodel.fixed.solver.shortening.STEPS", 200)
    np.save(path := tmp_path / "h.npy", binder_file(path, lines, crosstalk=0.3).squeeze())
    keys = SMALL | {"channel.file": path, "noise.awgn_dbm_hz": -85, "link.oversampling": oversampling}
    keys |= {"teq.method": method, "teq.symmetric": symmetric, "teq.taps": 3, "teq.delay": 1}
    found = design_teq(load_scenario(None, keys | {"teq.solver": solver, "bits.design": 32}))
    assert found.taps == pytest.approx(design_teq(load_scenario(None, keys)).taps, abs=1e-4)
    other = design_teq(load_scenario(None, keys | {"teq.method": "mssnr" if method == "mmse" else "mmse"}))
    assert found.taps != pytest.approx(other.taps, abs=1e-3)
    assert solver in json.dumps(found.to_dict(), allow_nan=False)


@pytest.mark.parametrize("solver", ["cholesky", "qr"])
def test_close_eigenvalues_leave_the_taps_where_twelve_exact_steps_do(solver, tmp_path):
    response = binder_file(tmp_path / "h.npy", 1).squeeze()
    line = line_from_response(load_scenario(None, SMALL | {"noise.awgn_dbm_hz": -85}), response)
    teq = Teq(method="mmse", symmetric=False, taps=3, delay=1)
    rows, noise = (linalg.convolution_matrix(each, 3) for each in (line.response, line.noise_filter))
    inside = rows[1:7].T @ rows[1:7]
    step = np.linalg.solve(rows.T @ rows - inside + noise.T @ noise / line.transmit_variance, inside)
    v = np.linalg.matrix_power(step, 12) @ [0, 1, 0]
    found = design_for_line(line, teq.solved_by(solver, 32)).taps
    assert found == pytest.approx(v * np.sign(v @ found) / np.linalg.norm(v), abs=1e-6)
    assert found != pytest.approx(design_for_line(line, teq).taps, abs=1e-3)


def test_the_taps_are_the_words_and_the_shortening_snr_is_theirs():
    design = design_teq(load_scenario(None, QR | {"bits.design": 10}))
    result = design.to_dict()
    words = np.array(result["design_words"])
    assert 256 <= words.max() < 512
    assert design.taps == pytest.approx(words / np.linalg.norm(words))
    energy = np.convolve(design.line.response, words) ** 2
    inside = energy[design.delay : design.delay + 6].sum()
    assert result["shortening_snr_db"] == pytest.approx(10 * np.log10(inside / (energy.sum() - inside)))


def test_cholesky_fails_where_the_condition_number_says_that_it_must():
    line, teq = built_in_line("csa4"), Teq(method="mssnr", symmetric=False, taps=4, delay=20)
    wall = np.delete(linalg.convolution_matrix(line.response, 4), range(20, 53), axis=0)
    needed = round(2 * np.log2(np.linalg.cond(wall)))
    assert not design_for_line(line, teq.solved_by("cholesky", needed)).falls_short
    # Just short of that, a pivot is rounding noise, and can be positive by luck.
    for bits in range(8, needed - 8):
        with pytest.raises(DesignError, match="at delay 20"):
            design_for_line(line, teq.solved_by("cholesky", bits))


def test_a_few_poor_delays_that_survive_are_no_design():
    teq = Teq(method="mssnr", symmetric=False, taps=16)
    with pytest.raises(DesignError, match=r"at \d+ of \d+ delays, and the best of the rest keeps"):
        design_for_line(built_in_line("csa4"), teq.solved_by("cholesky", 16))


@pytest.mark.parametrize("command, delay", [("design", "auto"), ("simulate", 30)])
def test_a_word_that_is_too_narrow_fails_with_status_1(command, delay):
    keys = ["teq.method=mssnr", "teq.solver=cholesky", "bits.design=12", f"teq.delay={delay}"]
    result = CliRunner().invoke(app, [command, "csa8", "--json", *(f"--set={key}" for key in keys)])
    reply = json.loads(result.stdout)
    assert (result.exit_code, reply["passed"], reply["design_bits"]) == (1, False, 12)
    assert "12 bits cannot hold" in reply["error"]


def test_a_coarse_design_is_warned_of():
    keys = {"teq.solver": "qr", "teq.method": "mssnr", "teq.delay": 30, "bits.design": 8}
    assert "8 bits keeps only" in design_teq(load_scenario(None, keys)).warnings[0]
    assert not design_teq(load_scenario(None, keys | {"bits.design": 20})).warnings


@pytest.mark.parametrize(
    "keys, message",
    [
        ({}, "cannot design by max-rate; set teq.method to mssnr or mmse"),
        ({"teq.method": "diagonal"}, "cannot design by diagonal"),
        ({"teq.method": "mmse", "teq.coefficients": [1, 2]}, "nothing to design"),
        ({"teq.method": "mmse", "bits.design": 33}, "bits.design"),
    ],
)
def test_what_a_solver_cannot_do_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario(None, {"teq.solver": "qr"} | keys)


def test_a_response_inside_the_window_is_not_blamed_on_the_word():
    line = line_from_response(load_scenario(None, SMALL), np.array([0.01, 0.005]))
    with pytest.raises(InputError, match="already fits the window"):
        design_for_line(line, Teq(method="mssnr", taps=2, delay=0).solved_by("qr", 32))
    assert design_for_line(line, Teq(method="mmse", taps=2, delay=0).solved_by("qr", 32)).rate_bps > 0


def test_compare_runs_no_method_in_floating_point_when_a_solver_is_chosen():
    comparison = compare(load_scenario(None, QR | {"teq.delay": 30}))
    assert {row.method for row in comparison.methods} == {"mssnr", "mmse"}
    assert "cannot design by max-rate" in comparison.skipped["max-rate"]


@pytest.mark.slow
def test_the_study_has_the_solvers_word_only_with_a_solver(tmp_path):
    keys = QR | {"study.widths": [2, 20], "sim.symbols": 20}
    study = run_study(load_scenario(None, keys), tmp_path)
    narrow, wide = study.sweep.curve("design")
    assert narrow.loss_percent > 10
    assert abs(wide.loss_percent) < 0.05
    assert study.summary()["fewest_bits"]["design"] == 20
    assert "<code>design</code>" in (tmp_path / "report.html").read_text()
    summary = run_study(load_scenario(None, keys | {"teq.solver": "float"})).summary()
    assert "design" not in summary["fewest_bits"] | summary["bits"]


@pytest.mark.slow
def test_a_grid_over_the_word_designs_again(tmp_path):
    keys, widths = QR | {"sim.symbols": 20}, [7, 20]
    run_grid(load_scenario(None, keys | {"study.grid": {"bits.design": widths}}), tmp_path, jobs=1)
    with (tmp_path / "grid.csv").open() as table:
        rates = [float(row["design_rate_bps"]) for row in csv.DictReader(table)]
    assert rates == pytest.approx(
        [design_teq(load_scenario(None, keys | {"bits.design": b})).rate_bps for b in widths]
    )
    assert rates[0] != pytest.approx(rates[1])
