import pytest

from fxmodel import InputError
from fxmodel.files.response import read_response


@pytest.mark.parametrize(
    "data",
    [
        b"0.5\n-0.25\n1e-3\n",
        b"  5.0000000e-001  -2.5000000e-001   1.0000000e-003\r\n",
        b"0.5, -0.25, 0.001",
        "tap\n\uff10.\uff15\n-0.25\n0.001".encode(),
        b"% by Octave\n\nLoop 4, measured\nh\n0.5 # peak\n# gap\n-.25\n+0.001\n\n\n",
        '"tap"\r\n"0.5"\r\n"\N{MINUS SIGN}0.25"\r\n"0.001"\r\n'.encode("utf-16"),
        b"\xef\xbb\xbf0.5,\r-0.25,\r0.001,\r",
    ],
)
def test_forms_of_the_same_taps(data, tmp_path):
    (tmp_path / "h.txt").write_bytes(data)
    assert read_response(tmp_path / "h.txt").tolist() == [0.5, -0.25, 0.001]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no taps"),
        (b"0.5\nNaN\n", "line 2"),
        (b"NaN\n0.5\n", "line 1"),
        (b'tap\n""\n0.5\n', "line 2: .* may be a tap"),
        (b"tap\nabout 0.25\n0.5\n", "line 2: .* may be a tap"),
        (b"O.5\n0.5x\n", "line"),
        (b"0.5\n#N/A\n0.1\n", "line 2"),
        (b"0.5\n1e999\n", "line 2"),
        (b"0.5\n\n0.25\n", "line 2: empty"),
        (b"0,5\n0,25\n", "decimal points"),
        (b"0,5;0,25\n", "decimal commas"),
        (b"0.5,,0.25\n", "not a finite number"),
        (b"0 0.5\n1 0.25\n", "one column or one row"),
        (b"\x93NUMPY\x01\x00", "not a text file"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(data, message, tmp_path):
    (tmp_path / "h.txt").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_response(tmp_path / "h.txt")
