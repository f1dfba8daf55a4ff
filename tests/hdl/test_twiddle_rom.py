"""The FFT's ROM is worked out in integers as the design is built."""

import re
import subprocess

import pytest

from fxmodel.fixed.twiddle import twiddles
from fxmodel.rtl import MODULES, sources_of
from tests.support import needs_icarus, slow_after


def rom(span, bits, folder):
    (folder / "show.v").write_text(
        f"""module show;
          twiddle_rom #(.SPAN({span}), .TWIDDLE_BITS({bits})) rom ();
          integer r;
          initial #1 for (r = 0; r < {span}; r = r + 1) $display("%0d", rom.wave[r]);
        endmodule"""
    )
    command = [
        "iverilog",
        "-g2005",
        "-s",
        "show",
        "-o",
        folder / "show",
        folder / "show.v",
        *sources_of("fft"),
    ]
    subprocess.run(command, check=True)
    shown = subprocess.run(["vvp", folder / "show"], check=True, capture_output=True, text=True)
    return [divmod(int(word), 1 << bits) for word in shown.stdout.split()]


# A shorter span's angles are among those of the longest.
@needs_icarus
@pytest.mark.parametrize(
    ("span", "bits"), slow_after(3, [(2, 2), (128, 16), (2048, 32), (2048, 16), (2048, 25)])
)
def test_every_entry_is_the_models(span, bits, tmp_path):
    expected = [(-sine, cosine) for cosine, sine in twiddles(4 * span, bits)[:span].tolist()]
    assert rom(span, bits, tmp_path) == expected


def test_no_source_needs_reals():
    for source in MODULES.values():
        code = re.sub(r"//.*", "", source.read_text())
        assert not re.search(r"\breal(time)?\b|\d\.\d|\$(?!clog2|signed|unsigned)\w+", code), source
