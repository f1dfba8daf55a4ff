import pickle

import numpy as np
import pytest
from scipy.io import savemat

from fxmodel import InputError, InputWarning, design_teq, load_scenario
from fxmodel.files.read.response import MAX_BINDER_TAPS, read_channel
from fxmodel.line.build import build_line
from fxmodel.line.loading import rate_bps
from fxmodel.line.loops import CSA_LOOPS, insertion_gain
from fxmodel.line.sinr import isi_free_snr
from tests.support import dmtteq_file, dmtteq_taps

RATE = 2.208e6
TAPS = [0.5, -0.25, 0.001, 0.125]
pytestmark = pytest.mark.filterwarnings("error::fxmodel.InputWarning")


def read(data, tmp_path, name="h.csv", **options):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_channel(tmp_path / name, RATE, 100, **options)


def timed(heading, row, unit=1):
    return heading + "".join(row.format(n / RATE / unit, tap) for n, tap in enumerate(TAPS))


@pytest.mark.parametrize(
    "data",
    [
        "0.5\n-0.25\n1e-3\n.125",
        "  5.0000000e-001  -2.5000000e-001   1.0000000e-003  1.25D-01\r\n",
        "0.5, -0.25, 0.001, 0.125",
        "h = [0.5 -0.25 0.001 0.125];",
        "taps,0.5,-0.25,0.001,0.125",
        "0,5\n-0,25\n0,001\n0,125\n",
        "0,5;-0,25;0,001;0,125\n",
        '"0,5","-0,25","0,001","0,125"',
        "tap\n\uff10.\uff15\n-0.25\n0.001\n0.125",
        "% by Octave\n\nLoop 4, measured\nh\n0.5 # peak\n# gap\n-.25\n+0.001\n0.125\n\n\n",
        "2026-03-01 12:00\nLoop of 4 km\n0.5\r\r\n-0.25\r\r\n0.001\r\r\n0.125\r\r\n",
        '"tap"\r\n"0.5"\r\n"\N{MINUS SIGN}0.25"\r\n"0.001"\r\n"0.125"'.encode("utf-16"),
        "0.5\n-0.25\n0.001\n0.125\n".encode("utf-16-le"),
        b"\xef\xbb\xbf0.5,\r-0.25,\r0.001,\r0.125,\r",
        ",0\n0,0.5\n1,-0.25\n2,0.001\n3,0.125",
        "BEGIN CH1_DATA\nn,h\n0,0.5\n1,-0.25\n2,0.001\n3,0.125\nEND\n",
        "Length,4,,0,0.5\nSample Interval,4.529e-7,,4.529e-7,-0.25\n"
        ",,,9.058e-7,0.001\nSource,CH1,,1.3587e-6,0.125",
        ",h\n0,0.5\n1,-0.25\n2,0.001\n3,0.125",
        ";;\n;Tap;Wert\n;1;0,5\n;;\n;2;-0,25\n;3;0,001\n;4;0,125",
        timed("", "{:.3e} {}\n"),
        timed("value,time\n", "{1},{0}\n"),
        timed("# Time (s)  h(t)\n", "{:.9f}\t{}\n\n"),
        timed("Scope 1;\nsep=;\nZEIT [µs];Wert\n", "{:.4f};{}\n", 1e-6).replace(".", ",").encode("cp1252"),
        timed('"TIME","CH1"\n"ns","V"\n', '"{:.1f}","{}"\r\n', 1e-9),
        "Sample rate (kHz);2208\nh (mV)\n500\n-250\n1\n125",
        "h,tap\n-,-\n0.5,0\n-0.25,1\n0.001,2\n0.125,3",
        "time_us,0,0.4529,0.9058,1.3587\nvalue,0.5,-0.25,0.001,0.125",
    ],
)
def test_forms_of_the_same_taps(data, tmp_path):
    assert read(data, tmp_path).tolist() == TAPS


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "no numbers"),
        ("0.5\nNaN\n", "line 2"),
        ("NaN\n0.5\n", "line 1"),
        ('tap\n""\n0.5\n', "line 2: .* may be a value"),
        ("tap\nabout 0.25\n0.5\n", "line 2: .* may be a value"),
        ("O.5\n0.5\n", "line 1"),
        ("0.5\n#N/A\n0.1\n", "line 2"),
        ("0.5\n1e999\n", "line 2"),
        ('0.5\n""\n0.25\n', "line 2: a gap"),
        ("0,0.5\n1,\n2,0.25\n", "line 2: a gap in column 2"),
        ("0.5,,0.25\n", "a gap"),
        ("0.5\n0.25 0.1\n0.3\n", "line 2: 2 values"),
        ("0.5\n0.25\nTotal\n", "line 3"),
        ("0,5;1\n0.25;2\n", "line 2: .* among decimal commas"),
        ("1,234\n-567\n", "line 1: .* part the thousands"),
        ("0;1.200\n1;-3\n", "line 1: .* part the thousands"),
        ("time,h\n0,\n1e-6,\n", "column 2 has only a heading"),
        ("time\n0\n1e-6\n", "no values"),
        ("tap\n0\n1\n2\n3", "no values"),
        ("FFE\n012\n045\n", "line 1: FFE looks like hex"),
        ("0011\n0101\n1110\n", "line 1: 0011 looks like hex or binary"),
        ("w0 = 5\n7\n9\n", "line 1: .* may be a value"),
        ("X,CH1,Start,Increment,\nSequence,Volt,0,1e-9,\n0,0.5,\n1,0.2,\n2,0.1,", "sample rate is 1e\\+09"),
        (
            "n,adc\nRadix - UNSIGNED,HEX\n0,0012\n1,01e2\n",
            "line 3: the signs in column 2 depend on its width",
        ),
        ("2.208e6\n0.5\n0.25\n", "line 1: this is the sample rate"),
        ("# sampled at 1.104 MHz\n0.5\n0.25", "sample rate is 1104000"),
        ("# 4.416 MS/s\n0.5\n0.25", "sample rate is 4416000"),
        ("0.5\n0.25\n# fs = 1e6", "sample rate is 1000000"),
        ("h (dB)\n-5\n-25", "not a heading for taps"),
        ("h (x1000)\n5\n2", "not a heading for taps"),
        ("".join(f"{n} {-30 - n}\n" for n in range(20)), "look like levels in dB"),
        ("0,5", "one value or two"),
        ("0 1\n1 2\n2 3\n4 1\n", "line 4: uneven index steps"),
        ("t,h\n0,1\n4.529e-7,2\n9.058e-7,3\n1.8116e-6,1\n", "line 5: uneven time steps"),
        ("0 1\n1e-6 2\n2e-6 3\n", "line 2: its sample rate is 1000000 Hz"),
        ("Hz,dB\n1,-3\n2,-4\n", "needs its phase"),
        ("1,3,4\n2,5,6\n3,1,1\n4,1,1", "is not clear"),
        ("f,dB,phase\n1,-3,-1\n2,-4,-2\n", "is not clear"),
        ("f,re,im\n2,0,1\n1,0,1\n", "line 3: the frequencies must"),
        (b"\x93NUMPY\x01\x00", "not a .npy file"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(data, message, tmp_path):
    with pytest.raises(InputError, match=f"h.csv.*{message}"):
        read(data, tmp_path)


def test_an_empty_line_in_one_column_is_skipped_but_not_silently(tmp_path):
    with pytest.warns(InputWarning, match="line 3: skipped an empty line"):
        assert read("0.5\n-0.25\n\n0.001\n0.125", tmp_path).tolist() == TAPS


def test_so_is_a_title_that_starts_with_a_number(tmp_path):
    with pytest.warns(InputWarning, match="line 1: .* taken for a title"):
        assert read("4 km of 26 AWG\n0.5\n-0.25\n0.001\n0.125", tmp_path).tolist() == TAPS


def test_a_loss_in_db_is_a_negative_gain(tmp_path):
    sweep = read("Frequency (kHz),Insertion loss (dB),Phase (deg)\n1,20,0\n2,40,180\n", tmp_path)
    assert sweep.gains == pytest.approx([0.1, -0.01])


@pytest.mark.parametrize("heading", ["FreqKHz,dB,deg", "FreqkHz,dB,deg", "Frequency (K Hz),Gain (D B),deg"])
def test_a_unit_counts_however_it_is_spaced(heading, tmp_path):
    assert read(f"{heading}\n1,-20,0\n2,-40,180\n", tmp_path).hertz.tolist() == [1000, 2000]


def octave(**variables):
    def saved(name, value):
        if isinstance(value, str):
            return f"# name: {name}\n# type: string\n# elements: 1\n# length: {len(value)}\n{value}\n"
        if np.isscalar(value):
            return f"# name: {name}\n# type: scalar\n{value}\n"
        rows, kind = np.atleast_2d(value), "complex matrix" if np.iscomplexobj(value) else "matrix"
        cell = " ({0.real},{0.imag})" if np.iscomplexobj(value) else " {}"
        head = f"# name: {name}\n# type: {kind}\n# rows: {len(rows)}\n# columns: {rows.shape[1]}\n"
        return head + "".join("".join(map(cell.format, row)) + "\n" for row in rows)

    return "# Created by Octave 9.2.0\n" + "\n\n".join(saved(*each) for each in variables.items())


@pytest.mark.parametrize("name", ["h.txt", "h.mat", "h"])
@pytest.mark.parametrize(
    "variables",
    [
        {"Fs": RATE, "h": np.c_[TAPS]},
        {"h": TAPS, "note": "7 8", "fs_khz": 2208, "n": 4},
        {"t": np.arange(4) / RATE, "h": TAPS},
        {"h": np.c_[np.arange(4) / RATE, TAPS]},
    ],
)
def test_octaves_text_is_read_by_its_variables(variables, name, tmp_path):
    assert read(octave(**variables), tmp_path, name).tolist() == TAPS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (octave(h=TAPS, fs=1e6), "sample rate is 1000000"),
        (octave(h=TAPS, Ts=1e-6), "sample rate is 1000000"),
        (octave(h=TAPS, g=TAPS), "variables are h, g"),
        (octave(h=TAPS).replace("columns: 4", "columns: 5"), "stated as 1 by 5, and has 4"),
        (octave(h=TAPS).replace("columns: 4", "columns: 3"), "stated as 1 by 3, and has 4"),
    ],
)
def test_octaves_text_is_held_to_what_it_states(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(text, tmp_path)


def test_a_scalar_that_is_not_used_gets_a_warning_unless_the_values_are_named(tmp_path):
    with pytest.warns(InputWarning, match="only h is read, not gain"):
        assert read(octave(h=TAPS, gain=0.1), tmp_path).tolist() == TAPS
    assert read_channel(tmp_path / "h.csv:h", RATE, 100).tolist() == TAPS


def test_octaves_complex_values_are_a_sweep(tmp_path):
    sweep = read(octave(f_khz=[0, 2], H=[1 - 2j, 3j]), tmp_path)
    assert (sweep.hertz.tolist(), sweep.gains.tolist()) == ([0, 2000], [1 - 2j, 3j])


@pytest.mark.parametrize(
    "text",
    [
        # 200 ohm in series, between ends of 50 ohm where none are stated.
        "#\n0.001 {a} 0 {b} 0 {b} 0 {a} 0\n0.002 {a} 0 {b} 0 {b} 0 {a} 0",
        "# ri MHZ ! no S, no R\n1 {a} 0 {b} 0 ! wrapped\n {b} 0 {a} 0\n!\n2 {a} 0\n{b} 0 {b} 0 {a} 0",
        "# R 100 kHz\n1e3 .5 0 .5 0 .1 0 .5 0\n2e3 .5 0 .5 0 .1 0 .5 0\n1e3 2 .1 0 .4",
        "# MHz Y RI\n1 .25 0 -.25 0 -.25 0 .25 0\n2 .25 0 -.25 0 -.25 0 .25 0",
        "[Version] 2.0\n# MHz S RI R 75\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
        "[Reference] 100\n100\n[Number of Frequencies] 2\n[Network Data]\n"
        "1 0 0 .1 0 .5 0 0 0\n2 0 0 .1 0 .5 0 0 0\n[End]",
    ],
)
def test_touchstones_defaults_orders_and_line_breaks(text, tmp_path):
    sweep = read(text.format(a=2 / 3, b=1 / 3), tmp_path, "h.s2p")
    assert (sweep.hertz, sweep.gains) == (pytest.approx([1e6, 2e6]), pytest.approx([0.5, 0.5]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# THz\n1 0 0 1 0 1 0 0 0", "line 1: 'thz' is no Touchstone option"),
        ("# Hz\n1 0 0 1 0 1 0 0 0\n2 0 0 1 0 1 0 0\n3 0 0 1 0 1 0 0 0", "line 3: each point needs 9"),
        ("[Version] 2.0\n# Hz\n[Number of Frequencies] 2\n1 0 0 1 0 1 0 0 0", "states 2 frequencies"),
    ],
)
def test_a_damaged_touchstone_file_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(text, tmp_path, "h.s2p")


def test_a_matlab_axis_goes_with_its_values(tmp_path):
    times, hertz, gains = np.arange(4) / RATE, np.arange(4) * 1e5, np.fft.fft(TAPS)
    both = {"t_us": times * 1e6, "h": TAPS, "f": hertz[:, None], "H": gains}
    for name, variables in {
        "time": {"t": times, "h": TAPS},
        "slow": {"t": 2 * times, "h": TAPS, "note": [1, 2]},
        "sweep": {"H": gains, "freq_khz": hertz / 1e3},
        "both": both,
        "twice": both | {"time": times},
        "size": {"f": hertz, "Habs": np.abs(gains)},
    }.items():
        savemat(tmp_path / f"{name}.mat", variables)
    for name in ("time.mat", "both.mat:h"):
        assert read_channel(tmp_path / name, RATE, 100).tolist() == list(TAPS)
    for name in ("sweep.mat", "both.mat:H"):
        sweep = read_channel(tmp_path / name, RATE, 100)
        assert (sweep.hertz.tolist(), sweep.gains.tolist()) == (hertz.tolist(), gains.tolist())
    for name, message in (("slow.mat:h", "sample rate is 1104000"), ("twice.mat:h", "each of t_us, time")):
        with pytest.raises(InputError, match=message):
            read_channel(tmp_path / name, RATE, 100)
    with pytest.warns(InputWarning, match="Habs is read as values in time, so f is not used"):
        read_channel(tmp_path / "size.mat", RATE, 100)


def test_numpy_and_matlab_arrays(tmp_path):
    np.save(tmp_path / "h.npy", np.array([TAPS], ">f8"))
    savemat(tmp_path / "h.mat", {"h": np.column_stack([np.arange(4) / RATE, TAPS]), "Fs": RATE, "note": "x"})
    savemat(tmp_path / "two.mat", {"a": TAPS, "b": [1, 2]}, do_compression=True)
    savemat(tmp_path / "slow.mat", {"h": TAPS, "fs": 1e6})
    for name in ("h.npy", "h.mat", "two.mat:a"):
        assert read_channel(tmp_path / name, RATE, 100).tolist() == TAPS
    for name, message in (("two.mat", "variables are a, b"), ("slow.mat", "sample rate is 1000000")):
        with pytest.raises(InputError, match=message):
            read_channel(tmp_path / name, RATE, 100)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("name", ["h.npy", "object.npy", "h.mat", "h.s2p", "h.txt"])
def test_nothing_is_unpickled(name, tmp_path):
    (tmp_path / name).write_bytes(pickle.dumps(Trap(tmp_path / "sprung"), protocol=0))
    np.save(tmp_path / "object.npy", np.array([Trap(tmp_path / "sprung")]))
    with pytest.raises(InputError):
        read_channel(tmp_path / name, RATE, 100)
    assert not (tmp_path / "sprung").exists()


def test_sizes_are_refused_before_the_data_is_read(tmp_path):
    savemat(tmp_path / "h.mat", {"h": np.zeros(MAX_BINDER_TAPS + 1, np.int8)}, do_compression=True)
    np.save(tmp_path / "h.npy", np.ones(100))
    (tmp_path / "h.npy").write_bytes((tmp_path / "h.npy").read_bytes()[:-8])
    with (tmp_path / "h.txt").open("w") as file:
        file.write("0.5\n" * 20_000)
        file.truncate(1 << 30)
    for name, message in (("h.mat", "the limit is"), ("h.npy", "cut short"), ("h.txt", "limit of 64 MB")):
        with pytest.raises(InputError, match=message):
            read_channel(tmp_path / name, RATE, 100)


def line_of(path, **keys):
    return build_line(load_scenario(None, {"channel.file": path} | keys).line)


@pytest.mark.filterwarnings("ignore::fxmodel.InputWarning")
def test_the_toolboxs_time_files():
    assert line_of(dmtteq_file(4)).response == pytest.approx(dmtteq_taps(4))


def test_a_response_that_is_cut_off_gets_a_warning(tmp_path):
    np.savetxt(tmp_path / "h.txt", 0.01 * 0.97 ** np.arange(100))
    with pytest.warns(InputWarning, match="cut off before its tail has died away: it ends 25 dB"):
        line_of(tmp_path / "h.txt")


def test_the_dft_of_taps_gives_those_taps(tmp_path):
    taps = np.roll(0.01 * 0.9 ** np.arange(512) * np.cos(np.arange(512)), 20)
    gains, hertz = np.fft.rfft(taps), np.arange(257) * RATE / 512
    np.savetxt(tmp_path / "a.csv", np.column_stack([hertz, gains.real, gains.imag]), delimiter=",")
    polar = np.column_stack(
        [hertz / 1e6, 20 * np.log10(np.abs(gains)), np.unwrap(np.angle(gains)) * 180 / np.pi]
    )
    np.savetxt(
        tmp_path / "b.csv", polar, delimiter=";", header="FREQ (MHz);S21 (dB);Phase (°)", encoding="cp1252"
    )
    np.savetxt(tmp_path / "c.txt", polar.T)
    np.save(tmp_path / "d.npy", np.column_stack([hertz, gains]))
    named = {"channel.columns": ["MHz", "dB", "deg"]}
    for name, keys in (("a.csv", {}), ("b.csv", {}), ("c.txt", named), ("d.npy", {})):
        assert line_of(tmp_path / name, **keys).response == pytest.approx(taps, abs=1e-12)


@pytest.mark.parametrize("hertz", [np.linspace(1e4, 2e6, 1601), np.geomspace(1e3, 1.1e6, 801)])
def test_a_network_analysers_sweep_carries_what_its_loop_does(hertz, tmp_path):
    gains = insertion_gain(CSA_LOOPS["csa6"], hertz)
    np.savetxt(tmp_path / "h.txt", np.column_stack([hertz, gains.real, gains.imag]), header="Hz re im")
    design = design_teq(load_scenario(None, {"channel.file": tmp_path / "h.txt", "teq.method": "mmse"}))
    # The closed form: no filter, white noise 100 dB below what is sent.
    snr = 1e10 * np.abs(insertion_gain(CSA_LOOPS["csa6"], design.line.tones * RATE / 512)) ** 2
    assert np.abs(10 * np.log10(isi_free_snr(design.line) / snr)).max() < 0.1
    assert design.rate_bps > 0.96 * rate_bps(design.line, snr)


def test_touchstone_is_renormalised_to_the_line(tmp_path):
    def series_resistor(top):
        # 200 ohm in series passes 1/3 between 50 ohm ends, and 1/2 between 100 ohm ends.
        rows = [f"{mhz:.4f} {2 / 3} 0 {1 / 3} 0 {1 / 3} 0 {2 / 3} 0" for mhz in np.linspace(0, top, 129)]
        (tmp_path / "r.S2P").write_text(
            "\r\n".join(["! by a VNA, 20 °C", "# MHz S MA R 50", *rows]), "utf-16"
        )
        return line_of(tmp_path / "r.S2P").response

    assert series_resistor(1.104)[:3] == pytest.approx([0.5, 0, 0], abs=1e-6)
    with pytest.raises(InputError, match="covers 0 to 500000 Hz"):
        series_resistor(0.5)


def test_a_noise_table_takes_the_place_of_white_noise(tmp_path):
    (tmp_path / "h.txt").write_text("0.01")
    (tmp_path / "n.csv").write_text("Frequency (kHz);PSD (dBm/Hz)\n0;-120,5\n1104;-130,5\n")
    line = line_of(tmp_path / "h.txt", **{"noise.file": tmp_path / "n.csv"})
    assert 10 * np.log10(isi_free_snr(line)) == pytest.approx(40.5 + 10 * line.tones / 256, abs=0.05)
    (tmp_path / "n.csv").write_text("Hz,dBm\n0,-120\n2e6,-130\n")
    with pytest.raises(InputError, match="must be in dBm/Hz"):
        line_of(tmp_path / "h.txt", **{"noise.file": tmp_path / "n.csv"})
