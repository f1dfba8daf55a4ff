from functools import partial

import numpy as np
import pytest
from scipy import linalg

from fxmodel import split_symmetric
from fxmodel.design.designer import design_for_line
from fxmodel.design.methods.weighted_mmse import white_input_filters
from fxmodel.design.problem import Problem
from fxmodel.line.model import Line
from fxmodel.scenario.receiver_sections import Teq
from tests.design import costs
from tests.support import small_line

DELAY = 3
# Loud, coloured noise and a partial band, so that a slip in any term moves the optimum.
NOISY = {
    "link.prefix": 6,
    "link.tones": [5, 22],
    "link.tx_dbm_hz": [[0, -40], [1e6, -50]],
    "noise.awgn_dbm_hz": -105,
    "noise.next_disturbers": 49,
    "noise.next_from": "self",
}


def _eigenfilter(penalty, alpha):
    keys = {"penalty": penalty, "alpha": alpha, "midpoint": 7}
    return {"method": "eigenfilter", **keys}, lambda line, w, _: costs.eigenfilter(line, w, **keys)


CASES = {
    **{
        name: ({"method": name}, getattr(costs, name.replace("-", "_")))
        for name in ("mssnr", "mssnr-unt", "merry", "mmse", "mmse-unit-tap", "sym-mmse", "min-isi")
    },
    "weighted, white": ({"method": "weighted-mmse"}, costs.weighted_white),
    "weighted, coloured": ({"method": "weighted-mmse", "input_model": "coloured"}, costs.weighted_coloured),
    "merry, coloured": ({"method": "merry", "input_model": "coloured"}, partial(costs.merry, white=False)),
    "linear": _eigenfilter("linear", 0.1),
    "quadratic": _eigenfilter("quadratic", 0.01),
    "window": _eigenfilter("window", 0.4),
    "schur-speidel": ({"method": "schur-speidel", "midpoint": 7}, _eigenfilter("quadratic", 1.0)[1]),
}


def taps_of(line, **keys):
    return design_for_line(line, Teq(**{"taps": 6, "symmetric": False, "delay": DELAY} | keys)).taps


@pytest.mark.parametrize(("taps", "symmetric"), [(6, False), (6, True), (7, True)])
@pytest.mark.parametrize("name", CASES)
def test_the_cost_is_stationary_and_no_perturbation_lowers_it(name, taps, symmetric):
    (keys, cost_of), line, rng = CASES[name], small_line(**NOISY), np.random.default_rng(0)
    w = taps_of(line, taps=taps, symmetric=symmetric, **keys)
    assert np.array_equal(w, w[::-1]) == symmetric
    least = cost_of(line, w, DELAY)
    for size in (1e-4, 1e-4, 1e-4, 1e-2, 0.1, 1, 1, 1):
        step = size * rng.normal(size=taps)
        step = step + symmetric * step[::-1]
        up, down = cost_of(line, w + step, DELAY), cost_of(line, w - step, DELAY)
        assert min(up, down) > least
        if size == 1e-4:
            assert abs(up - down) < 0.01 * (up + down - 2 * least)


def test_max_gsnr_is_flattest_among_targets_within_the_error_limit():
    line, rng = small_line(**NOISY), np.random.default_rng(0)
    matrix = linalg.convolution_matrix(line.response, 9)
    cross = matrix[DELAY : DELAY + 7]
    received = matrix.T @ matrix + costs.noise_matrix(line, 9) / costs.input_power(line)
    error = np.eye(7) - cross @ linalg.solve(received, cross.T)
    limit = linalg.eigvalsh(error)[0] * 10**0.05
    target = linalg.lstsq(cross.T, received @ taps_of(line, method="max-gsnr", taps=9, mse_slack_db=0.5))[0]
    target /= linalg.norm(target)

    def flatness(b):
        return np.log(np.abs(np.fft.fft(b, 64)[line.tones]) ** 2).mean()

    assert target @ error @ target == pytest.approx(limit, rel=1e-3)
    others = target + 0.02 * rng.normal(size=(2000, 7))
    allowed = [b for b in others / linalg.norm(others, axis=1, keepdims=True) if b @ error @ b <= limit]
    assert len(allowed) > 100
    assert max(map(flatness, allowed)) < flatness(target) + 1e-5


@pytest.mark.parametrize("symmetric", [False, True])
def test_mmse_is_mssnr_when_there_is_no_noise(symmetric):
    design = partial(taps_of, symmetric=symmetric)
    quiet, noisy = small_line(**{"noise.awgn_dbm_hz": -400}), small_line(**NOISY)
    assert design(quiet, method="mmse") == pytest.approx(design(quiet, method="mssnr"), abs=1e-8)
    assert design(noisy, method="mmse") != pytest.approx(design(noisy, method="mssnr"), abs=1e-3)


def test_weighted_mmse_over_all_tones_is_mmse():
    line = small_line(**NOISY)
    problem = Problem(line, Teq(taps=6, symmetric=False, delay=DELAY))
    (v,) = white_input_filters(problem, np.ones(33))
    assert problem.taps(v / linalg.norm(v)) == pytest.approx(taps_of(line, method="mmse"), abs=1e-8)


@pytest.mark.parametrize("method", ["mmse", "weighted-mmse", "min-isi"])
def test_the_white_noise_model_keeps_the_noise_power_and_drops_its_colour(method):
    line = small_line(**NOISY)
    white = Line(line.link, line.response, np.array([linalg.norm(line.noise_filter)]))
    assumed = taps_of(line, method=method, noise_model="white")
    assert assumed == pytest.approx(taps_of(white, method=method), abs=1e-8)
    assert assumed != pytest.approx(taps_of(line, method=method), abs=1e-3)


def test_the_eigenfilters_search_reports_settings_that_repeat_it_and_beats_a_grid():
    line = small_line(**NOISY)
    teq = Teq(method="eigenfilter", taps=6, symmetric=False)
    best = design_for_line(line, teq)
    assert taps_of(line, method="eigenfilter", **best.found) == pytest.approx(best.taps)
    for penalty in ("linear", "quadratic", "window"):
        for midpoint in range(2, 14, 2):
            fixed = teq.model_copy(update={"penalty": penalty, "alpha": 0.05, "midpoint": midpoint})
            assert design_for_line(line, fixed).rate_bps <= best.rate_bps


def test_the_split_gives_martins_example_and_the_best_centre():
    split = split_symmetric([1, 2, 4, 2.2])
    assert split.symmetric == pytest.approx([0, 2.1, 4, 2.1])
    assert split.skew == pytest.approx([1, -0.1, 0, 0.1])
    assert (split.centre, split.skew_ratio) == (2, pytest.approx(1.02 / 24.82))
    assert (split_symmetric([3, 3, 0]).centre, split_symmetric([3, 3, 0]).skew_ratio) == (0.5, 0)
