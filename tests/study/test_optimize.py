import csv
import json

import pytest

import fxmodel
from fxmodel import BudgetError, InputError, load_scenario
from fxmodel.scenario.receiver_sections import PATH_NODES
from fxmodel.study.measure import measure
from tests.support import LONG, calibrator_for, needs_icarus, slow_after

pytestmark = pytest.mark.xdist_group("optimize")


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    out = tmp_path_factory.mktemp("optimum")
    return fxmodel.optimize("csa4", out, max_loss=1.0).to_dict(), out


def losses(scenario, changes, seed):
    calibrator = calibrator_for(scenario.line.loop_name)
    setups = [calibrator.set_up(load_scenario(scenario, keys).receiver) for keys in changes]
    return [
        r.loss_percent for r in measure(calibrator, setups, scenario.sim.model_copy(update={"seed": seed}))
    ]


@pytest.mark.slow
def test_it_holds_on_other_seeds_and_no_width_can_drop(found):
    result, out = found
    scenario = load_scenario(out / "scenario.toml")
    assert result["bits"] == scenario.bits.model_dump(exclude={"merry_coef", "design"})
    assert result["loss_percent"] <= 1
    assert result["clip_probability"] <= 1e-6
    drops = [{f"bits.{node}": result["bits"][node] - 1} for node in PATH_NODES]
    runs = [losses(scenario, [{}, *drops], seed) for seed in range(1, 21 if LONG else 6)]
    worst, *narrower = map(max, zip(*runs, strict=True))
    assert worst <= 1 < min(narrower)


@pytest.mark.slow
def test_it_beats_the_smallest_uniform_width(found):
    result, out = found
    uniform, (width,) = load_scenario(out / "uniform.toml"), set(result["uniform"]["bits"].values())
    holding, narrower = losses(uniform, [{}, {f"bits.{node}": width - 1 for node in PATH_NODES}], seed=1)
    assert holding <= 1 < narrower
    assert result["cost"] <= 0.7 * result["uniform"]["cost"]


@pytest.mark.slow
def test_the_front_trades_cost_for_loss(found):
    result, out = found
    rows = list(csv.DictReader((out / "front.csv").read_text().splitlines()))
    costs, lost = ([float(row[key]) for row in rows] for key in ("cost", "loss_percent"))
    assert costs == sorted(costs)
    assert lost[0] > 2 > 0.5 > lost[-1]
    assert json.loads((out / "optimize.json").read_text()) == result
    assert (out / "optimize.html").read_text().count("<img") == 2


@needs_icarus
@pytest.mark.slow
def test_the_rtl_passes_the_results_vectors(found, tmp_path):
    fxmodel.write_golden(load_scenario(found[1] / "scenario.toml", {"golden.symbols": 1}), tmp_path)
    assert fxmodel.verify(tmp_path / "traffic", blocks=["fast"], simulator="icarus").passed


def test_a_set_of_loops_is_met_on_each():
    keys = {"optimize.loops": ["csa6", "csa7"], "teq.method": "mssnr", "teq.taps": 4, "sim.symbols": 200}
    keys |= {"optimize.fixed": ["adc", "teq_coef", "feq_out"], "bits.teq_coef": 10}
    optimum = fxmodel.optimize(load_scenario(None, keys), max_loss=2.0)
    assert (optimum.scenario.bits.adc, optimum.scenario.bits.teq_coef) == (14, 10)
    again = [fxmodel.simulate(load_scenario(optimum.scenario, {"channel.loop": n})) for n in optimum.loops]
    assert 1 < max(result.loss_percent for result in again) <= 2


def test_a_budget_that_cannot_be_met_names_the_node(tmp_path):
    scenario = load_scenario("adsl-up", {"bits.adc": 10, "optimize.fixed": ["adc"], "sim.symbols": 100})
    with pytest.raises(BudgetError, match="adc, fixed at 10 bits") as raised:
        fxmodel.optimize(scenario, tmp_path)
    assert (raised.value.node, list(tmp_path.iterdir())) == ("adc", [])


def test_a_users_own_scenario_is_not_replaced(tmp_path):
    with pytest.raises(InputError, match="is not fxmodel's"):
        fxmodel.optimize(fxmodel.write_scenario(None, tmp_path / "scenario.toml"), tmp_path)


QUICK = {"teq.method": "mssnr", "teq.taps": 8, "sim.symbols": 100, "bits.teq_coef": 10}
QUICK |= {"optimize.fixed": ["adc", "teq_coef", "teq_out", "feq_coef", "feq_out"]}


@pytest.mark.parametrize(
    ("clock", "architecture", "multipliers", "clocks"),
    slow_after(1, [(5, "streaming", 2, 2), (30.912, "compact", 1, 14), (30.9, "streaming", 1, 4)]),
)
def test_the_clock_decides_the_sharing(clock, architecture, multipliers, clocks, tmp_path):
    scenario = load_scenario(None, QUICK | {"optimize.clock_mhz": clock})
    result = fxmodel.optimize(scenario, tmp_path, max_loss=2.0).to_dict()
    rtl = load_scenario(tmp_path / "scenario.toml").rtl
    assert (rtl.architecture, rtl.multipliers, result["clocks_per_sample"]) == (
        architecture,
        multipliers,
        clocks,
    )
    assert list(result["architectures"]) == list(dict.fromkeys([architecture, "streaming"]))
    assert result["cost"] == min(found["cost"] for found in result["architectures"].values())
    assert (tmp_path / "optimize.html").read_text().count("FPGA alone</th>") == len(result["architectures"])


@pytest.mark.parametrize(
    ("keys", "error", "message"),
    slow_after(
        3,
        [
            ({"optimize.clock_mhz": 2}, InputError, r"too slow: this receiver needs 2\.208 MHz"),
            ({"optimize.clock_mhz": 20, "optimize.family": "up5k"}, InputError, r"needs 30\.912 MHz"),
            ({"optimize.family": "up5k"}, InputError, "no streaming receiver fits"),
            (
                {
                    "optimize.family": "up5k",
                    "optimize.fit": True,
                    "rtl.architecture": "compact",
                    "rtl.multipliers": 8,
                    "teq.symmetric": False,
                },
                BudgetError,
                r"fits an up5k: it is short of \d+ DSPs",
            ),
        ],
    ),
)
def test_a_clock_or_a_device_that_will_not_do(keys, error, message):
    with pytest.raises(error, match=message):
        fxmodel.optimize(load_scenario(None, QUICK | keys), max_loss=2.0)
