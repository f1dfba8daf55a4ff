"""Real bits through the bit-true receiver, and the errors that come out."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import spatial, special

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.calibrate.levels import amplitude
from fxmodel.errors import StartupError
from fxmodel.fixed.codes import to_complex
from fxmodel.line.constellations import constellation, mean_energy
from fxmodel.line.model import Line
from fxmodel.line.sinr import noise_forms, teq_forms
from fxmodel.line.slicer import slice_points
from fxmodel.progress import Progress, silent
from fxmodel.scenario import receiver_sections as sections
from fxmodel.startup.training import Session
from fxmodel.study.measure import Simulation

_KEPT_SYMBOLS, _CHUNK_SYMBOLS = 512, 128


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
    session: Session, measured: Simulation, asked: sections.Showtime, progress: Progress = silent
) -> Showtime:
    """The far end sends data by the firmware's table, and the tones that leave the core are sliced."""
    far_end, line, gain = session.far_end, measured.design.line, amplitude(asked.extra_noise_db)
    loaded, fraction_bits = far_end.bits[line.tones], measured.settings.feq.fraction_bits
    groups = {bits: np.flatnonzero(loaded == bits) for bits in np.unique(loaded[loaded > 0]).tolist()}
    symbols = -(-asked.bits // int(loaded.sum())) if groups else 0
    far_end.raise_noise(gain)
    # The transmitter's sample at which the first symbol of `arrived` began.
    first, session.clipped = session.model.samples - session.delay, 0
    arrived = np.zeros((0, line.tones.size, 2), np.int64)
    kept, done, bit_errors, symbol_errors = np.zeros((0, line.tones.size), np.complex128), 0, 0, 0
    while done < symbols:
        session.run(_CHUNK_SYMBOLS * line.period)
        tones = session.settle().tones.reshape(_CHUNK_SYMBOLS, -1, 2)
        arrived = np.concatenate([arrived, tones[:, line.tones]])
        while far_end.sent and done < symbols:
            start, labels = far_end.sent[0]
            end = (start - first) // line.period + len(labels)
            if end > len(arrived):
                break
            codes, labels = arrived[end - len(labels) : end][: symbols - done], labels[: symbols - done]
            arrived, first, done = arrived[end:], first + end * line.period, done + len(labels)
            far_end.sent.popleft()
            for bits, own in groups.items():
                wrong = slice_points(codes[:, own], fraction_bits, bits) ^ labels[:, own]
                bit_errors += int(np.bitwise_count(wrong).sum())
                symbol_errors += int(np.count_nonzero(wrong))
            if len(kept) < _KEPT_SYMBOLS:
                kept = np.concatenate([kept, to_complex(codes) * 2.0**-fraction_bits])
        if not far_end.sending_data:
            raise StartupError("no-signal", "the far end fell silent before it was told to send data")
        progress("Showtime", done, symbols)

    snr = _snr_with_more_noise(line, measured, gain)
    expected = symbols * sum(float(symbol_error_rate(bits, snr[own]).sum()) for bits, own in groups.items())
    counts = Counts(symbols * int(loaded.sum()), bit_errors, symbol_errors, expected, session.clipped)
    return Showtime(loaded, counts, kept)
