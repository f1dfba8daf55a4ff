import pytest

from fxmodel.rtl import MODULES
from hdl_tb.formal.prove import PROOFS, prove
from tests.support import slow_after

SLOW = (
    "fft",
    "round_limit",
    "receiver",
    "fxmodel_core",
    "registered_outputs",
    "compact fft",
    "compact receiver",
    "compact fxmodel_core",
)
FAULTS = [
    ("fxmodel_core", "framer.v", "running ? taken & ends & due", "running ? taken & due"),
    ("fxmodel_core", "scaler.v", "if (leaves) oldest", "if (sum_valid) oldest"),
    ("compact feq", "feq.v", "offered = s_axis_tvalid & last_beat", "offered = s_axis_tvalid"),
    ("compact fft", "fft_compact.v", "~unloading & ~out_valid;", "~unloading;"),
    ("compact receiver", "receiver.v", ": in_packet;", ": 1'b0;"),
    ("compact fxmodel_core", "teq_compact.v", ": sum_valid & sum_ready;", ": sum_valid;"),
    ("round_limit", "round_limit.v", "(sticky | odd)", "(sticky | ~odd)"),
    ("teq", "teq.v", "sum_valid <= is_last[DEPTH-1];", "sum_valid <= is_last[DEPTH-2];"),
    ("prefix", "skid_buffer.v", "if (output_free) m_data", "m_data"),
    (
        "fft",
        "fft_butterfly.v",
        "draining | in_valid & second_half}",
        "drain_goes_on | in_valid & second_half}",
    ),
    ("feq", "skid_buffer.v", "s_valid | ~s_ready;", "s_valid;"),
    ("merry", "merry.v", "~ends_symbol | idle;", "1'b1;"),
    ("registered_outputs", "registers.v", "assign wready = writing;", "assign wready = writing & wvalid;"),
    ("receiver", "receiver.v", "clear_tones = rst | dropping;", "clear_tones = clear;"),
    ("receiver", "receiver.v", "~(m_axis_tready & m_axis_tlast)", "~m_axis_tready"),
    ("receiver", "registers.v", "& ~writing & ~bvalid;", "& ~writing & ~bvalid & ~overflow_teq;"),
]


@pytest.mark.parametrize("name", slow_after(4, sorted(PROOFS, key=lambda name: name in SLOW)))
def test_the_proof_holds(name):
    assert prove(name)


@pytest.mark.parametrize(
    ("name", "file", "old", "new"),
    slow_after(4, sorted(FAULTS, key=lambda fault: fault[0] in SLOW)),
)
def test_a_planted_bug_fails_the_proof(name, file, old, new, tmp_path):
    text = MODULES[file.removesuffix(".v")].read_text()
    assert text.count(old) == 1
    (tmp_path / file).write_text(text.replace(old, new))
    assert not prove(name, {file: tmp_path / file})
