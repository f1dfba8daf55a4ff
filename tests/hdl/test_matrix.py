import subprocess

import numpy as np
import pytest

import fxmodel
from fxmodel import Teq, TeqSettings, load_scenario
from fxmodel.hardware.blocks import TEQ_MATRIX
from fxmodel.hardware.design import Design
from hdl_tb.synth.lint import lint
from tests.hdl.binders import SHAPES, scenario_of
from tests.reference import matrix_teq
from tests.support import (
    LONG,
    edit_stream,
    flip_lsb,
    needs_icarus,
    random_codes,
    random_node,
    slow_after,
)


@pytest.mark.parametrize("seed", range(12))
def test_a_row_rounds_once_whatever_the_chunks(seed):
    rng = np.random.default_rng(seed)
    lines, phases, taps = (int(n) for n in rng.integers(1, [5, 4, 6]))
    inputs, node, symmetric = lines * phases, random_node(rng, most=14), seed % 2 == 0
    empty = TeqSettings((0,) * inputs * taps, 9, 11, int(rng.integers(12)), node, symmetric, inputs, lines)
    settings = empty.with_stored(random_codes(rng, 9, len(empty.stored_coefficients)).tolist())
    row, samples = (
        np.reshape(settings.coefficients, (taps, inputs)).T[::-1],
        random_codes(rng, 11, (40, inputs)),
    )
    if symmetric:
        by_line = np.reshape(settings.coefficients, (-1, lines))
        assert np.array_equal(by_line, by_line[::-1])
    teq, chunks = Teq(settings), np.split(samples.ravel(), np.sort(rng.integers(0, samples.size, 5)))
    expected = matrix_teq([row.tolist()], samples.tolist(), settings.shift, node)
    assert np.concatenate([teq.process(chunk) for chunk in chunks]).tolist() == np.ravel(expected).tolist()


@pytest.mark.parametrize("shape", SHAPES)
def test_wide_words_reach_the_exact_rate(shape, tmp_path):
    scenario = scenario_of(shape, tmp_path, **{"sim.symbols": 3000, "bits.teq_coef": 16})
    result = fxmodel.simulate(scenario)
    assert result.fixed_rate_bps == pytest.approx(fxmodel.design_teq(scenario).rate_bps, rel=0.01)
    assert abs(result.loss_percent) < 0.1


@needs_icarus
@pytest.mark.parametrize("shape", slow_after(2, SHAPES))
def test_the_rtl_equals_the_model(shape, tmp_path):
    scenario, lines = scenario_of(shape, tmp_path), SHAPES[shape][0]
    first = fxmodel.write_golden(scenario, tmp_path / "set").cases[0]
    blocks = ["teq_matrix" if lines > 1 else "teq"]
    verdict = fxmodel.verify(tmp_path / "set", blocks=None if LONG else blocks, simulator="icarus")
    assert verdict.failures == []
    assert {"traffic", "random"} <= set(verdict.to_dict()["cases"])
    if shape in ("2x2 full", "K=2"):
        assert fxmodel.verify(
            tmp_path / "set" / first, blocks=["receiver", "fast"], simulator="icarus"
        ).passed

    # The stored vectors are those of the whole matrix that `simulate` reports.
    result = fxmodel.simulate(load_scenario(scenario, {"sim.symbols": 2})).to_dict()
    traffic = [case for case in fxmodel.read_golden(tmp_path / "set") if case.kind == "traffic"]
    heard = np.array([case.streams["teq_in"][: 60 * case.teq.inputs].reshape(60, -1) for case in traffic])
    samples = heard[0] if traffic[0].teq.lines > 1 else heard.transpose(1, 2, 0).reshape(60, -1)
    for row, case in zip(result["teq_coefficients"], traffic, strict=True):
        expected = matrix_teq([row], samples.tolist(), case.teq.shift, case.teq.out)
        assert case.streams["teq_out"][:60].tolist() == np.ravel(expected).tolist()
    if lines > 1:
        design = Design(tuple(case.teq for case in traffic), None, scenario.rtl.most_multipliers)
        assert lint("teq_matrix", TEQ_MATRIX.parameters(design)) == ""


@needs_icarus
def test_a_wrong_bit_on_one_line_is_found(tmp_path):
    fxmodel.write_golden(scenario_of("2x2 full", tmp_path), tmp_path / "set")
    edit_stream(tmp_path / "set" / "line2_traffic", "teq_out", flip_lsb(9))
    verdict = fxmodel.verify(tmp_path / "set", blocks=["teq_matrix"], simulator="icarus")
    assert verdict.failures[0].startswith("teq_matrix, case traffic, steady: sample 9, line 2: expected")


@needs_icarus
def test_run_and_export_take_a_binder(tmp_path):
    scenario = scenario_of(
        "2x2 full", tmp_path, **{"study.widths": [7, 14], "sim.symbols": 1000, "bits.adc": 7}
    )
    run = fxmodel.run(scenario, tmp_path / "out", simulator="icarus")
    assert (run.passed, run.to_dict()["blocks"], run.startup) == (True, ["teq_matrix"], None)
    assert "the first of 2" in run.report.read_text()
    first = run.study.given.lines[0]
    assert run.study.analysis.budget.loss_percent == pytest.approx(first.loss_percent, abs=0.15)
    assert first.loss_percent > 0.5

    fxmodel.export(tmp_path / "out" / "golden", tmp_path / "rtl")
    subprocess.run([tmp_path / "rtl" / "line2" / "rtl" / "run.sh"], check=True, capture_output=True)


@pytest.mark.slow
def test_a_binders_dsps(tmp_path):
    scenario = scenario_of("2x2 full", tmp_path)
    (cost,) = fxmodel.synth(scenario, blocks=["teq_matrix"], families=["ecp5"], timing=False).costs
    assert cost.dsps == 2 * 2 * 3
