"""How far a modem's Hlog, in place of the loop's own response, moves the rate."""

import tempfile
import warnings
from pathlib import Path

import numpy as np

from fxmodel import InputWarning, design_teq, load_scenario
from tests.support import LOOPS, built_in_line

GAPS = [64, *range(150, 160)]


def write_hlog(path, response, gaps=()):
    """As a modem prints it: in steps of 0.1 dB, with -96 outside its band."""
    tones = np.arange(256)
    gains = np.exp(-2j * np.pi * np.outer(tones, np.arange(response.size)) / 512) @ response
    levels = np.where((tones < 33) | np.isin(tones, gaps), -96, (20 * np.log10(np.abs(gains))).round(1))
    np.savetxt(path, np.c_[tones, levels], "%4d %10.4f", header="Tone number Hlog", comments="")
    return path


def designs(loop, folder, **keys):
    """For the response itself, its Hlog, and its Hlog with gaps. All have the same white noise."""
    response = built_in_line(f"csa{loop}").response
    np.save(folder / "h.npy", response)
    paths = (
        folder / "h.npy",
        write_hlog(folder / "a.txt", response),
        write_hlog(folder / "b.txt", response, GAPS),
    )
    return [design_teq(load_scenario(None, {"channel.file": path} | keys)).to_dict() for path in paths]


if __name__ == "__main__":
    warnings.simplefilter("ignore", InputWarning)
    for loop in LOOPS:
        with tempfile.TemporaryDirectory() as folder:
            true, whole, gapped = designs(loop, Path(folder))
        pairs = [(whole, "rate_bps", 2), (gapped, "rate_bps", 2), (whole, "no_teq_bps", 0)]
        changes = [f"{100 * (found[key] / true[key] - 1):+.{digits}f}%" for found, key, digits in pairs]
        print(f"| {loop} | {true['rate_bps'] / 1e6:.3f} |", " | ".join(changes), "|")
