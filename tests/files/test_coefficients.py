import numpy as np
import pytest

from fxmodel import InputError, InputWarning, design_teq, load_scenario, simulate
from fxmodel.files.write.exports import WRITERS, Rom
from fxmodel.line.loading import rate_bps
from tests.reference import covariance_sinr


def loaded(name, text, tmp_path, **keys):
    (tmp_path / name).write_text(text)
    return load_scenario("adsl-up", {"teq.file": tmp_path / name, "sim.symbols": 20} | keys)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("w.txt", "-3 100 -3"),
        ("w.csv", "Index;Coefficient\n1;-3\n2;100\n3;-3\n"),
        ("w.coe", "; taps\nRADIX = 10; decimal\ncoefdata=\n-3,\n100 -3.0;"),
        ("w.coe", "Radix = 16;\nCoefficient_Width = 16;\nCoefData = fffd,\n64,\nfffd;"),
        (
            "w.coe",
            "memory_initialization_radix=2;\nmemory_initialization_vector=111111111101 1100100 111111111101;",
        ),
        ("w.fcf", "% Generated\n% Coefficient Format: Decimal\nNumerator:\n-3\n 100.0\n-3\n\n"),
        ("w.hex", "/* three\n taps */ @0 f_fd // first\n0x64\n@2 FFD"),
        ("w.hex", "FFFFFFFD 00000064 FFFFFFFD"),
        ("w.coe", "radix=16; coefdata=ffd,064,ffd;"),
        ("w.txt", "; radix = 2;\nradix\n=\n10\n;\ncoefdata\n= -3\n,100,\n-3; coefdata = 1"),
        ("w.mif", "DEPTH=3;WIDTH=12;CONTENT BEGIN [0..2]:FFD 64;END;"),
        (
            "w.mif",
            "-- a\nwidth = 12; % b\nc % depth = 3;\ndata_radix=dec;content\nbegin\n2:-3;0\n:\n-3;1:100;end",
        ),
        ("w.mif", "DEPTH=3;WIDTH=8;ADDRESS_RADIX=BIN;DATA_RADIX=UNS;CONTENT BEGIN 0:253 100;10:253;END;"),
        ("w.h", "#define N 3\nconst int16_T b[N] =\n{ 0xFFFD, /* 1, 2 */ (short)100,\n -3, // 4\n};"),
        (
            "w.txt",
            "/* int old[2] = {1,\n2}; */ __attribute__((aligned(4))) float\nw\n[] = {-3.f,\n1e2F, -3};",
        ),
        ("w.txt", "std::array<int, 3> w{-3,\n100, -3};"),
        ("w.txt", "#define TAPS {-3, \\\n100, -3}"),
        ("w.txt", "{-3,\n100, -3}"),
        ("w.csv", "b,a\n-6,2\n200,0\n-6,0"),
        ("w.csv", "-3.0,1.0\n100.0,0.0\n-3.0,0.0"),
    ],
)
def test_forms_of_the_same_coefficients(name, text, tmp_path):
    teq = loaded(name, text, tmp_path, **{"bits.teq_coef": 12}).teq
    assert (teq.own_codes, teq.taps, teq.symmetric, teq.file) == ((-3, 100, -3), 3, True, None)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("w.hex", "fd\n64\n", "states no width"),
        ("w.hex", "// w: signed, 8 bits\nfd\n164\n", "line 3: '164' is not a 8-bit"),
        ("w.hex", "// w: signed, 8 bits\nfd\n@5 64\n", "line 3: @5 leaves a gap"),
        ("w.coe", "radix = 10;\ncoefdata = 1, 2,", "cut short"),
        ("w.coe", "radix = 10;\ncoefdata = 1,, 2;", "line 2: a gap"),
        ("w.coe", "coefdata = 1, 2;", "needs radix"),
        ("w.fcf", "Numerator:\n1\nDenominator:\n1\n0.5", "IIR"),
        ("w.fcf", "SOS Matrix:\n1 2 1 1 0 0", "IIR"),
        ("w.coe", "radix=10;\nnumber_of_taps=3;\ncoefdata=1,2;", "states 3 taps, and holds 2"),
        ("w.coe", "radix=10;\ncoefficient_width=8;\ncoefdata=1,200;", "width of 8 bits, .* need 9"),
        ("w.coe", "radix=16;\ncoefficient_width=12;\ncoefdata=fffd,0900;", "does not fit 12 bits"),
        ("w.mif", "DEPTH=2;WIDTH=8;CONTENT BEGIN 0:1 2 3;END;", "past the last address"),
        ("w.mif", "DEPTH=2;WIDTH=8;CONTENT BEGIN 0:1;1:1FF;END;", "not a 8-bit hex word"),
        ("w.mif", "DEPTH=2;WIDTH=8;CONTENT BEGIN 0:1;", "no END"),
        ("w.h", "int w[2] = {1, 2, 3};", "declared with 2 values, and has 3"),
        ("w.h", "int w[] = {1,\n2 * 4};", "line 2: '2 . 4' is not a plain number"),
        ("w.h", "int8_t w[] = {1, 200};", "no value of the 8-bit"),
        ("w.h", "int w[] = {1, 2}, v[] = {3, 4};", "variables are w, v"),
        ("w.h", "int w[] = {1, 2,", "cut short"),
        ("w.csv", "0.1,1\n0.2,0.5\n0.3,0", "IIR"),
        ("w.csv", "n,w\nO,4\n1,5\n2,6", "line 2: .* may be a value"),
        ("w.csv", "n,w\nzero,4\n1,5\n2,6", "line 2: .* may be a value"),
        ("w.txt", "w\nTBD\n5\n6", "line 2: .* may be a value"),
        ("w.txt", "w = np.array([1, 2,\n3, 4", "line 1: .* may be a value"),
        ("w.txt", "w (hex)\n12\n85", "a table is read as decimal"),
        ("w.txt", "# width: 12 bits\n12\n4011", "width of 12 bits, .* need 13"),
        ("w.txt", "0\n0\n", "not all of them zero"),
        ("w.txt", "1\n" * 257, "from 1 to 256"),
    ],
)
def test_what_is_wrong_is_refused(name, text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        loaded(name, text, tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "codes", "message"),
    [
        ("w.hex", "ffd 064 ffd" + " 000" * 1021, (-3, 100, -3), "1021 zeros .* padding"),
        ("w.mif", "DEPTH=3;WIDTH=8;CONTENT BEGIN 0:1;2:3;END;", (1, 0, 3), "1 of 3 words have no value"),
        ("w.h", "int w[3] = {1, 2};", (1, 2, 0), "the rest are 0"),
        ("w.h", "uint8_t w[] = {1, 255};", (1, -1), "two's complement"),
        ("w.h", "int w[] = {1, 010};", (1, 8), "octal"),
        ("w.txt", "# 3 taps\n1\n2", (1, 2), "states 3 points, and holds 2"),
        ("w.txt", "fs = 48 kHz\n1\n2", (1, 2), "48000 Hz, and the TEQ runs at 552000"),
        ("w.txt", "coefficient\nnine\n1\n2", (1, 2), "line 2: 'nine' was taken for a heading"),
        ("w.csv", "n,w\n2,5\n3,6", (5, 6), "index starts at 2"),
    ],
)
def test_no_value_is_added_or_left_out_in_silence(name, text, codes, message, tmp_path):
    with pytest.warns(InputWarning, match=message):
        assert loaded(name, text, tmp_path, **{"bits.teq_coef": 12}).teq.own_codes == codes


