"""The designs in duts/, each with its vectors and its port map."""

import json
import shutil
from functools import cache
from pathlib import Path

import pytest

from fxmodel import load_scenario, verify, write_golden

DUTS = Path(__file__).parent / "duts"
KEYS = {"bits.teq_coef": 10, "bits.teq_out": 14, "scaling.teq_shift": 9, "golden.symbols": 4}
FIVE_TAPS, SIX_TAPS = (447, -512, 301, -120, 35), (90, -411, 336, 336, -411, 90)
PLAIN = {"clock": "clk", "reset": "rst", "in_data": "x", "out_data": "y"}
STREAMS = PLAIN | {
    "in_valid": "x_valid",
    "in_ready": "x_ready",
    "out_valid": "y_valid",
    "out_ready": "y_ready",
}
LOADING = {"coef_addr": "w_addr", "coef_data": "w_data", "coef_write": "w_en"}
PORTS = {
    "direct": PLAIN,
    "crossed": STREAMS,
    "styles": STREAMS,
    "pipelined": {"clock": "aclk", "reset_n": "aresetn"}
    | {
        f"{side}_{part}": f"{letter}_{part}"
        for side, letter in (("in", "s"), ("out", "m"))
        for part in ("data", "valid", "ready")
    }
    | LOADING,
}


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value)


def table(name, values):
    return f"[{name}]\n" * bool(name) + "".join(f"{key} = {_toml(value)}\n" for key, value in values.items())


def write_map(folder, sources, top, ports, keys, **tables):
    """A source's bare name is one in duts/."""
    paths = [str(DUTS / source) for source in (sources if isinstance(sources, tuple) else [sources])]
    tables = {"": {"sources": paths, "top": top} | keys, "ports": ports} | tables
    (folder / "dut.toml").write_text("".join(table(name, values) for name, values in tables.items()))
    return folder / "dut.toml"


@pytest.fixture(scope="session")
def vectors(tmp_path_factory):
    @cache
    def write(taps):
        folder = tmp_path_factory.mktemp("vectors")
        write_golden(load_scenario("adsl-up", KEYS | {"teq.coefficients": list(taps)}), folder)
        return folder

    return write


@pytest.fixture
def check_design(vectors, tmp_path):
    home = shutil.copytree(DUTS, tmp_path / "my $(design) é")

    def check(top, parameters, constants=None, ports=None, simulator="icarus", edit=str, **options):
        text = f'sources = ["{next(home.glob(f"{top}.*v")).name}"]\ntop = "{top}"\n'
        text += table("ports", PORTS[top] | (ports or {}))
        text += table("parameters", parameters) + table("constants", constants or {})
        (home / "dut.toml").write_text(edit(text))
        taps = SIX_TAPS if top == "pipelined" else FIVE_TAPS
        return verify(vectors(taps), dut=home / "dut.toml", simulator=simulator, **options)

    check.home = home
    return check
