import numpy as np
import pytest

from fxmodel import InputError, InputWarning, design_teq, load_scenario, simulate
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
        ("w.txt", "0\n0\n", "not all of them zero"),
        ("w.txt", "1\n" * 257, "from 1 to 256"),
    ],
)
def test_what_is_wrong_is_refused(name, text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        loaded(name, text, tmp_path)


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
