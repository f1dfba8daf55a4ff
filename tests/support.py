"""Inputs that several test files share."""

import hashlib
import json
import os
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from fxmodel import Node, Overflow, Rounding, TeqSettings, design_teq, load_scenario
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.line.build import binder_from_responses, build_line

ROOT = Path(__file__).parent.parent
COMMITTED = ROOT / "golden" / "adsl-up"
LOOPS = range(1, 9)
LONG = bool(os.environ.get("FXMODEL_LONG"))
SMALL = {"link.fft_size": 64, "link.prefix": 5, "link.tones": [3, 31]}

needs_icarus = pytest.mark.skipif(
    not shutil.which("iverilog") and not os.environ.get("CI"), reason="Icarus Verilog is not installed"
)
needs_ghdl = pytest.mark.skipif(
    not shutil.which("ghdl") and not os.environ.get("CI"), reason="GHDL is not installed"
)


def slow_after(count, cases):
    """Leaves all but the first cases of a costly test to `make test-slow`."""
    slow = (
        pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.slow)
        for case in list(cases)[count:]
    )
    return [*list(cases)[:count], *slow]


def dmtteq_file(loop):
    folder = Path(os.environ.get("FXMODEL_DMTTEQ") or ROOT.parent / "shared" / "data" / "dmtteq")
    path = folder / f"csaloop{loop}.time"
    if not path.exists():
        pytest.skip(f"set FXMODEL_DMTTEQ to the folder of the DMTTEQ toolbox's loops; {path} is missing")
    return path


def dmtteq_taps(loop):
    return np.loadtxt(dmtteq_file(loop))[:, 1] / 2.208e6


def line_from_response(scenario, response):
    return binder_from_responses(scenario.line, response[None, None]).apart[0]


def small_line(seed=0, length=90, **overrides):
    rng = np.random.default_rng(seed)
    response = 0.01 * rng.normal(size=length) * np.exp(-np.arange(length) / 8)
    return line_from_response(load_scenario(None, SMALL | overrides), response)


def binder_file(path, lines, crosstalk=0.1, seed=0):
    """Saves and returns random responses, each line's later than the one before."""
    responses = np.zeros((lines, lines, 80))
    taps = 0.01 * np.random.default_rng(seed).normal(size=(lines, lines, 60)) * np.exp(-np.arange(60) / 5)
    for line in range(lines):
        responses[line, :, 2 * line : 2 * line + 60] = taps[line]
    responses *= np.where(np.eye(lines), 1, crosstalk)[..., None]
    np.save(path, responses)
    return responses


@cache
def built_in_line(name):
    return build_line(load_scenario(name).line)


@cache
def calibrator_for(name):
    return Calibrator(design_teq(name))


def random_node(rng, least=2, most=32):
    rounding, overflow = (list(modes)[rng.integers(len(modes))] for modes in (Rounding, Overflow))
    return Node(int(rng.integers(least, most + 1)), rounding, overflow)


def random_codes(rng, bits, shape):
    """A fifth of them at the ends of the range."""
    codes = rng.integers(-(1 << bits - 1), 1 << bits - 1, shape)
    ends = rng.choice([-(1 << bits - 1), (1 << bits - 1) - 1], shape)
    return np.where(rng.random(shape) < 0.2, ends, codes)


def random_teq(rng, most_taps=40, most_bits=28):
    taps, symmetric = int(rng.integers(1, most_taps + 1)), bool(rng.integers(2))
    in_bits, coef_bits = (int(bits) for bits in rng.integers(2, most_bits + 1, 2))
    out = random_node(rng)
    shift = int(np.clip(in_bits + coef_bits - out.bits + rng.integers(-2, 4), 0, in_bits + coef_bits - 1))
    empty = TeqSettings((0,) * taps, coef_bits, in_bits, shift, out, symmetric)
    return empty.with_stored(random_codes(rng, coef_bits, len(empty.stored_coefficients)).tolist())


def edit_manifest(case, edit):
    manifest = json.loads((case / "manifest.json").read_text())
    edit(manifest)
    (case / "manifest.json").write_text(json.dumps(manifest))


def edit_stream(case, name, edit):
    """Changes a stream's words and keeps the manifest in step, as a wrong generator would."""
    path = case / f"{name}.hex"
    header, *lines = path.read_text().splitlines()
    words = edit([int(line, 16) for line in lines])
    path.write_text("\n".join([header, *(f"{word:x}" for word in words)]) + "\n")
    entry = {"count": len(words), "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
    edit_manifest(case, lambda manifest: manifest["streams"][name].update(entry))


def flip_lsb(index):
    return lambda words: [word ^ (n == index) for n, word in enumerate(words)]
