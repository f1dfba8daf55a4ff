import numpy as np
import pytest
from scipy import linalg

from fxmodel import design_teq, load_scenario
from fxmodel.design.methods.sharma import Correlations
from fxmodel.design.problem import Problem
from fxmodel.design.search.delays import best_delay
from fxmodel.line.build import build_binder
from fxmodel.scenario.receiver_sections import FULL_MATRIX, MATRIX_METHODS
from fxmodel.study.papers.sharma_costs import printed_solver
from tests.support import SMALL, binder_file

TAPS, DELAY, WINDOW = 6, 3, 6
KEYS = SMALL | {"noise.awgn_dbm_hz": -115, "teq.taps": TAPS, "teq.symmetric": False, "teq.delay": DELAY}
NOISE = 10**-7.5 * 32 / 29
"""Over the transmitted power, which fills 29 of 32 bins."""


def designed(path, method, **keys):
    return design_teq(load_scenario(None, KEYS | {"channel.file": path, "teq.method": method} | keys))


def convolution(responses):
    """The paper's H: from each transmitter's samples to each receiver's last TAPS."""
    return np.block([[linalg.convolution_matrix(h, TAPS).T for h in row] for row in responses])


def error_of(responses, taps, target):
    """With the best gain on the TEQ, whose scale is free."""
    whole = np.zeros((len(responses), responses.shape[2] + TAPS - 1))
    whole[:, DELAY : DELAY + WINDOW] = target
    w = np.ravel(taps)
    arriving = w @ convolution(responses)
    return np.sum(whole**2) - (arriving @ whole.ravel()) ** 2 / (arriving @ arriving + NOISE * w @ w)


def papers_least_error(responses, method):
    """Equations 12 to 14, 21 to 29, 32 and 40 to 41, on the full matrices."""
    count, length = len(responses), responses.shape[2] + TAPS - 1
    windows = np.arange(count)[:, None] * length + DELAY + np.arange(WINDOW)

    def r_total(h, rows):
        return (np.eye(h.shape[1]) - h.T @ np.linalg.solve(h @ h.T + NOISE * np.eye(len(h)), h))[
            np.ix_(rows, rows)
        ]

    if method == "onc":
        return np.linalg.eigvalsh(r_total(convolution(responses), windows.ravel()))[:count].sum()
    errors = []
    for line, own in enumerate(windows):
        h = convolution(responses[[line]] if method == "diagonal" else responses)
        rows = np.append(np.delete(windows, line, 0), own) if method == "uncdc" else own
        errors.append(linalg.svdvals(linalg.cholesky(r_total(h, rows))[-WINDOW:, -WINDOW:]).min() ** 2)
    return sum(errors)


@pytest.mark.parametrize("lines", [2, 4])
def test_each_design_meets_its_constraint_with_the_least_error(lines, tmp_path):
    responses, errors = binder_file(tmp_path / "h.npy", lines, crosstalk=0.3), {}
    for method in MATRIX_METHODS:
        result = designed(tmp_path / "h.npy", method).to_dict()
        taps, targets = np.array(result["taps"]), np.array([line["target"] for line in result["lines"]])
        assert taps.shape == (lines, lines, TAPS)
        errors[method] = [error_of(responses, w, b) for w, b in zip(taps, targets, strict=True)]
        assert errors[method] == pytest.approx([line["mse"] for line in result["lines"]], rel=1e-6)
        assert sum(errors[method]) == pytest.approx(papers_least_error(responses, method), rel=1e-6)

        flat, crossing = targets.reshape(lines, -1), ~np.eye(lines, dtype=bool)
        if method == "onc":
            assert flat @ flat.T == pytest.approx(np.eye(lines), abs=1e-12)
        else:
            assert np.linalg.norm(targets.diagonal(), axis=0) == pytest.approx(1)
        assert targets[crossing].any() == (method in ("onc", "uncdc"))
        assert taps[crossing].any() == (method != "diagonal")
    assert (np.diff([errors[method] for method in ("uncdc", "uncdc-zxc", "diagonal")], axis=0) > 0).all()


@pytest.mark.parametrize("method", MATRIX_METHODS)
def test_the_timed_solvers_are_the_papers(method, tmp_path):
    responses = binder_file(tmp_path / "h.npy", 3, crosstalk=0.3)
    scenario = load_scenario(None, KEYS | {"channel.file": tmp_path / "h.npy"})
    binder = build_binder(scenario.line)
    groups = [binder.together] if method in FULL_MATRIX else [[line] for line in binder.apart]
    zs = [Correlations([Problem(line, scenario.teq) for line in g], range(DELAY, 9)).z(DELAY) for g in groups]
    assert printed_solver(method, zs)() == pytest.approx(papers_least_error(responses, method), rel=1e-6)


