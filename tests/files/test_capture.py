import gzip
import json
import tracemalloc
import wave

import numpy as np
import pytest
from scipy.io import savemat

from fxmodel import InputError, InputWarning, Receiver, load_scenario, read_golden, write_golden
from fxmodel.files.golden.sets import write_case
from fxmodel.scenario.profiles import PROFILES
from fxmodel.scenario.receiver_sections import Capture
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
    return np.concatenate(
        [traces.teq_in for traces in capture_traces(path, scenario.capture, scenario.link.resolved, SETTINGS)]
    )


def sigmf(path, words, datatype, header=b"", **stated):
    path.with_suffix(".sigmf-data").write_bytes(header + words.tobytes())
    whole = {f"core:{key}": value for key, value in ({"datatype": datatype} | stated).items()}
    segments = [{"core:sample_start": 0, "core:header_bytes": len(header)}]
    path.with_suffix(".sigmf-meta").write_text(json.dumps({"global": whole, "captures": segments}))


def rows(heading, row, codes=CODES[:400]):
    """`word` is the code in 14 bits, and `offset` in offset binary."""
    cells = ({"code": c, "word": c & 0x3FFF, "offset": c + 8192, "mv": c / 8.192} for c in codes.tolist())
    return heading + "".join(row.format(n=n, us=n / 0.552, **each) + "\n" for n, each in enumerate(cells))


TIMES = np.arange(CODES.size) / 552e3
ILA = "Sample in Buffer,Sample in Window,rx/adc[13:0],state[3:0]\nRadix - UNSIGNED,UNSIGNED,{},HEX\n"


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
        ("x.bin", lambda p: wav(p, CODES), {}),
        ("x.sigmf-data", lambda p: sigmf(p, CODES.astype(">i2"), "ri16_be", b"head", sample_rate=552e3), {}),
        (
            "x.sigmf-meta",
            lambda p: sigmf(p, np.c_[CODES * 0, CODES / 8192].astype("<f4"), "rf32_le", num_channels=2),
            {"column": 2, "full_scale": 1},
        ),
        ("x.wav", lambda p: wav(p, np.c_[CODES * 0, CODES << 10], width=3), {"column": 2, "shift": 10}),
    ],
)
def test_forms_of_the_same_samples(name, write, keys, tmp_path):
    write(tmp_path / name)
    assert codes_of(tmp_path / name, **keys).tolist() == CODES.tolist()


@pytest.mark.filterwarnings("error::fxmodel.InputWarning")
@pytest.mark.parametrize(
    ("heading", "row", "keys"),
    [
        ("Time;Ch B\n(us);(mV)\n", "{us:.4f};{mv:.4f}", {"full_scale": 1}),
        ("Vertical Units,mV\nSample Rate,552 kSa/s\nCH2\n", "{mv}", {"full_scale": 1}),
        ("CH2mV\n", "{mv}", {"full_scale": 1}),
        ("", "{word},{offset}", {"column": 2, "offset_binary": True}),
        (ILA.format("SIGNED"), "{n},{n},{code},c", {"column": 3}),
        (ILA.format("HEX"), "{n},{n},{word:04x},c", {"column": 3}),
        (ILA.format("BINARY"), "{n},{n},{word:014b},c", {"column": 3}),
        ("state,adc[13:0]\nRadix - HEX,HEX\n", "f,{offset:x}", {"column": 2, "offset_binary": True}),
        ("Data:\ntime unit: s, adc[13..0], busy, \n", "{n}, {word:04X}h, X, ", {"column": 2}),
    ],
)
def test_what_instruments_state_is_used(heading, row, keys, tmp_path):
    (tmp_path / "x.csv").write_text(rows(heading, row))
    assert codes_of(tmp_path / "x.csv", **keys).tolist() == CODES[:400].tolist()


