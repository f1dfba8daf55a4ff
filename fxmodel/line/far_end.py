"""The transmitter during start-up, as the receiver hears it."""

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.line.model import Line
from fxmodel.line.sinr import tone_gains
from fxmodel.line.traffic import Traffic
from fxmodel.scenario.profiles import Profile


def reverb_signs(link: Profile) -> Ints:
    """[fft_size/2, 2]: the signs of X and Y on each tone, from the profile's pseudo-random sequence."""
    near, far = link.reverb_taps
    bits = [1] * far
    while len(bits) < link.fft_size:
        bits.append(bits[-near] ^ bits[-far])
    return 1 - 2 * np.array(bits, np.int64).reshape(-1, 2)


class FarEnd:
    """Each signal is in its steady state, and each call starts where the transmitter starts a symbol."""

    def __init__(self, line: Line, seed: int) -> None:
        self._seed = seed
        self.connect(line)

    def connect(self, line: Line) -> None:
        """A step change of the loop."""
        self.line = line.require_plain("start-up from received samples")
        self._traffic = Traffic(line, self._seed, training=True, levels=2)

    def reverb(self, count: int) -> Reals:
        """The same 4-QAM symbol again and again, with no prefix."""
        line = self.line
        points = reverb_signs(line.link)[line.tones] @ np.array([1, 1j]) / np.sqrt(2)
        bins = np.zeros(line.tone_power.size, np.complex128)
        bins[line.tones] = points * np.sqrt(line.tone_power[line.tones]) * tone_gains(line, line.response)
        return np.tile(np.fft.irfft(bins, norm="ortho"), count) + self._traffic.noise(
            count * line.link.fft_size
        )

    def medley(self, count: int) -> Reals:
        """Random 4-QAM symbols behind their prefixes. The receiver is not told what they are."""
        return self._traffic.send(count)[1]