@pytest.mark.parametrize("method", MATRIX_METHODS)
@pytest.mark.parametrize("symmetric", [False, True])
def test_on_one_line_each_is_mmse(method, symmetric):
    keys = {"teq.symmetric": symmetric, "teq.taps": 8}
    matrix, single = (
        design_teq(load_scenario("adsl-up", keys | {"teq.method": m})) for m in (method, "mmse")
    )
    assert (matrix.taps.shape, matrix.delay) == ((1, 1, 8), single.delay)
    assert matrix.taps[0, 0] == pytest.approx(single.taps, abs=1e-6)


@pytest.mark.parametrize("method", ["uncdc", "uncdc-zxc", "diagonal"])
def test_with_no_crosstalk_each_line_has_its_own_design(method, tmp_path):
    responses = binder_file(tmp_path / "h.npy", 3, crosstalk=0)
    keys = {"teq.delay": "auto"} if method == "diagonal" else {}
    matrix, alone = designed(tmp_path / "h.npy", method, **keys), []
    for line in range(3):
        np.save(tmp_path / "one.npy", responses[line, line])
        alone.append(designed(tmp_path / "one.npy", "mmse", **keys))
    expected = np.eye(3)[..., None] * np.array([design.taps for design in alone])
    assert matrix.taps == pytest.approx(expected, abs=1e-6)
    assert matrix.rate_bps == pytest.approx(sum(design.rate_bps for design in alone))


def test_delays_are_joint_or_by_line(tmp_path):
    binder_file(tmp_path / "h.npy", 3)
    apart = designed(tmp_path / "h.npy", "diagonal", **{"teq.delay": "auto"})
    joint = designed(tmp_path / "h.npy", "diagonal", **{"teq.delay": "auto", "teq.joint_delay": True})
    rates = [designed(tmp_path / "h.npy", "diagonal", **{"teq.delay": delay}).rate_bps for delay in range(12)]
    assert (joint.delay, joint.rate_bps) == (np.argmax(rates), pytest.approx(max(rates)))
    assert len(apart.delay) == 3
    assert apart.rate_bps > joint.rate_bps


def test_a_long_range_of_delays_is_searched_in_few_steps():
    tried = set()
    assert best_delay(range(500, 900), lambda d: tried.add(d) or -abs(d - 733), work=1 << 30) == 733
    assert len(tried) < 40


@pytest.mark.parametrize("method", ["mmse", "eigenfilter", "mssnr"])
def test_a_second_phase_that_carries_nothing_changes_nothing(method, tmp_path):
    """K = 2 with every second sample 0, at the same noise in each sample, is K = 1."""
    taps = binder_file(tmp_path / "one.npy", 1)[0, 0]
    np.save(tmp_path / "two.npy", np.column_stack([taps, 0 * taps]).ravel())
    keys = {"teq.penalty": "linear", "teq.alpha": 0.01, "teq.midpoint": 6}
    single = designed(tmp_path / "one.npy", method, **keys)
    keys |= {"link.oversampling": 2, "noise.awgn_dbm_hz": -115 - 10 * np.log10(2)}
    double = designed(tmp_path / "two.npy", method, **keys)
    assert double.taps[0] == pytest.approx(np.array([single.taps, 0 * single.taps]), abs=1e-6)
    assert double.rate_bps == pytest.approx(single.rate_bps)


def test_the_fractional_eigenfilter_minimises_tkacenkos_cost(tmp_path):
    fast = binder_file(tmp_path / "h.npy", 1)[0, 0]
    keys = {"link.oversampling": 2, "teq.penalty": "quadratic", "teq.alpha": 0.3, "teq.midpoint": 6}
    c = convolution(fast.reshape(-1, 2).T[:, None])
    cost = 0.3 * c * (np.arange(c.shape[1]) - 6) ** 2 @ c.T + 0.7 * 2 * NOISE * np.eye(len(c))
    best, taps = linalg.eigh(cost, c @ c.T)[1][:, 0], designed(tmp_path / "h.npy", "eigenfilter", **keys).taps
    assert abs(taps.ravel() @ best) == pytest.approx(np.linalg.norm(best))
