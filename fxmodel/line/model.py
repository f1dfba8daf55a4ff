"""A line as one TEQ hears it, ready for design and simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError
from fxmodel.line.convolution import convolve
from fxmodel.line.noise import from_db
from fxmodel.scenario.profiles import Profile


def used_tones(link: Profile) -> Ints:
    return np.unique(np.concatenate([np.arange(first, last + 1) for first, last in link.tones]))


def transmit_psd(link: Profile) -> Reals:
    """mW/Hz on tones 0 to fft_size/2, within the limit on total power."""
    tones, spacing = used_tones(link), link.sample_rate / link.fft_size
    corners = link.tx_dbm_hz if isinstance(link.tx_dbm_hz, tuple) else ((0, link.tx_dbm_hz),)
    psd = np.zeros(link.fft_size // 2 + 1)
    psd[tones] = from_db(np.interp(tones * spacing, *np.array(corners, float).T))
    if link.max_power_dbm is not None:
        psd *= min(1.0, float(from_db(link.max_power_dbm) / (psd.sum() * spacing)))
    return psd


@dataclass(frozen=True, eq=False)
class Line:
    """received = response * transmitted + noise_filter * white. A sample's square is a power in mW.

    A TEQ with several inputs gets their samples in turn, phase by phase and within each phase line by line.
    `response` and `noise_filter` run at that faster rate. One input is the simplest case.
    """

    link: Profile
    response: Reals
    noise_filter: Reals
    lines: int = 1
    """How many lines' samples the TEQ gets."""
    index: int = 0
    """This line's place in its binder."""
    others: tuple["Line", ...] = ()
    """The binder's other transmitters, with their paths to the same inputs."""

    @property
    def inputs(self) -> int:
        return self.lines * self.link.oversampling

    @property
    def is_plain(self) -> bool:
        return self.inputs == 1 and not self.others

    def require_plain(self, what: str) -> Self:
        if not self.is_plain:
            raise InputError(f"{what} takes one line with no oversampling")
        return self

    @property
    def length(self) -> int:
        """Of the response, in the link's samples."""
        return self.response.size // self.inputs

    def spike(self, taps: int) -> Reals:
        """The TEQ of this many taps an input that passes the line's own samples, from its centre."""
        centre, own = (taps * self.link.oversampling - 1) // 2, self.index % self.lines
        return np.eye(1, taps * self.inputs, centre * self.lines + self.lines - 1 - own).reshape(-1)

    def by_input(self, taps: NDArray[Any]) -> NDArray[Any]:
        """A TEQ's taps as [input, tap]."""
        return taps.reshape(-1, self.inputs).T[::-1]

    @cached_property
    def tones(self) -> Ints:
        return used_tones(self.link)

    @cached_property
    def tone_power(self) -> Reals:
        """The variance of bins 0 to fft_size/2 of the transmitter's unitary DFT."""
        return transmit_psd(self.link) * self.link.sample_rate / 2

    @cached_property
    def noise_autocorrelation(self) -> Reals:
        """From lag 0."""
        return convolve(self.noise_filter, self.noise_filter[::-1])[self.noise_filter.size - 1 :]

    @property
    def transmit_variance(self) -> float:
        return float(2 * self.tone_power.sum() / self.link.fft_size)

    @property
    def symbol_rate(self) -> float:
        return self.link.sample_rate / self.period

    @property
    def period(self) -> int:
        """Samples a symbol, prefix included."""
        return self.link.period


def matrix_of(lines: Sequence[Line], rows: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Each line's TEQ as [output, input, tap], over the inputs of all the lines."""
    count, first = len(lines), lines[0].by_input(rows[0])
    matrix = np.zeros((count, count * lines[0].link.oversampling, first.shape[1]), first.dtype)
    for index, (line, taps) in enumerate(zip(lines, rows, strict=True)):
        matrix[index, slice(None) if line.lines > 1 else slice(index, None, count)] = line.by_input(taps)
    return matrix
