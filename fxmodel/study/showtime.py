"""Real bits through the bit-true receiver, and the errors that come out."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy import spatial, special

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.calibrate.levels import amplitude
from fxmodel.firmware.slicer import slice_points
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.receiver import Receiver
from fxmodel.line.constellations import MAX_BITS, constellation, mean_energy
from fxmodel.line.loading import loaded_bits
from fxmodel.line.model import Line
from fxmodel.line.sinr import noise_forms, teq_forms
from fxmodel.line.traffic import Traffic
from fxmodel.progress import Progress, silent
from fxmodel.scenario import receiver_sections as sections
from fxmodel.study.measure import Simulation, chunk_symbols

_KEPT_SYMBOLS = 512


@dataclass(frozen=True)
class Counts:
    """What was counted while data bits were carried.

    Attributes:
        bits: The number of bits that were sent.
        bit_errors: The number of those that came out wrong.
        symbol_errors: The number of constellation points that were decided wrongly.
        expected_symbol_errors: The number that Gaussian noise and interference of that power would give.
        adc_overflows: The number of samples that overflowed the ADC.
    """

    bits: int
    bit_errors: int
    symbol_errors: int
    expected_symbol_errors: float
    adc_overflows: int


@dataclass(frozen=True, eq=False)
class Showtime:
    """Data bits that were carried through the trained receiver.

    Attributes:
        loaded_bits: The bits that each used tone carries in a symbol.
        counts: The bits that were sent, and the errors.
        points: The first points that were received, as [symbols, used tones] at unit power.
    """

    loaded_bits: Ints
    counts: Counts
    points: Complexes

    @property
    def bit_error_rate(self) -> float:
        """The share of the bits that came out wrong."""
        return self.counts.bit_errors / max(self.counts.bits, 1)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        return asdict(self.counts) | {
            "bit_error_rate": self.bit_error_rate,
            "loaded_bits": self.loaded_bits.tolist(),
        }


def symbol_error_rate(bits: int, snr: Reals) -> Reals:
    """From the mean number of nearest neighbours."""
    points = constellation(bits)
    half_distance = np.sqrt(2) if bits == 1 else 1.0
    neighbours = 2 * len(spatial.KDTree(points).query_pairs(2.01 * half_distance)) / len(points)
    crossing = special.ndtr(-half_distance * np.sqrt(2 * snr / mean_energy(bits)))
    return np.asarray(1 - (1 - crossing) ** neighbours)


def _snr_with_more_noise(line: Line, measured: Simulation, gain: float) -> Reals:
    taps = np.array(measured.settings.teq.coefficients, np.float64)
    wanted = teq_forms(line, taps, measured.settings.prefix.delay).powers(np.ones(1))[0]
    added = (gain**2 - 1) * noise_forms(line, taps[:, None])[:, 0, 0]
    return np.asarray(measured.fixed_snr * wanted / np.maximum(wanted + added * measured.fixed_snr, 1e-300))


def run_showtime(
    measured: Simulation, asked: sections.Showtime, seed: int, progress: Progress = silent
) -> Showtime:
    """Loads bits by the measured SNR. Tones that carry none send 4-QAM, so that they still interfere."""
    line, settings, gain = measured.design.line, measured.settings, amplitude(asked.extra_noise_db)
    loaded = np.minimum(loaded_bits(line, measured.fixed_snr), MAX_BITS)
    sizes, per_symbol = np.where(loaded, loaded, 2), int(loaded.sum())
    groups = {int(bits): np.flatnonzero(sizes == bits) for bits in np.unique(sizes)}
    symbols = -(-asked.bits // per_symbol) if per_symbol else 0

    # Other data and noise than the SNR was measured on.
    traffic = Traffic(replace(line, noise_filter=line.noise_filter * gain), seed + 1)
    rng, receiver = np.random.default_rng(seed), Receiver(settings)
    in_flight, kept = np.zeros((0, sizes.size), np.int64), np.zeros((0, sizes.size), np.complex128)
    done, bit_errors, symbol_errors = -(settings.teq.taps // line.period + 1), 0, 0
    while done < symbols:
        labels = rng.integers(0, 1 << sizes, (chunk_symbols(line), sizes.size))
        sent = np.empty(labels.shape, np.complex128)
        for bits, tones in groups.items():
            sent[:, tones] = to_complex(constellation(bits))[labels[:, tones]] / np.sqrt(mean_energy(bits))
        codes = receiver.receive(traffic.carry(sent)).feq_out[:, line.tones]
        labels, in_flight = np.split(np.concatenate([in_flight, labels]), [len(codes)])
        counted, done = slice(max(-done, 0), symbols - done), done + len(codes)
        for bits, tones in groups.items():
            tones = tones[loaded[tones] > 0]
            wrong = (
                slice_points(codes[counted, tones], settings.feq.fraction_bits, bits) ^ labels[counted, tones]
            )
            bit_errors += int(np.bitwise_count(wrong).sum())
            symbol_errors += int(np.count_nonzero(wrong))
        if len(kept) < _KEPT_SYMBOLS:
            kept = np.concatenate([kept, to_complex(codes[counted]) * 2.0**-settings.feq.fraction_bits])
        progress("Showtime", min(done, symbols), symbols)

    snr = _snr_with_more_noise(line, measured, gain)
    expected = symbols * sum(float(symbol_error_rate(bits, snr[loaded == bits]).sum()) for bits in groups)
    counts = Counts(symbols * per_symbol, bit_errors, symbol_errors, expected, receiver.adc.overflows)
    return Showtime(loaded, counts, kept)
