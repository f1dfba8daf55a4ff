from dataclasses import replace

import numpy as np
import pytest

from fxmodel import (
    AdcSettings,
    FeqSettings,
    FftSettings,
    InputError,
    Merry,
    MerrySettings,
    Node,
    PrefixSettings,
    Receiver,
    ReceiverSettings,
    TeqSettings,
)
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.fixed.twin import twin_merry
from tests import reference
from tests.support import random_codes, random_node, random_teq

TEQ, FRAMING = TeqSettings((0,) * 6, 12, 14, 9, Node(18), symmetric=True), PrefixSettings(64, 8, 3)
SPIKE = MerrySettings(
    (0, 0, 2**27 - 1), 28, step_exponent=-1, floor=1000, gear_start=100, gear_symbols=20, gears=3
)


def random_receiver(rng):
    teq, node = random_teq(rng, 24, 22), random_node(rng, 2, 28)
    start = random_codes(rng, node.bits, len(teq.stored_coefficients)) >> rng.integers(3)
    step, floor, *gears = rng.integers([-4, 0, 0, 1, 0], [5, 1 << teq.in_bits, 6, 4, 5]).tolist()
    return ReceiverSettings(
        AdcSettings(1.0, Node(teq.in_bits)),
        teq,
        PrefixSettings(64, *rng.integers([1, 0], [20, 100]).tolist()),
        FftSettings(64, teq.out.bits, 0, (1,) * 6, 8, Node(12)),
        FeqSettings((1,) * 32, (0,) * 32, (0,) * 32, 4, 12, Node(12)),
        MerrySettings(tuple(start), node.bits, node.rounding, step, floor, *gears),
    )


@pytest.mark.parametrize("seed", range(40))
def test_matches_python_integers_in_any_chunks(seed):
    rng = np.random.default_rng(seed)
    settings = random_receiver(rng)
    samples = random_codes(rng, settings.teq.in_bits, 900) >> rng.integers(settings.teq.in_bits) * (seed % 2)
    receiver = Receiver(settings)
    parts = [
        receiver.process(chunk) for chunk in np.split(samples, [0, 1, *np.sort(rng.integers(1, 900, 8))])
    ]
    errors, registers, outputs = reference.merry(settings, samples.tolist())
    assert np.concatenate([part.merry.errors for part in parts]).tolist() == errors
    assert np.concatenate([part.merry.registers for part in parts]).tolist() == registers
    assert np.concatenate([part.teq_out for part in parts]).tolist() == outputs


def test_a_wide_register_follows_the_floating_point_twin_and_keeps_its_norm():
    codes = np.convolve(random_codes(np.random.default_rng(0), 11, 72 * 200), [2, 3, 1])
    fixed = Merry(SPIKE, TEQ, FRAMING).process(codes).registers / 2**27
    u = MismatchTaker(FRAMING, 6, symmetric=True).process(codes.astype(float))
    assert fixed == pytest.approx(twin_merry(SPIKE, np.eye(3)[2], u)[0], abs=1e-4)
    assert np.linalg.norm(fixed[-30:], axis=1) == pytest.approx(1, abs=5e-3)
    assert np.abs(fixed[-1] - np.eye(3)[2]).max() > 0.3


def test_frozen_it_still_measures_and_on_silence_it_holds():
    merry = Merry(SPIKE, TEQ, FRAMING)
    assert set(map(tuple, merry.process(np.zeros(720, int)).registers)) == {SPIKE.start}
    merry.frozen = True
    trajectory = merry.process(random_codes(np.random.default_rng(0), 14, 720))
    assert set(map(tuple, trajectory.registers)) == {SPIKE.start}
    assert trajectory.errors.any()


@pytest.mark.parametrize(
    ("merry", "teq", "prefix", "message"),
    [
        (replace(SPIKE, start=(1, 2)), TEQ, FRAMING, "needs 3 words"),
        (SPIKE, TEQ, PrefixSettings(64, 0, 0), "prefix is 0"),
        (replace(SPIKE, bits=32), TEQ, FRAMING, "norm would need"),
        (SPIKE, replace(TEQ, in_bits=28), FRAMING, "update would need"),
    ],
)
def test_what_it_cannot_do_exactly_is_refused(merry, teq, prefix, message):
    with pytest.raises(InputError, match=message):
        Merry(merry, teq, prefix)
