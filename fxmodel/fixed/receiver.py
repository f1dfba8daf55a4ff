"""The blocks in a chain: ADC, TEQ, prefix removal, FFT, FEQ."""

from dataclasses import dataclass

from fxpmath.objects import Fxp
from numpy.typing import ArrayLike

from fxmodel.arrays import Complexes, Flags, Ints
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.codes import Words, as_integers, to_complex
from fxmodel.fixed.feq import Feq
from fxmodel.fixed.fft import Fft
from fxmodel.fixed.merry import Merry, Trajectory
from fxmodel.fixed.prefix import PrefixRemover
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.fixed.teq import Teq


@dataclass(frozen=True)
class Traces:
    """The codes at every block's boundary, for one call of a `Receiver`.

    A complex value has its real and imaginary parts on a last axis of 2. N is the FFT's size.

    Attributes:
        settings: The receiver's settings.
        teq_in: The ADC's codes, as one row.
        teq_out: The TEQ's output, as one row.
        teq_overflow: For each of those outputs, whether it overflowed.
        fft_in: The symbols that this call completed, without their prefixes, as [symbols, N].
        fft_out: The FFT's output, as [symbols, N/2, 2].
        fft_overflow: For each symbol, whether it overflowed in some stage of the FFT.
        feq_out: The FEQ's output, as [symbols, N/2, 2].
        feq_overflow: Whether each tone overflowed in the FEQ, as [symbols, N/2].
        fft_stages: Each FFT stage's words by its name, as [symbols, N, 2]. It is empty unless the receiver
            was made with `trace_fft`.
        merry: The TEQ's adaptation in this call, or None if the TEQ does not adapt.
    """

    settings: ReceiverSettings
    teq_in: Ints
    teq_out: Ints
    teq_overflow: Flags
    fft_in: Ints
    fft_out: Ints
    fft_overflow: Flags
    feq_out: Ints
    feq_overflow: Flags
    fft_stages: dict[str, Ints]
    merry: Trajectory | None = None

    @property
    def tones(self) -> Complexes:
        """The FEQ's output as [symbols, N/2] complex numbers, scaled for a constellation of unit power."""
        return to_complex(self.feq_out) * 2.0**-self.settings.feq.fraction_bits

    @property
    def tones_fxp(self) -> Fxp:
        """The FEQ's output as an `Fxp` of shape [symbols, N/2, 2], on the scale of `tones`."""
        feq = self.settings.feq
        return Fxp(self.feq_out, signed=True, n_word=feq.out.bits, n_frac=feq.fraction_bits, raw=True)


class Receiver:
    """The bit-accurate front end of a DMT receiver.

        samples -> Adc -> Teq -> PrefixRemover -> Fft -> Feq -> tones

    Each block describes its own equation, scaling and overflow. The receiver keeps its state, so any chunking
    of the input gives the same output.

    Args:
        settings: The settings of every block, such as `simulate(scenario).settings`.
        trace_fft: Whether `Traces.fft_stages` is to hold the words of every FFT stage.

    Attributes:
        adc: The `Adc`.
        teq: The `Teq`.
        prefix: The `PrefixRemover`.
        fft: The `Fft`.
        feq: The `Feq`.
        merry: The `Merry` that adapts the TEQ until `merry.frozen` is set, or None.
    """

    def __init__(self, settings: ReceiverSettings, *, trace_fft: bool = False) -> None:
        self.settings = settings
        self.adc = Adc(settings.adc)
        self.teq = Teq(settings.teq)
        self.prefix = PrefixRemover(settings.prefix)
        self.fft = Fft(settings.fft, trace=trace_fft)
        self.feq = Feq(settings.feq)
        self.merry = Merry(settings.merry, settings.teq, settings.prefix) if settings.merry else None

    def receive(self, samples: ArrayLike) -> Traces:
        """Run analog samples through the ADC and every block after it.

        Args:
            samples: One row of real numbers, of any length.

        Returns:
            The `Traces` of these samples and of the symbols that they complete.

        Raises:
            InputError: The samples are complex, are not one row, or hold NaN or infinity.
        """
        return self.process(self.adc.process(samples))

    def process(self, codes: Words) -> Traces:
        """Run ADC codes through the digital blocks.

        Args:
            codes: One row of integer codes, or a signed `Fxp`, at the ADC's width and of any length.

        Returns:
            The `Traces` of these codes and of the symbols that they complete.

        Raises:
            InputError: The codes are not one row of integers that fit the ADC's width.
        """
        teq_in = as_integers("the TEQ's input", codes, self.settings.teq.in_bits)
        trajectory = self.merry.process(teq_in) if self.merry else None
        if trajectory:
            self.teq.reload(trajectory.coefficients, trajectory.first_samples)
        teq_out = self.teq.process(teq_in)
        fft_in = self.prefix.process(teq_out)
        fft_out = self.fft.process(fft_in)
        feq_out = self.feq.process(fft_out)
        return Traces(
            self.settings,
            teq_in,
            teq_out,
            self.teq.flags,
            fft_in,
            fft_out,
            self.fft.flags,
            feq_out,
            self.feq.flags,
            self.fft.traces,
            trajectory,
        )

    @property
    def overflows(self) -> dict[str, int]:
        """The overflows so far at "adc", "teq_out", each FFT stage (as "fft.butterfly0"), and "feq_out"."""
        stages = {f"fft.{name}": count for name, count in self.fft.overflows.items()}
        return {
            "adc": self.adc.overflows,
            "teq_out": self.teq.overflows,
            **stages,
            "feq_out": self.feq.overflows,
        }
