import shutil
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fxmodel import Rounding, load_scenario, read_golden
from fxmodel.jobs.golden import write_cases
from fxmodel.vectors.cases import golden_cases
from fxmodel.vectors.replay import replay
from tests import reference
from tests.support import COMMITTED, calibrator_for, edit_stream, flip_lsb

NAMES = ["full_scale", "impulse", "most_negative", "random", "ties", "traffic", "twiddle_ties"]


@pytest.fixture(scope="module")
def cases():
    calibrator = calibrator_for("csa4")
    settings = calibrator.set_up(load_scenario().receiver).settings
    return {case.name: case.traces for case in golden_cases(calibrator.design.line, settings, 3, 1)}


def sums(traces):
    return np.convolve(traces.teq_in, traces.settings.teq.coefficients)[: traces.teq_in.size]


def test_the_committed_set_replays_through_the_model():
    cases = read_golden(COMMITTED)
    assert [case.name for case in cases] == sorted([*NAMES, "merry", "preset"])
    assert [replay(case) for case in cases] == [[]] * 9


@pytest.mark.parametrize("name", NAMES)
def test_the_committed_set_matches_python_integers(name):
    (case,) = read_golden(COMMITTED / name)
    streams, settings = {key: words.tolist() for key, words in case.streams.items()}, case.receiver
    teq = reference.teq(settings.teq, streams["teq_in"])
    assert teq == list(zip(streams["teq_out"], streams["teq_overflow"], strict=True))
    start = settings.prefix.delay + 8
    assert streams["fft_in"][:128] == streams["teq_out"][start : start + 128]
    tones = reference.Fft(settings.fft)(streams["fft_in"][:128])
    assert np.transpose(tones).tolist() == [streams["fft_out_re"][:64], streams["fft_out_im"][:64]]
    equalised = np.array(reference.feq(settings.feq, tones))[..., 0]
    assert equalised.T.tolist() == [streams["feq_out_re"][:64], streams["feq_out_im"][:64]]


def test_replay_names_a_wrong_bit_behind_the_teq(case_copy):
    edit_stream(case_copy, "feq_out_re", flip_lsb(20))
    (problem,) = replay(read_golden(case_copy)[0])
    assert "case traffic, feq_out_re, sample 20" in problem


def test_the_committed_trajectory_matches_python_integers():
    (case,) = read_golden(COMMITTED / "merry")
    errors, registers, outputs = reference.merry(case.receiver, case.streams["teq_in"].tolist())
    assert case.streams["merry_error"].tolist() == errors
    assert case.streams["merry_register"].reshape(8, 8).tolist() == registers
    assert case.streams["teq_out"].tolist() == outputs
    assert len({tuple(row) for row in case.streams["merry_coef"].reshape(8, 8).tolist()}) > 4


@pytest.mark.parametrize(
    ("case", "stream"), [("merry", "merry_register"), ("preset", "phase_im"), ("preset", "gain")]
)
def test_replay_names_a_wrong_bit_in_the_start_up(case, stream, tmp_path):
    folder = shutil.copytree(COMMITTED / case, tmp_path / case)
    edit_stream(folder, stream, flip_lsb(20))
    (problem,) = replay(read_golden(folder)[0])
    assert f"{stream}, sample 20" in problem


def test_every_case_reaches_the_feq(cases):
    symbols = {name: len(traces.feq_out) for name, traces in cases.items()}
    assert (sorted(symbols), min(symbols.values()), symbols["traffic"]) == (NAMES, 1, 3)


def test_the_impulse_shows_each_tap(cases):
    traces = cases["impulse"]
    assert traces.teq_out[:16].tolist() == list(traces.settings.teq.coefficients)
    assert len(set(traces.teq_out[:8])) == 8


def test_full_scale_reaches_the_largest_sum_both_ways(cases):
    traces = cases["full_scale"]
    taps = np.array(traces.settings.teq.coefficients)
    assert sums(traces).max() == np.maximum(8191 * taps, -8192 * taps).sum()
    assert sums(traces).min() == np.minimum(8191 * taps, -8192 * taps).sum()
    assert (traces.teq_out.min(), traces.teq_out.max()) == (-(2**17), 2**17 - 1)


def test_full_scale_meets_both_sides_of_each_limit(cases):
    step = 1 << cases["full_scale"].settings.teq.shift
    edges = {(2 * end + halves) * step // 2 for end in (2**17 - 1, -(2**17)) for halves in range(-2, 3)}
    assert {edge + nudge for edge in edges for nudge in (-1, 0, 1)} <= set(sums(cases["full_scale"]).tolist())


def test_most_negative_needs_the_sums_top_bit(cases):
    assert sums(cases["most_negative"]).max() == 16 * 8192 * 2048


def test_ties_come_with_both_signs_and_parities_and_their_neighbours(cases):
    step = 1 << cases["ties"].settings.teq.shift
    found = set(sums(cases["ties"]).tolist())
    assert {n * step // 2 + nudge for n in (-3, -1, 1, 3) for nudge in (-1, 0, 1)} <= found


def test_random_outputs_both_overflow_and_fit(cases):
    assert 0.02 < cases["random"].teq_overflow.mean() < 0.5


def in_mode(settings, block, mode):
    part = getattr(settings, block)
    part = (
        replace(part, rounding=mode)
        if block == "merry"
        else replace(part, out=replace(part.out, rounding=mode))
    )
    return replace(settings, **{block: part})


@pytest.mark.parametrize("own", Rounding)
@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("csa4", {}),
        ("adsl-up", {}),
        ("adsl-up", {"bits.teq_coef": 3, "bits.teq_out": 12, "bits.fft": 17, "bits.feq_out": 15}),
        ("adsl-up", {"bits.fft": 26, "scaling.fft_schedule": [0] * 7}),
    ],
)
def test_a_set_tells_each_blocks_rounding_from_every_other(name, keys, own, tmp_path):
    modes = {f"rounding.{node}": own for node in ("teq_out", "fft", "feq_out", "merry_coef")}
    write_cases(load_scenario(name, keys | modes | {"golden.symbols": 1}), [calibrator_for(name)], tmp_path)
    cases = read_golden(tmp_path)
    unnoticed = [
        (block, mode.value)
        for block, mode in product(("teq", "fft", "feq", "merry"), set(Rounding) - {own})
        if not any(
            replay(replace(case, receiver=in_mode(case.receiver, block, mode)))
            for case in cases
            if getattr(case.receiver, block) and case.name != "preset"
        )
    ]
    assert unnoticed == []
