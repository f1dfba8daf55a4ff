import pytest

from fxmodel.rtl import FOLDER
from hdl_tb.formal.prove import PROOFS, prove
from tests.support import slow_after

FAULTS = [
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
]


@pytest.mark.parametrize(
    "name", slow_after(4, sorted(PROOFS, key=lambda name: name in ("fft", "round_limit")))
)
def test_the_proof_holds(name):
    assert prove(name)


@pytest.mark.parametrize(
    ("name", "file", "old", "new"),
    slow_after(4, sorted(FAULTS, key=lambda fault: fault[0] in ("fft", "round_limit"))),
)
def test_a_planted_bug_fails_the_proof(name, file, old, new, tmp_path):
    text = (FOLDER / file).read_text()
    assert text.count(old) == 1
    (tmp_path / file).write_text(text.replace(old, new))
    assert not prove(name, {file: tmp_path / file})
