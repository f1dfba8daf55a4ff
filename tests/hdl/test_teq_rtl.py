from dataclasses import replace

import numpy as np
import pytest

from fxmodel import Node, Overflow, Rounding, TeqSettings, ToolError, verify
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.hardware.blocks import TEQ
from fxmodel.hardware.design import Design
from fxmodel.rtl import sources_of
from hdl_tb.sim.runner import build
from hdl_tb.sim.simulators import find_simulator
from hdl_tb.synth.lint import lint
from tests import reference
from tests.hdl.receivers import verify_teq
from tests.support import COMMITTED, needs_icarus, random_codes, random_teq, slow_after

pytestmark = needs_icarus


def case_from_python_integers(teq, samples):
    outputs, flags = np.array(reference.teq(teq, samples.tolist())).T
    return GoldenCase("own", teq, None, {"teq_in": samples, "teq_out": outputs, "teq_overflow": flags})


def test_the_committed_set_passes_with_one_multiplier():
    verdict = verify(
        COMMITTED / "ties",
        blocks=["teq"],
        simulator="icarus",
        overrides={"rtl.multipliers": 1},
    )
    assert (verdict.failures, verdict.tests, verdict.simulator) == ([], 7, "icarus")


@pytest.mark.parametrize("seed", slow_after(4, range(12)))
def test_random_parameters_match_python_integers_and_lint_clean(seed):
    rng = np.random.default_rng(seed)
    teq = random_teq(rng, most_taps=19)
    teq = replace(teq, out=Node(teq.out.bits, list(Rounding)[seed % 5], list(Overflow)[seed % 2]))
    multipliers = int(rng.integers(1, len(teq.stored_coefficients) + 1)) * (seed % 4 > 0)
    case = case_from_python_integers(teq, random_codes(rng, teq.in_bits, 120))
    assert verify_teq([case], find_simulator("icarus"), multipliers).failures == []
    assert lint("teq", TEQ.parameters(Design((teq,), None, multipliers))) == ""


@pytest.mark.parametrize("rounding", Rounding)
def test_every_input_of_a_small_format_in_each_mode(rounding):
    teq = TeqSettings((1,), 2, 7, 3, Node(3, rounding, "saturate"))
    case = case_from_python_integers(teq, np.arange(-64, 64))
    assert verify_teq([case], find_simulator("icarus"), checks=["steady"]).failures == []


@pytest.mark.parametrize(
    ("teq", "multipliers"),
    [
        (TeqSettings((-2,), 2, 2, 0, Node(2), symmetric=True), None),
        (TeqSettings((-2, -2), 2, 2, 4, Node(32), symmetric=True), None),
        (TeqSettings((-(2**30),) * 2, 31, 31, 30, Node(32)), 1),
        (TeqSettings((-128,) * 256, 8, 8, 7, Node(16)), 100),
    ],
)
def test_the_ends_of_the_parameter_ranges(teq, multipliers):
    samples = np.repeat([-(1 << teq.in_bits - 1), (1 << teq.in_bits - 1) - 1], [teq.taps + 2, 5])
    case = case_from_python_integers(teq, samples)
    assert (
        verify_teq([case], find_simulator("icarus"), multipliers, checks=["steady", "reload"]).failures == []
    )


@pytest.mark.parametrize("parameters", [{"MULTIPLIERS": 9}, {"ROUNDING": 5}, {"TAPS": 257}, {"SATURATE": 2}])
def test_bad_parameters_stop_elaboration(parameters):
    with pytest.raises(ToolError, match=r"error_\w+_must_be"):
        build(find_simulator("icarus"), "teq", sources_of("teq"), parameters)
