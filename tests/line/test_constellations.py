import numpy as np
import pytest
from scipy import spatial

from fxmodel import load_scenario
from fxmodel.line.constellations import constellation, mean_energy
from fxmodel.line.far_end import reverb_bits
from fxmodel.line.slicer import slice_points

CROSS = {
    "000..": "0000", "001..": "0011", "010..": "1100", "011..": "1111", "1000.": "0100", "1001.": "1000",
    "101.0": "0001", "101.1": "0010", "110.0": "1101", "110.1": "1110", "1110.": "0111", "1111.": "1011",
}  # fmt: skip


def signed(bits):
    return int(bits, 2) - (int(bits[0]) << len(bits))


def point(label):
    """From a label's bits as text, the most significant first."""
    if len(label) % 2 == 0:
        return [signed(label[0::2] + "1"), signed(label[1::2] + "1")]
    (top,) = (
        top for key, top in CROSS.items() if all(k in (".", b) for k, b in zip(key, label, strict=False))
    )
    return [signed(top[:2] + label[3::2] + "1"), signed(top[2:] + label[4::2] + "1")]


@pytest.mark.parametrize("bits", [2, *range(4, 16)])
def test_labels_and_energies(bits):
    assert constellation(bits).tolist() == [point(f"{label:0{bits}b}") for label in range(2**bits)]
    assert 3 * mean_energy(bits) == 2 * (2**bits * (31 / 32 if bits % 2 else 1) - 1)


@pytest.mark.parametrize("bits", range(1, 16))
def test_the_slicer_finds_the_nearest_point(bits):
    points = constellation(bits) / np.sqrt(mean_energy(bits))
    assert np.mean(np.sum(points**2, axis=1)) == pytest.approx(1)
    assert slice_points(np.rint(points * 8192).astype(int), 13, bits).tolist() == list(range(2**bits))
    codes = np.random.default_rng(bits).integers(-16000, 16000, (4000, 2))
    found = np.linalg.norm(points[slice_points(codes, 13, bits)] - codes / 8192, axis=1)
    assert found == pytest.approx(spatial.KDTree(points).query(codes / 8192)[0], abs=1e-6)


@pytest.mark.parametrize(
    ("profile", "start", "period"),
    [("adsl2plus-down", "111111111000011110", 511), ("adsl-up", "111111000001", 63)],
)
def test_reverb_is_the_maximal_length_sequence(profile, start, period):
    bits = "".join(map(str, reverb_bits(load_scenario(profile).link.resolved)))
    assert bits.startswith(start)
    assert bits[:period] == bits[period : 2 * period]
    assert bits[:period].count("1") == (period + 1) // 2
