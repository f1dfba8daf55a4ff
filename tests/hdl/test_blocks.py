import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from fxmodel import InputError, ToolError, load_scenario, read_golden, verify
from fxmodel.rtl import MODULES, sources_of
from hdl_tb.regression import BLOCKS, Regression, plans_of
from hdl_tb.sim.runner import build
from hdl_tb.sim.simulators import find_simulator
from hdl_tb.synth.lint import lint
from tests.hdl.core_faults import planted
from tests.hdl.receivers import cases_for, random_receiver, receiver, small_cases
from tests.support import COMMITTED, LONG, edit_stream, flip_lsb, needs_icarus, slow_after

pytestmark = needs_icarus


def run(cases, blocks=BLOCKS, multipliers=None, **options):
    verdict = Regression(find_simulator("icarus"), multipliers, **options).run(cases, blocks)
    assert verdict.failures == []
    return verdict


def assert_lint_is_clean(case, multipliers=None):
    for block in BLOCKS:
        for plan in plans_of(block, [case], multipliers).values():
            assert lint(block, plan.parameters) == ""


@pytest.mark.parametrize("block", [block for block in (*BLOCKS, "fast") if block != "teq_matrix"])
def test_every_check_of_every_block(block):
    cases, multipliers = next(small_cases())
    assert run(cases[:1] if block == "teq" else cases[1:], [block], multipliers).tests


def test_constant_coefficients():
    cases, multipliers = list(small_cases())[2]
    assert multipliers == 0
    run(cases, ["teq", "fast"], 0)
    assert_lint_is_clean(cases[0], 0)


@pytest.mark.parametrize("seed", slow_after(1, range(30 if LONG else 3)))
def test_random_parameters(seed):
    cases, multipliers = cases_for(random_receiver(seed), 4, seed), [None, 1, 3][seed % 3]
    run(cases[:1], ["teq"], multipliers, checks=["bursts"])
    run(
        cases[1:],
        BLOCKS if LONG else ["receiver"],
        multipliers,
        checks=["steady", "bursts"] if LONG else ["bursts"],
    )
    assert_lint_is_clean(cases[1], multipliers)


ENDS = {
    "smallest": (64, 1, 1, False, (2,) * 8),
    "no prefix": (64, 0, 2, True, (2, 32, 2, 32, 2, 2, 32, 2)),
    "widest samples": (64, 64, 1, True, (32, 2, 32, 30, 32, 32, 2, 2)),
    "widest MERRY": (64, 2, 2, True, (26, 32, 32, 8, 8, 8, 8, 30)),
    "most taps": (64, 3, 256, False, (6,) * 8),
    "largest FFT": (8192, 8, 2, True, (8,) * 8),
}


@pytest.mark.parametrize("name", ENDS if LONG else list(ENDS)[:4])
def test_the_ends_of_the_parameter_ranges(name):
    size, prefix, taps, symmetric, widths = ENDS[name]
    adapts = prefix and widths[0] < 32
    settings = receiver(
        np.random.default_rng(0),
        size,
        prefix if adapts else 0,
        taps,
        symmetric,
        widths,
        "half-even",
        "saturate",
    )
    case = cases_for(replace(settings, prefix=replace(settings.prefix, prefix=prefix)), 3)[-1]
    run([case], ["fast"])
    assert lint("receiver", plans_of("receiver", [case], None)[case.name].parameters) == ""


@pytest.mark.parametrize(
    ("block", "parameters"),
    [
        ("prefix", {"PREFIX": 513}),
        ("fft", {"SIZE": 96}),
        ("fft", {"SIZE": 64, "SCHEDULE": 64}),
        ("feq", {"TONES": 100}),
        ("merry", {"PREFIX": 0}),
        ("receiver", {"MULTIPLIERS": 0}),
        ("fxmodel_core", {"MULTIPLIERS": 0}),
    ],
)
def test_bad_parameters_stop_elaboration(block, parameters):
    with pytest.raises(ToolError, match=r"error_\w+_must_be"):
        build(find_simulator("icarus"), block, sources_of(block), parameters)


