"""The solver's kernels against Python integers."""

import math

import numpy as np
import pytest

from fxmodel.fixed.solver import words
from fxmodel.fixed.solver.factors import Givens
from fxmodel.fixed.solver.shortening import Rows, shorten
from tests.fixed.solver_reference import Reference, nearest_root
from tests.support import LONG, random_codes


def test_the_root_is_the_nearest_on_both_sides_of_every_kind_of_edge():
    roots = [*range(40), *(2**n + d for n in range(6, 32) for d in (-1, 0, 1)), math.isqrt(2**63) - 1]
    for value in (max(0, r * r + d) for r in roots for d in (-1, 0, r, r + 1)):
        assert words.root(value) == nearest_root(value), value


def random_rows(rng, bits, count, size):
    """Full scale, or falling away by any number of bits, or with columns that are all but equal."""
    top = 2 ** (bits - 1) - 1
    rows = random_codes(rng, bits, (count, size))
    if rng.random() < 0.3:
        rows = rows[:, :1] + (rows >> rng.integers(bits))
    if rng.random() < 0.5:
        rows >>= np.sort(rng.integers(0, bits, (count, 1)), axis=0)
    return Rows(rows.clip(-top, top), int(rng.integers(-40, 4) if rng.random() < 0.5 else 0))


@pytest.mark.parametrize("solver", ["cholesky", "qr"])
def test_words_failures_and_multiplies_are_those_of_the_reference(solver):
    rng, outcomes = np.random.default_rng(1), []
    for case in range(1000 if LONG else 40):
        bits, size = (32, 2, 16, int(rng.integers(3, 32)))[case % 4], int(rng.integers(1, 6))
        channel, *noises = (
            random_rows(rng, bits, rng.integers(6, 16), size) for _ in range(rng.integers(1, 4))
        )
        start, window, delays = np.eye(size, dtype=np.int64)[size // 2], int(rng.integers(1, 5)), range(1, 4)
        found = {each.delay: each for each in shorten(solver, bits, channel, noises, window, delays, start)}
        plain = [(rows.tolist(), exponent) for rows, exponent in (channel, *noises)]
        for delay in delays:
            reference = Reference(bits)
            expected = reference.design(solver, plain[0], plain[1:], window, delay, start.tolist())
            outcomes.append(expected is None)
            assert (found[delay].words.tolist() if delay in found else None) == expected, (case, delay)
            if expected:
                assert found[delay].factor_multiplies + found[delay].vector_multiplies == reference.multiplies
    assert 0 < sum(outcomes) < len(outcomes) / 2


def test_the_triangle_is_lapacks_to_a_few_last_places():
    rows = np.random.default_rng(2).integers(-30000, 30000, (50, 6))
    found, exponents, _ = Givens.empty(6, 16).with_rows(rows, 0).triangle
    exact = np.linalg.qr(rows, "r")
    exact *= np.sign(exact.diagonal())[:, None] / 2.0 ** exponents[:, None]
    assert np.abs(found - exact).max() < 8
