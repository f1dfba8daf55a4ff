import pytest

from fxmodel.hardware.blocks import RECEIVER
from fxmodel.rtl import MODULES, sources_of
from hdl_tb.regression import plans_of
from hdl_tb.sim.job import Check
from hdl_tb.sim.runner import build, run_bench
from hdl_tb.sim.simulators import find_simulator
from tests.hdl.axi_peer_bench import Peers
from tests.hdl.receivers import cases_for, small_cases
from tests.support import needs_icarus

pytestmark = needs_icarus


def problems(checks, sources=RECEIVER.sources):
    settings = next(small_cases())[0][0].receiver
    plan = plans_of("receiver", cases_for(settings, symbols=8), None)["fixed"]
    built = build(find_simulator("icarus"), "receiver", sources, plan.parameters)
    return [found.problem for found in run_bench(built, [Check(Peers, plan.vectors, "", c) for c in checks])]


def test_an_independent_master_source_and_sink_agree():
    assert problems(["traffic", "stalled_bus", "restart"]) == [None] * 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "check", "message"),
    [
        ("clear_tones = rst | dropping;", "clear_tones = clear;", "restart", "a packet was left open"),
        (".COMMIT_BANK (1)", ".COMMIT_BANK (0)", "stalled_bus", "wrong packets"),
    ],
)
def test_they_notice_a_planted_fault(old, new, check, message, tmp_path):
    text = MODULES["receiver"].read_text()
    assert text.count(old) == 1
    (tmp_path / "receiver.v").write_text(text.replace(old, new))
    sources = [tmp_path / s.name if s.name == "receiver.v" else s for s in sources_of("receiver")]
    assert problems([check], sources)[0].startswith(message)
