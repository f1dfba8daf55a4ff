import tracemalloc
import wave

import numpy as np
import pytest
from scipy.io import savemat

from fxmodel import InputError, InputWarning, Receiver, load_scenario, read_golden, write_golden
from fxmodel.files.golden import write_case
from fxmodel.vectors.capture import capture_traces
from fxmodel.vectors.replay import replay
from tests.support import COMMITTED

SETTINGS = read_golden(COMMITTED / "traffic")[0].receiver
CODES = np.append([-8192, 8191], np.random.default_rng(0).integers(-3000, 3000, 20_000))


def wav(path, words, rate=552_000, width=2):
    with wave.open(str(path), "wb") as file:
        file.setparams((words.shape[1] if words.ndim > 1 else 1, width, rate, 0, "NONE", ""))
        file.writeframes(words.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :width].tobytes())


def codes_of(path, **keys):
    scenario = load_scenario("adsl-up", {f"capture.{key}": value for key, value in keys.items()})
    return np.concatenate([traces.teq_in for traces in capture_traces(scenario, path, SETTINGS)])


TIMES = np.arange(CODES.size) / 552e3


@pytest.mark.filterwarnings("error::fxmodel.InputWarning")
@pytest.mark.parametrize(
    ("name", "write", "keys"),
    [
        ("x.txt", lambda p: np.savetxt(p, CODES, "%d", header="ADC", encoding="utf-16"), {}),
        ("x.txt", lambda p: np.savetxt(p, [CODES], "%d", delimiter=","), {}),
        (
            "x.csv",
            lambda p: np.savetxt(p, np.c_[TIMES, CODES], "%.8g", ";", header="Time [s];CH1", comments=""),
            {},
        ),
        (
            "x.csv",
            lambda p: np.savetxt(p, np.c_[CODES, -CODES, CODES * 0] / 4096, delimiter=","),
            {"column": 1, "full_scale": 2},
        ),
        ("x.hex", lambda p: np.savetxt(p, CODES & 0x3FFF, "%x"), {}),
        ("x.mem", lambda p: np.savetxt(p, CODES + 8192, "%04X"), {"offset_binary": True}),
        ("x.npy", lambda p: np.save(p, np.append([1, 2], CODES).astype(np.int16)[:, None]), {"skip": 2}),
        ("x.mat", lambda p: savemat(p, {"x": CODES * 1.0}), {}),
        ("x.bin", lambda p: CODES.astype(">i2").tofile(p), {"raw_type": "int16be"}),
        (
            "x.dat",
            lambda p: ((CODES + 8192) * 4).astype("<u2").tofile(p),
            {"raw_type": "int16le", "offset_binary": True, "shift": 2},
        ),
        ("x.wav", lambda p: wav(p, CODES), {}),
        ("x.wav", lambda p: wav(p, np.c_[CODES * 0, CODES << 10], width=3), {"column": 2, "shift": 10}),
    ],
)
def test_forms_of_the_same_samples(name, write, keys, tmp_path):
    write(tmp_path / name)
    assert codes_of(tmp_path / name, **keys).tolist() == CODES.tolist()


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        (
            "x.txt",
            lambda p: np.savetxt(p, np.append(CODES, 9000), "%d"),
            "line 20003: 9000 does not fit the 14-bit",
        ),
        ("x.txt", lambda p: np.savetxt(p, CODES / 8192.5), "line 1: .* set capture.full_scale"),
        ("x.txt", lambda p: np.savetxt(p, CODES[:50], "%d"), "holds 50 samples"),
        (
            "x.txt",
            lambda p: np.savetxt(p, np.delete(np.c_[TIMES, CODES], 1 << 14, 0)),
            "line 16385: uneven time",
        ),
        ("x.npy", lambda p: np.save(p, np.append(CODES, np.nan)), "row 20003: .* not a finite"),
        ("x.mat", lambda p: savemat(p, {"x": CODES, "fs": 1e6}), "sample rate is 1000000 Hz"),
        (
            "x.csv",
            lambda p: np.savetxt(p, np.c_[CODES, TIMES / 10], header="CH1 Time(s)"),
            "rate is 5520000 Hz",
        ),
        ("x.bin", lambda p: CODES.tofile(p), "set capture.raw_type"),
        ("x.wav", lambda p: wav(p, CODES, 48000), "sample rate is 48000 Hz"),
        ("x.wav", lambda p: wav(p, np.c_[CODES, CODES]), "set capture.column"),
        ("x.wav", lambda p: p.write_text("RIFF"), "not a WAV file"),
    ],
)
def test_what_is_wrong_is_refused(name, write, message, tmp_path):
    write(tmp_path / name)
    with pytest.raises(InputError, match=message):
        codes_of(tmp_path / name)


@pytest.mark.parametrize(
    ("codes", "message"), [(np.abs(CODES[2:]), "offset_binary"), (CODES[2:] * 2, "capture.shift")]
)
def test_codes_that_look_misread_get_a_warning(codes, message, tmp_path):
    np.save(tmp_path / "x.npy", codes)
    with pytest.warns(InputWarning, match=message):
        codes_of(tmp_path / "x.npy")


def test_a_capture_becomes_a_golden_case(tmp_path):
    np.savetxt(tmp_path / "<b>é x.txt", CODES, "%d")
    write_golden(load_scenario("adsl-up", {"capture.file": tmp_path / "<b>é x.txt"}), tmp_path / "set")
    (case,) = read_golden(tmp_path / "set" / "capture")
    assert (
        case.streams["feq_out_im"].tolist()
        == Receiver(case.receiver).process(CODES).feq_out[..., 1].ravel().tolist()
    )
    assert replay(case) == []


def test_ten_times_the_length_takes_no_more_memory(tmp_path):
    peaks = []
    for repeats in (10, 100):
        np.save(tmp_path / "x.npy", np.tile(CODES, repeats).astype(np.int16))
        tracemalloc.start()
        write_case(
            tmp_path / str(repeats),
            "",
            capture_traces(load_scenario("adsl-up"), tmp_path / "x.npy", SETTINGS),
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]
