"""Under Verilator a bench clocks the design directly. That must change nothing but the time it takes."""

import pytest

from fxmodel import read_golden
from hdl_tb.regression import plans_of
from hdl_tb.sim.job import Check
from hdl_tb.sim.runner import build, run_bench
from hdl_tb.sim.simulator import Options
from hdl_tb.sim.simulators import find_simulator
from tests.hdl.pin_recorder import PinRecorder
from tests.hdl.receivers import verify_teq
from tests.hdl.test_regression_fails import with_fault
from tests.support import COMMITTED


def test_each_edge_meets_the_same_words_as_on_the_clock_of_cocotb():
    plan, found = plans_of("merry", read_golden(COMMITTED / "merry"), None)["merry"], {}
    checks = [Check(PinRecorder, plan.vectors, "merry", name) for name in ("crossed", "reset")]
    for direct in (False, True):
        options = Options(direct=direct)
        built = build(find_simulator("verilator"), "merry", plan.block.sources, plan.parameters, options)
        for finding in run_bench(built, checks):
            assert finding.problem is None
            found.setdefault(finding.record[0], []).extend(finding.record[1])
    assert found["Pins"] == found["DirectPins"]
    assert len(found["Pins"]) > 10_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("always @(posedge clk) if (m_axis_tvalid) $finish;", "stopped the simulation"),
        ('always @(posedge clk) if (m_axis_tvalid) $error("too hot");', "too hot"),
        ("reg [63:0] n = 1; always @(posedge clk) while (m_axis_tvalid && n != 0) n = n * 3;", "hung"),
    ],
)
def test_a_design_that_ends_complains_or_spins_fails(fault, message, tmp_path):
    sources = with_fault(tmp_path, "wire advance;", f"wire advance; {fault}")
    cases, verilator = read_golden(COMMITTED / "ties"), find_simulator("verilator")
    verdict = verify_teq(cases, verilator, replacements=sources, checks=["steady"], stall_seconds=5)
    assert message in verdict.failures[0]
