import json

import numpy as np
import pytest

from fxmodel import InputError, InputWarning, load_scenario
from fxmodel.files.read.response import read_channel, read_psd
from fxmodel.line.build import build_line
from fxmodel.line.sinr import isi_free_snr
from tests.evidence.hlog import designs
from tests.support import slow_after

TONES = np.arange(256)
# Both of its zeros lie inside the unit circle, so its gain decides it.
MINIMUM_PHASE = np.array([0.02, 0.012, 0.004])
HLOG = 20 * np.log10(np.abs(np.fft.rfft(MINIMUM_PHASE, 512)))[:256]


def report(path, quantity, levels):
    rows = "".join(f"{tone:5}\t{level:.4f}\r\n" for tone, level in enumerate(levels))
    path.write_text(
        f"> info --{quantity}\nStatus: Showtime\nRate = 7616 Kbps\n\nTone number  {quantity}\n{rows}> "
    )
    return path


def line_of(path, **keys):
    return build_line(load_scenario(None, {"channel.file": path} | keys).line)


@pytest.mark.parametrize(
    "text",
    [
        "Tone number   Hlog\n0 -96.0000\n1 -20.5\n2 -21.0\n3 -22.5\n",
        "Hlog,Tone\n-96,0\n-20.5,1\n-21,2\n-22.5,3\n",
        "Tone;Hlog [dB]\n0;-96,3\n1;-20,5\n2;-21\n3;-22,5\n",
        "bin,QLN,Hlog\n0,-140,n/a\n1,-140,-20.5\n2,-140,-21\n3,-140,-22.5\n",
        "Tone QLN\n0 -140\n1 -141\n\nTone Hlog\n0 -96\n1 -20.5\n2 -21\n3 -22.5\nTone SNR\n0 40\n",
        'nReturn=0 nDirection=1 nNumData=4 nGroupSize=1 nFormat=(nToneIndex(dec),nHlog(hex)) nData="\n'
        '(0,03ff) (1,0109) (2,010e) (3,011d)"',
        json.dumps({"hlog": {"downstream": {"groupsize": 1, "data": [None, -20.5, -21, -22.5]}}}),
        "> adsl status hlog\nGroupSize: 1 1\nNumData: 1 4\nUS:\nbin=0: -5\n"
        "DS:\nbin=0: -96.3, -20.5\nbin=2: -21, -22.5",
    ],
)
def test_layouts_of_the_same_hlog(text, tmp_path):
    (tmp_path / "r.txt").write_text(text)
    found = read_channel(tmp_path / "r.txt", 2.208e6, 100)
    assert found.hertz.tolist() == [0, 4312.5, 8625, 12937.5]
    assert found.levels == pytest.approx([np.nan, -20.5, -21, -22.5], nan_ok=True)


def test_minimum_phase_is_taken_whatever_the_lines_own(tmp_path):
    with pytest.warns(InputWarning, match="minimum phase is taken.* 0 of the 223 used tones"):
        response = line_of(report(tmp_path / "r.txt", "Hlog", HLOG)).response
    assert response[:3] == pytest.approx(MINIMUM_PHASE, rel=0.02)
    assert np.abs(response[3:]).max(initial=0) < 2e-4


@pytest.mark.parametrize(("group", "gaps", "count"), [(1, [64, *range(100, 120)], 21), (4, [], 0)])
def test_tones_that_are_not_measured_are_bridged_and_counted(group, gaps, count, tmp_path):
    levels = np.where((TONES < 32) | np.isin(TONES, gaps), -96, HLOG.round(1)[TONES // group * group])
    with pytest.warns(InputWarning, match=f" {count} of the 223 used tones are not measured"):
        line = line_of(report(tmp_path / "r.txt", "Hlog", levels))
    # -40 dBm/Hz is sent, and the noise is -140.
    assert 10 * np.log10(isi_free_snr(line)) == pytest.approx(100 + HLOG[33:], abs=0.2)


def test_beyond_the_measured_band_the_gain_goes_on_by_rule(tmp_path):
    levels = np.where((TONES < 50) | (TONES > 220), -96, (-20 - TONES / 6).round(1))
    with pytest.warns(InputWarning, match="52 of them beyond the measured band"):
        line = line_of(report(tmp_path / "r.txt", "Hlog", levels))
    assert 10 * np.log10(isi_free_snr(line)) == pytest.approx(80 - np.maximum(line.tones, 50) / 6, abs=0.5)


def test_qln_is_the_noise_on_each_tone(tmp_path):
    (tmp_path / "h.txt").write_text("0.01")
    levels = np.where((TONES < 33) | (TONES == 90), -160, -120 - TONES / 16)
    with pytest.warns(InputWarning, match="QLN.* 1 of the 223"):
        line = line_of(tmp_path / "h.txt", **{"noise.file": report(tmp_path / "r.txt", "QLN", levels)})
    assert 10 * np.log10(isi_free_snr(line)) == pytest.approx(40 + line.tones / 16, abs=0.1)


@pytest.mark.parametrize(
    ("quantity", "levels", "message"),
    [
        ("SNR", HLOG, "no table of Hlog"),
        ("QLN", HLOG - 100, "no table of Hlog"),
        ("Hlog", -HLOG, "is no Hlog, which is at most 6 dB"),
        ("Hlog", HLOG[:100], "covers"),
        ("Hlog", np.where(TONES < 100, HLOG, -96), "only 67 of the 223 used tones, from 33 to 99"),
    ],
)
def test_a_report_that_does_not_fit_is_refused(quantity, levels, message, tmp_path):
    with pytest.raises(InputError, match=message):
        line_of(report(tmp_path / "r.txt", quantity, levels))


def test_hlog_is_no_noise(tmp_path):
    with pytest.raises(InputError, match="no table of QLN"):
        read_psd(report(tmp_path / "r.txt", "Hlog", HLOG))


@pytest.mark.filterwarnings("ignore::fxmodel.InputWarning")
@pytest.mark.parametrize("loop", slow_after(1, [3, 1, 2, 4, 5, 6, 7, 8]))
def test_a_loops_hlog_gives_nearly_the_loops_rate(loop, tmp_path):
    true, *reported = designs(loop, tmp_path)
    assert [each["rate_bps"] for each in reported] == pytest.approx([true["rate_bps"]] * 2, rel=0.01)
