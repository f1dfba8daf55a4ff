"""Small scenarios with many inputs."""

import tempfile
from pathlib import Path

from fxmodel import load_scenario, read_golden, write_golden
from tests.support import SMALL, binder_file

SHAPES = {
    "2x2 full": (2, {"teq.method": "uncdc", "teq.symmetric": False}),
    "2x2 diagonal": (2, {"teq.method": "diagonal", "rtl.multipliers": 0}),
    "4x4 full": (4, {"teq.method": "uncdc-zxc", "rtl.multipliers": 5}),
    "4x4 diagonal": (4, {"teq.method": "diagonal", "teq.symmetric": False}),
    "K=2": (1, {"teq.method": "mmse", "link.oversampling": 2}),
    "2x2 diagonal, K=2": (2, {"teq.method": "mmse", "link.oversampling": 2}),
}


def scenario_of(shape, folder, **more):
    lines, keys = SHAPES[shape]
    binder_file(folder / "h.npy", lines)
    common = {"channel.file": folder / "h.npy", "teq.taps": 3, "golden.symbols": 2, "noise.awgn_dbm_hz": -115}
    return load_scenario(None, SMALL | common | keys | more)


def small_binders():
    """For the mutation run: cases, each with its number of multipliers."""
    for shape in ("2x2 full", "2x2 diagonal", "4x4 full", "2x2 diagonal, K=2"):
        with tempfile.TemporaryDirectory() as name:
            scenario = scenario_of(shape, Path(name))
            write_golden(scenario, Path(name) / "set")
            yield list(read_golden(Path(name) / "set")), scenario.rtl.most_multipliers
