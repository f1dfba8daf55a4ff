"""The exported training, through a cable and a scope that share no code with the product."""

import json
from functools import cache

import numpy as np
import pytest
from scipy import interpolate, signal
from typer.testing import CliRunner

import fxmodel
from fxmodel import InputError, InputWarning, StartupError, adapt_on_recording, load_scenario
from fxmodel.cli.main import app
from fxmodel.line.loading import rate_bps
from fxmodel.line.sinr import exact_sinr
from fxmodel.vectors.replay import replay

SMALL = {"teq.taps": 6, "teq.symmetric": False}
# Three poles, an echo and 20 samples of delay.
CABLE = signal.lfilter(
    [0, 3e-3, 2e-3, -1e-3], np.poly([0.85, 0.5 + 0.3j, 0.5 - 0.3j]).real, np.eye(1, 256, 20)[0]
)


@pytest.fixture(scope="module")
def heard(tmp_path_factory):
    """Two passes of the training, with white noise of -120 dBm/Hz."""

    @cache
    def through_cable(profile):
        folder = tmp_path_factory.mktemp("training")
        quick = {"teq.method": "mssnr", "golden.symbols": 1}
        fxmodel.export(profile, folder, overrides=quick, formats=["training"])
        sent, rate = (
            np.tile(np.load(folder / "training.npy"), 2),
            load_scenario(profile).link.resolved.sample_rate,
        )
        noise = np.random.default_rng(5).standard_normal(sent.size) * np.sqrt(1e-12 * rate / 2)
        return signal.oaconvolve(sent.astype(float), CABLE)[: sent.size] + noise

    return through_cable


def trained(samples, folder, out=None):
    np.save(folder / "scope.npy", samples)
    return adapt_on_recording(folder / "scope.npy", load_scenario("adsl-up", SMALL), out)


@pytest.mark.parametrize(
    ("profile", "keys", "start", "level"),
    [
        ("adsl-up", SMALL, 130_001, 1e-9),
        pytest.param("adsl-up", SMALL, 200_000, 1e12, marks=pytest.mark.slow),
        pytest.param("adsl-down", {}, 12_345, 3, marks=pytest.mark.slow),
    ],
)
def test_it_trains_to_the_channels_max_rate_design(profile, keys, start, level, heard, tmp_path, recwarn):
    np.save(tmp_path / "h.npy", CABLE)
    np.save(tmp_path / "scope.npy", level * (heard(profile)[start:] + 0.01))
    known = fxmodel.design_teq(
        load_scenario(profile, keys | {"channel.file": tmp_path / "h.npy", "noise.awgn_dbm_hz": -120})
    )
    found, link = adapt_on_recording(tmp_path / "scope.npy", load_scenario(profile, keys)), known.line.link
    # Where MEDLEY began in the pass that was used.
    length, medley = heard(profile).size // 2, 1216 * link.fft_size
    delay = (found.settings.prefix.delay + start - medley - length * (start > medley)) % link.period
    sinr = exact_sinr(known.line, np.array(found.settings.teq.coefficients, float), delay)
    print(f"share {100 * rate_bps(known.line, sinr) / known.rate_bps:.2f}")
    assert rate_bps(known.line, sinr) >= 0.985 * known.rate_bps
    assert found.to_dict()["rate_bps"] == pytest.approx(rate_bps(known.line, sinr), rel=0.02)
    assert (abs(found.clock.ppm) < 0.1, [w for w in recwarn if "clock" in str(w.message)]) == (True, [])


@pytest.mark.slow
def test_the_command_gives_the_tables_and_a_golden_set(heard, tmp_path):
    np.savetxt(tmp_path / "scope.csv", np.rint(heard("adsl-up")[:500_000] * 2e4), "%d")
    sets = [f"--set={key}={str(value).lower()}" for key, value in SMALL.items()]
    command = [
        "adapt",
        "adsl-up",
        *sets,
        f"--capture={tmp_path / 'scope.csv'}",
        f"--out={tmp_path}",
        "--json",
    ]
    result = json.loads(CliRunner().invoke(app, command).stdout)
    assert len(result["snr_db"]) == len(result["loaded_bits"]) == 25
    startup, traffic = fxmodel.read_golden(result["golden"])
    assert (replay(startup), replay(traffic)) == ([], [])
    assert list(traffic.receiver.feq.real) == result["feq"]["real"]
    points = np.abs(traffic.streams["feq_out_re"].reshape(-1, 64)[1:, 7:32]) / 2**13
    assert points == pytest.approx(0.707, abs=0.1)
    assert "ppm" in (tmp_path / "adapt.html").read_text()


@pytest.mark.parametrize("ppm", [-0.2, 40])
def test_clocks_that_are_not_locked_are_measured_and_warned_of(ppm, heard, tmp_path):
    fine = signal.resample_poly(heard("adsl-up")[:420_000], 4, 1, window=("kaiser", 12))
    drifting = interpolate.make_interp_spline(np.arange(fine.size), fine)(
        np.arange(419_000) * 4 * (1 + ppm * 1e-6)
    )
    with pytest.warns(InputWarning, match=rf"differ by {ppm}\d* ppm"):
        try:
            trained(drifting, tmp_path)
        except StartupError:
            assert abs(ppm) > 1


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        (lambda x: x[:1000], "too short: it holds 1000 samples"),
        (lambda x: x[:300_000], "too short: it ends .* samples too soon"),
        (lambda x: x[200_000:500_000], "too short: it ends during REVERB"),
        (lambda x: x[143_000:430_000], "too short: it holds only"),
        (lambda x: np.random.default_rng(0).standard_normal(x.size), "holds no training"),
        (lambda x: 0 * x, "holds no training"),
        (lambda x: np.sin(np.arange(x.size)), "holds no training"),
        (lambda x: signal.resample_poly(x, 5, 4), "holds no training"),
    ],
)
def test_what_cannot_be_trained_on_says_why_and_writes_nothing(cut, message, heard, tmp_path):
    with pytest.raises(InputError, match=f"scope.npy: it (is )?{message}"):
        trained(cut(heard("adsl-up")), tmp_path, tmp_path / "out")
    assert not (tmp_path / "out").exists()