def test_a_first_hex_word_may_look_like_a_heading(tmp_path):
    (tmp_path / "x.csv").write_text(
        rows("adc[13:0]\nRadix - HEX\n", "{word:x}", np.append(0xABC, CODES[:400]))
    )
    assert codes_of(tmp_path / "x.csv").tolist() == [0xABC, *CODES[:400]]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (rows("time unit: s, adc[13..0]\n-1, X\n", "{n}, {code}"), {}, "line 2: left out .* 1 in all"),
        (rows("n,adc,s_tvalid\n", "{n},{code},1") + "400,7,0", {"column": 2}, "valid is 0 in 1 rows"),
        (rows("", ",{n},{code}"), {"column": 2}, "the file's column 3"),
        (rows("Record Length,500\n", "{code}"), {}, "states 500 points, and holds 400"),
        (rows("Clock: 50 MHz\n", "{code}"), {}, "line 1: 'Clock: 50 MHz' is not applied"),
        (rows("adc[12:0]\n", "{code}", CODES[2:400]), {}, "its words have 13 bits"),
        (rows("mV\n", "{mv}", np.append(CODES[2:400], [9000] * 3)), {"full_scale": 1}, "3 of 401 .* clips"),
        (rows("", "{code}", np.append(CODES[:400], [8191] * 5)), {}, "7 of 405 .* is clipped"),
        (rows("", "{code}", np.append(CODES[2:400], [3001] * 9)), {}, "9 of 407 .* may be clipped"),
    ],
    ids=range(9),
)
def test_clipping_and_what_is_not_used_get_a_warning(text, keys, message, tmp_path):
    (tmp_path / "x.csv").write_text(text)
    with pytest.warns(InputWarning, match=message):
        codes_of(tmp_path / "x.csv", **keys)


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("x.raw", lambda p: wav(p, CODES), "WAV header"),
        ("x.npy", lambda p: np.save(p, CODES.astype("<i2")), ".npy header"),
        ("x.raw", lambda p: p.write_bytes(gzip.compress(CODES.tobytes())), "gzip"),
        ("x.raw", lambda p: p.write_text(rows("", "{code}")), "starts with text"),
        ("x.sigmf-data", lambda p: sigmf(p, CODES.astype(">i2"), "ri16_be"), "datatype is not int16le"),
    ],
)
def test_a_raw_type_does_not_override_what_the_file_says(name, write, message, tmp_path):
    write(tmp_path / name)
    with pytest.raises(InputError, match=message):
        codes_of(tmp_path / name, raw_type="int16le")


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        (
            "x.csv",
            lambda p: p.write_text(rows("Sampling rate: 1GSa/s\n", "{code}")),
            "1e.09 Hz, .* 552000 Hz",
        ),
        ("x.csv", lambda p: p.write_text(rows("CH1 (mV)\n", "{code}")), "set capture.full_scale"),
        ("x.csv", lambda p: p.write_text("n,adc\n0,5\n1,X\n2,6\n3,7"), "line 3: .* undefined"),
        ("x.sigmf-data", lambda p: sigmf(p, CODES, "ri16_le", sample_rate=1e6), "sample rate is 1000000"),
        ("x.sigmf-data", lambda p: sigmf(p, CODES, "ci16_le"), "is complex"),
        ("x.sigmf-data", lambda p: sigmf(p, CODES, "ri16_le", sha512="0"), "SHA-512"),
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
        ("x.wav", lambda p: p.write_bytes(b"RIFF\0\0\0\0WAVE"), "not a WAV file"),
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


@pytest.mark.filterwarnings("ignore:.*is clipped")
def test_ten_times_the_length_takes_no_more_memory(tmp_path):
    peaks = []
    for repeats in (10, 100):
        np.save(tmp_path / "x.npy", np.tile(CODES, repeats).astype(np.int16))
        tracemalloc.start()
        write_case(
            tmp_path / str(repeats),
            "",
            capture_traces(tmp_path / "x.npy", Capture(), PROFILES["adsl-up"], SETTINGS),
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]
