import numpy as np
import pytest
from scipy import linalg

from fxmodel import load_scenario
from fxmodel.design.algebra.recursions import Tally
from fxmodel.design.algebra.tracker import Tracker
from fxmodel.design.methods.mmse import mmse_filters
from fxmodel.design.methods.mssnr import shortening_filters
from fxmodel.design.problem import Problem
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.study.papers.operation_counts import along_delays, along_diagonals, brute_force
from tests.design.costs import input_power, noise_matrix
from tests.support import built_in_line, line_from_response


def mirror_pairs(size):
    return linalg.orth(np.eye(size) + np.eye(size)[::-1])


def plain(method, line, matrix, basis, delay):
    rows = slice(delay, delay + line.link.prefix + 1)
    window, wall = matrix[rows] @ basis, np.delete(matrix, rows, axis=0) @ basis
    if method == "mssnr":
        return linalg.eigh(window.T @ window, wall.T @ wall)[1][:, -1]
    if method == "mssnr-unt":
        return linalg.svd(wall, full_matrices=False)[2][-1]
    received = basis.T @ (matrix.T @ matrix + noise_matrix(line, len(basis)) / input_power(line)) @ basis
    targets = mirror_pairs(len(window)) if method == "sym-mmse" else np.eye(len(window))
    solved = linalg.solve(received, window.T @ targets)
    return solved @ linalg.eigh(targets.T @ window @ solved)[1][:, -1]


@pytest.mark.parametrize("method", ["mssnr", "mssnr-unt", "mmse", "sym-mmse"])
@pytest.mark.parametrize(("taps", "symmetric", "prefix"), [(32, False, 32), (15, True, 31), (5, False, 140)])
def test_the_fast_search_equals_the_plain_one_at_every_delay(method, taps, symmetric, prefix):
    response = built_in_line("csa4").response[:512]
    line = line_from_response(load_scenario(None, {"link.prefix": prefix}), response)
    problem, matrix = (
        Problem(line, Teq(taps=taps, symmetric=symmetric)),
        linalg.convolution_matrix(response, taps),
    )
    delays, basis = range(len(matrix) - prefix), mirror_pairs(taps) if symmetric else np.eye(taps)
    search = mmse_filters if "mmse" in method else shortening_filters
    for delay, v in zip(delays, search(problem, delays, method in ("sym-mmse", "mssnr-unt")), strict=True):
        fast, slow = problem.basis @ v, basis @ plain(method, line, matrix, basis, delay)
        assert abs(fast @ slow) > (1 - 1e-7) * linalg.norm(fast) * linalg.norm(slow), delay


def test_the_three_ways_to_a_and_b_agree_even_deep_in_the_tail():
    response = np.random.default_rng(0).normal(size=60) * np.exp(-np.arange(60) / 3)
    ways = [way(response, 6, 4, Tally()) for way in (brute_force, along_diagonals, along_delays)]
    for (a, b), *others in zip(*ways, strict=True):
        for other_a, other_b in others:
            assert np.abs(other_a - a).max() < 1e-14
            assert np.abs(other_b - b).max() < 1e-9 * np.abs(b).max()


def test_the_counts_follow_the_sizes():
    taps, prefix, delays, tally = 6, 4, 61, Tally()
    assert len(list(along_delays(np.ones(60), taps, prefix, tally))) == delays
    first, each = taps * (taps + prefix), 2 * (taps - 1) + prefix + 1
    assert (tally.macs, tally.adds) == (60 * taps + first + (delays - 1) * each, delays * taps**2)


def test_the_tracker_leaves_a_start_that_is_the_wrong_eigenvector_and_gains_from_a_good_one():
    tracker, cost = Tracker(np.eye(4)[1]), np.diag([3.0, 1.02, 1.0, 2.0])
    assert tracker.follow(cost, np.eye(4), 1.0)
    assert np.abs(tracker.v) == pytest.approx([0, 0, 1, 0], abs=1e-7)
    cold = tracker.steps
    assert tracker.follow(cost, np.eye(4), 1.0)
    assert tracker.steps - cold < cold
