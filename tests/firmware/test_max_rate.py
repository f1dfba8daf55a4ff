import numpy as np
import pytest

from fxmodel import InputError, adapt, design_teq, load_scenario
from fxmodel.firmware.arithmetic import Alu
from fxmodel.firmware.triangles import row_bits, solve, triangle
from fxmodel.line.build import build_line
from fxmodel.startup.training import Session
from fxmodel.study.adaptation import exact_rate
from tests.firmware.lines import random_sections
from tests.support import LONG, LOOPS, slow_after

MAX_RATE = {"adapt.method": "max-rate", "adapt.symbols": 256}
TARGETS = [
    *((f"csa{n}", {}, 99.5) for n in LOOPS),
    ("adsl-down", {"channel.metres": 300}, 98.5),
    ("adsl-down", {"channel.metres": 1000}, 98.5),
    ("adsl-up", {"teq.symmetric": False}, 98.5),
    ("adsl-down", {"noise.next_disturbers": 10}, 98.5),
    *(("adsl-down", random_sections(seed), 98.5) for seed in range(40 if LONG else 1)),
]


@pytest.mark.parametrize(("name", "keys", "percent"), slow_after(1, TARGETS))
def test_it_comes_close_to_the_design_that_knows_the_channel(name, keys, percent):
    scenario = load_scenario(name, MAX_RATE | keys)
    known = design_teq(scenario)
    session = Session(scenario.receiver, [known.line], 1, waits=False)
    training = session.train()
    print(f"share {100 * exact_rate(training.line, training.kept) / known.rate_bps:.2f}")
    assert exact_rate(training.line, training.kept) >= percent / 100 * known.rate_bps
    assert training.rounds[-1].symbols <= 256
    assert (session.work.state_bytes < 128_000, session.work.multiplies < 50e6) == (True, True)


@pytest.mark.parametrize("seed", range(4))
def test_the_triangle_and_its_solution_against_numpy(seed):
    rng, rows, columns = np.random.default_rng(seed), 90, 3 + 3 * seed
    mixing = np.linalg.qr(rng.standard_normal((columns, columns)))[0] * np.logspace(0, -4, columns)[:, None]
    matrix = rng.standard_normal((rows, columns)) @ mixing
    matrix = np.rint(matrix / np.abs(matrix).max() * (2 ** row_bits(rows) - 1)).astype(np.int64)
    upper, exact = triangle(Alu(), matrix), np.linalg.qr(matrix, mode="r")
    assert np.abs(upper) == pytest.approx(np.abs(exact), abs=2**12)
    right = rng.integers(-(1 << 30), 1 << 30, columns)
    found, wanted = exact @ solve(Alu(), upper, right), np.linalg.solve(exact.T, right)
    assert found / np.linalg.norm(found) == pytest.approx(wanted / np.linalg.norm(wanted), abs=1e-3)


@pytest.mark.slow
def test_merry_tracks_the_design_and_a_new_line_is_designed_for_again():
    keys = {"adapt.track": 1500, "adapt.change_loop": "csa8", "adapt.change_at": 800}
    scenario = load_scenario("csa4", MAX_RATE | keys)
    lines = [build_line(load_scenario(loop).line) for loop in ("csa4", "csa8")]
    training = Session(scenario.receiver, lines, 1, waits=False).train()
    assert len(training.retrained_at) == 1
    assert any(round_.costs.size for round_ in training.rounds)
    assert exact_rate(lines[1], training.kept) >= 0.995 * design_teq("csa8").rate_bps


@pytest.mark.slow
def test_the_report_sets_both_start_ups_side_by_side(tmp_path):
    result = adapt(
        load_scenario("adsl-up", MAX_RATE | {"teq.taps": 8, "sim.symbols": 50}), tmp_path
    ).to_dict()
    designed, blind = result["methods"]
    assert (designed["name"], designed["symbols"], blind["name"]) == ("max-rate", [24, 72, 255], "merry")
    assert designed["rate_bps"][-1] == result["rate_bps"] > blind["rate_bps"][-1]
    assert designed["multiplies"] > blind["multiplies"]
    assert f"<td>{blind['state_bytes']:,}</td>" in (tmp_path / "adapt.html").read_text()


def test_too_few_symbols_are_refused():
    with pytest.raises(InputError, match=r"24 adapt\.symbols or more"):
        load_scenario(None, MAX_RATE | {"adapt.symbols": 10})