@pytest.mark.filterwarnings("error::fxmodel.InputWarning")
@pytest.mark.parametrize("bits", [2, 7, 12, 16, 18, 32])
@pytest.mark.parametrize("shape", ["general", "symmetric", "one tap", "zeros last", "zero first", "rising"])
def test_every_file_that_export_writes_reads_back(bits, shape, tmp_path):
    low, top = -(1 << bits - 1), (1 << bits - 1) - 1
    some = np.random.default_rng(bits).integers(low, top + 1, 30).tolist()
    taps = {
        "general": [low, *some, top],
        "symmetric": [*some, low, top, low, *some[::-1]],
        "one tap": [top],
        "zeros last": [1] + [0] * 63,
        "zero first": [0, -1, 1, -1],
        "rising": [-1, 0, 1],
    }[shape]
    for write in WRITERS.values():
        write([Rom("teq", np.array(taps), bits), Rom("feq_real", np.arange(9), 5)], "rx", tmp_path)
    paths = [path for path in tmp_path.iterdir() if not path.name.startswith("feq")]
    assert len(paths) == len(WRITERS)
    for path in paths:
        scenario = load_scenario(None, {"teq.file": path})
        assert (scenario.teq.own_codes, scenario.teq.symmetric) == (tuple(taps), taps == taps[::-1]), path
        # A CSV file states no width.
        assert scenario.bits.teq_coef == bits or path.suffix == ".csv", path


def test_short_hex_words_at_a_wide_width_get_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="all positive"):
        loaded("w.hex", "fd 64 fd", tmp_path, **{"bits.teq_coef": 12})


def test_integers_reach_the_receiver_as_they_are_and_reals_are_scaled(tmp_path):
    whole = loaded("w.txt", "-9000 7000 100 3", tmp_path)
    assert (whole.bits.teq_coef, whole.teq.symmetric) == (15, False)
    assert simulate(whole).settings.teq.coefficients == (-9000, 7000, 100, 3)
    with pytest.raises(InputError, match="need 15 bits"):
        simulate(load_scenario(whole, {"bits.teq_coef": 12}))
    reals = simulate(loaded("w.txt", "0.25 -1.0 0.25000000000001", tmp_path)).settings.teq
    assert (reals.coefficients, reals.symmetric) == ((512, -2047, 512), True)


def test_the_best_delay_is_found_for_them(tmp_path):
    design = design_teq(loaded("w.txt", "10 -9 1", tmp_path))
    rates = [
        rate_bps(design.line, covariance_sinr(design.line, np.array([10.0, -9, 1]), design.delay + d))
        for d in (-1, 0, 1)
    ]
    assert design.rate_bps == pytest.approx(rates[1])
    assert rates[1] == max(rates)
