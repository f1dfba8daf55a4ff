import numpy as np
import pytest
from scipy import signal
from scipy.io import savemat

from fxmodel import InputError, design_teq, load_scenario
from fxmodel.line.build import build_binder, build_line
from fxmodel.line.loading import to_db
from fxmodel.line.sinr import tone_gains
from fxmodel.line.traffic import Traffic
from tests.support import SMALL, binder_file

SYMBOLS = 6000


def simulated(responses, matrix, delays, noise_rms, phases=1):
    """A link written out in full: the points sent and the bins received, as [symbol, tone, line]."""
    rng, count = np.random.default_rng(0), len(responses)
    sent = (rng.choice([-1, 1], (SYMBOLS, 29, count, 2)) @ [1, 1j]) / np.sqrt(2)
    bins = np.zeros((SYMBOLS, 33, count), complex)
    bins[:, 3:32] = sent * np.sqrt(1e-4 * 2.208e6 / 2)
    body = np.fft.irfft(bins, axis=1, norm="ortho")
    x = np.concatenate([body[:, -5:], body], axis=1).reshape(-1, count).T
    size = x.shape[1]
    fast = [
        sum(signal.upfirdn(h, xt, up=phases)[: size * phases] for h, xt in zip(row, x, strict=True))
        for row in responses
    ]
    fast = np.array(fast) + noise_rms * rng.normal(size=(count, size * phases))
    inputs = fast.reshape(count, size, phases).transpose(2, 0, 1).reshape(-1, size)
    heard = []
    for row, delay in zip(matrix, delays, strict=True):
        y = sum(np.convolve(w, r)[:size] for w, r in zip(row, inputs, strict=True))
        heard.append(np.fft.rfft(y[delay : delay + 69 * (SYMBOLS - 1)].reshape(-1, 69)[:, 5:])[:, 3:32])
    return sent[3:-1], np.stack(heard, axis=2)[3:]


def fitted_snr(sent, heard):
    """Unbiased, behind the least-squares mix of the columns of `heard`."""
    errors = [np.linalg.lstsq(heard[:, k], sent[:, k])[1][0] / len(sent) for k in range(sent.shape[1])]
    return 1 / np.array(errors) - 1


@pytest.mark.parametrize(
    ("lines", "keys"),
    [
        (2, {"teq.method": "uncdc-zxc"}),
        (3, {"teq.method": "onc", "teq.symmetric": True}),
        (3, {"teq.method": "diagonal"}),
        (2, {"teq.method": "uncdc", "link.vectoring": True}),
        (3, {"teq.method": "diagonal", "link.vectoring": True}),
        (1, {"teq.method": "eigenfilter", "link.oversampling": 2}),
        (1, {"teq.method": "max-rate", "link.oversampling": 3, "teq.symmetric": True}),
        (2, {"teq.method": "uncdc-zxc", "link.oversampling": 2}),
    ],
)
def test_the_exact_sinr_is_that_of_a_simulated_link(lines, keys, tmp_path):
    responses, phases = binder_file(tmp_path / "h.npy", lines), keys.get("link.oversampling", 1)
    keys = {
        "channel.file": tmp_path / "h.npy",
        "noise.awgn_dbm_hz": -115,
        "teq.taps": 5,
        "teq.symmetric": False,
    } | keys
    result = design_teq(load_scenario(None, SMALL | keys)).to_dict()
    delays = [line["delay"] for line in result["lines"]]
    sent, heard = simulated(
        responses, result["taps"], delays, np.sqrt(10**-11.5 * phases * 2.208e6 / 2), phases
    )
    for line, exact in enumerate(result["snr_db"]):
        snr = fitted_snr(sent[..., line], heard if result["vectoring"] else heard[..., [line]])
        # Far below 0 dB, a fit on so few symbols is itself uncertain.
        assert np.abs(to_db(snr) - exact)[np.array(exact) > 0].max() < 0.35
    assert result["vectoring"] == ("link.vectoring" in keys)


def test_a_faster_adc_sees_the_same_line_between_the_samples():
    keys = {"noise.next_disturbers": 10, "channel.splitter_hz": 2e4}
    slow, fast = (build_line(load_scenario("csa6", keys | {"link.oversampling": k}).line) for k in (1, 2))
    assert fast.response[60:600:2] == pytest.approx(slow.response[30:300], abs=1e-5 * slow.response.max())
    noise = slow.noise_autocorrelation
    assert fast.noise_autocorrelation[:40:2] == pytest.approx(noise[:20], abs=2e-3 * noise[0])


def test_crosstalk_is_causal_and_follows_the_fext_law():
    binder = build_binder(load_scenario("gfast-2x2").line)
    line, (direct, coupled) = binder.apart[0], binder.responses[0]
    low = line.tones < 400
    ratio = to_db(np.abs(tone_gains(line, coupled) / tone_gains(line, direct)) ** 2)[low]
    law = to_db(8e-20 * 49**-0.6 * 600 / 0.3048 * (line.tones[low] * 51750.0) ** 2)
    assert np.ptp(ratio - law) < 0.1
    assert -6 < np.mean(ratio - law) < 0
    before_the_wave = int(0.9 * np.abs(direct).argmax())
    assert np.sum(coupled[:before_the_wave] ** 2) < 1e-6 * np.sum(coupled**2)


def test_every_line_of_a_binder_sees_the_same_traffic():
    binder = build_binder(load_scenario("adsl-up", {"channel.lines": 3}).line)
    sent, heard = zip(*(Traffic(line, 1).send(3) for line in binder.together), strict=True)
    assert np.array_equal(heard[0], heard[2])
    assert not np.array_equal(sent[0], sent[2])


def test_the_second_pass_moves_power_to_the_live_tones_within_the_mask():
    keys = {"teq.delay": 608, "channel.lines": 1}
    once, twice = (
        design_teq(load_scenario("gfast-2x2", keys | {"link.reallocate": on})).lines[0]
        for on in (False, True)
    )
    assert twice.line.tones.tolist() == once.line.tones[once.sinr >= 10**1.16].tolist()
    before, after = (design.line.tone_power / (211.968e6 / 2) for design in (once, twice))
    assert before.sum() * 51750 == pytest.approx(10**0.8)
    assert before[100] < after[100] <= 10**-6.5 * (1 + 1e-12)
    assert after.sum() * 51750 <= 10**0.8 * (1 + 1e-12)
    assert twice.loaded_bps > once.loaded_bps


def test_a_binder_comes_from_matlab_too(tmp_path):
    responses = binder_file(tmp_path / "h.npy", 2)
    savemat(tmp_path / "h.mat", {"h": responses})
    assert np.array_equal(
        build_binder(load_scenario(None, {"channel.file": tmp_path / "h.mat"}).line).responses, responses
    )


@pytest.mark.parametrize(
    ("shape", "keys", "message"),
    [
        ((2, 3, 9), {}, "receiver, transmitter, tap"),
        ((25, 25, 2), {}, "the limit is 24"),
        ((17, 17, 2), {"teq.method": "onc"}, "272 for each output.*the method diagonal"),
        ((2, 2, 9), {"channel.lines": 3}, "has 2 lines"),
        ((2, 2, 9), {"teq.method": "merry"}, "merry takes one line"),
    ],
)
def test_what_cannot_be_done_is_refused(shape, keys, message, tmp_path):
    np.save(tmp_path / "h.npy", np.ones(shape))
    with pytest.raises(InputError, match=message):
        design_teq(load_scenario(None, {"channel.file": tmp_path / "h.npy"} | keys))