@pytest.mark.parametrize(
    ("stream", "block", "message"),
    [
        ("fft_in", "prefix", "sample 20: expected"),
        ("fft_out_im", "fft", "sample 20, imaginary part: expected"),
        ("feq_overflow", "feq", "sample 20, FEQ overflow flag: expected 1, actual 0"),
        ("merry_register", "merry", "sample 20, register: expected"),
        ("merry_coef", "receiver", "adapted word 20, coefficient: expected"),
        ("feq_out_im", "core", "sample 20, imaginary part: expected"),
        ("feq_out_re", "fast", "sample 20, real part: expected"),
        ("merry_register", "fast", "adapted word 20, register: expected"),
    ],
)
def test_one_wrong_bit_fails_its_block(stream, block, message, tmp_path):
    folder = shutil.copytree(COMMITTED / "merry", tmp_path / "merry")
    edit_stream(folder, stream, flip_lsb(20))
    regression = Regression(find_simulator("icarus"), checks=["steady", "fast"])
    (failure,) = regression.run(read_golden(folder), [block]).failures
    assert message in failure


def test_junit_names_each_test_and_failure(case_copy, tmp_path):
    edit_stream(case_copy, "fft_in", lambda words: [*words, 0])
    verdict = verify(case_copy, blocks=["prefix"], simulator="icarus", junit=tmp_path / "j.xml")
    tests = list(ElementTree.parse(tmp_path / "j.xml").iter("testcase"))
    assert [test.get("classname") for test in tests] == ["prefix"] * verdict.tests + ["model"]
    assert "missing output" in tests[0].find("failure").get("message")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("profile", "samples"),
    [("adsl-down", 10**7), ("adsl-up", 10**6), ("gfast-106b", 10**6)] if LONG else [("adsl-up", 50_000)],
)
def test_a_soak_with_adaptation_under_verilator(profile, samples):
    verdict = verify(load_scenario(profile, {"teq.method": "mssnr"}), soak=samples, simulator="verilator")
    assert (verdict.failures, verdict.tests) == ([], 1)


def test_a_block_that_is_asked_for_must_run():
    verdict = verify(COMMITTED / "ties", blocks=["prefix", "merry"], simulator="icarus")
    assert verdict.failures == ["no test ran for merry: no case here has vectors for it"]
    with pytest.raises(InputError, match="no other --block"):
        verify(soak=100, blocks=["teq"])


@pytest.mark.parametrize(
    ("block", "file", "case"),
    [("feq", "feq.v", "ties"), ("merry", "merry.v", "merry"), ("fft", "fft_rotation.v", "twiddle_ties")],
)
def test_halves_rounded_up_fail_the_committed_set(block, file, case, tmp_path):
    (tmp_path / file).write_text(
        re.sub(r"\.ROUNDING *\(ROUNDING\)", ".ROUNDING(1)", MODULES[file.removesuffix(".v")].read_text())
    )
    regression = Regression(find_simulator("icarus"), replacements={file: tmp_path / file}, checks=["steady"])
    (failure,) = regression.run(read_golden(COMMITTED / case), [block]).failures
    assert "expected" in failure


@pytest.mark.parametrize(
    ("file", "old", "new", "check"),
    slow_after(
        1,
        [
            ("teq.v", "COMMIT_BANK == 1 ? committed : shadow", "shadow", "stalled-commit"),
            ("receiver.v", ".COMMIT_BANK (1)", ".COMMIT_BANK (0)", "stalled-commit"),
            ("receiver.v", "clear_tones = rst | dropping", "clear_tones = clear", "restart"),
            ("receiver.v", "run & ~restarting", "run", "restart"),
        ],
    ),
)
def test_a_fault_that_shows_only_while_the_sink_stalls(file, old, new, check, tmp_path):
    text = MODULES[file.removesuffix(".v")].read_text()
    assert text.count(old) == 1
    (tmp_path / file).write_text(text.replace(old, new))
    regression = Regression(find_simulator("icarus"), replacements={file: tmp_path / file}, checks=[check])
    (outcome,) = regression.run(next(small_cases())[0][:1], ["receiver"]).outcomes
    assert outcome.problem


@pytest.mark.slow
def test_a_schedule_that_changes_a_clock_early_fails_the_cores_script(tmp_path):
    early = planted(tmp_path, "fft_butterfly", "halving[1] ? {im", "halving[0] ? {im")
    regression = Regression(find_simulator("icarus"), replacements=early, checks=["script"])
    (failure,) = regression.run(list(small_cases())[1][0], ["core"]).failures
    assert "expected" in failure
