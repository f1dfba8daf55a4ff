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
    """The codes at every block boundary for one call. Complex values have a last axis of 2."""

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
    """Filled only by a receiver made with `trace_fft`."""
    merry: Trajectory | None = None

    @property
    def tones(self) -> Complexes:
        """[symbols, size/2] equalised values, on the scale of a constellation of unit power."""
        return to_complex(self.feq_out) * 2.0**-self.settings.feq.fraction_bits

    @property
    def tones_fxp(self) -> Fxp:
        """`feq_out` as an Fxp."""
        feq = self.settings.feq
        return Fxp(self.feq_out, signed=True, n_word=feq.out.bits, n_frac=feq.fraction_bits, raw=True)


class Receiver:
    """The bit-accurate front end. It holds state, so any chunking of the input gives the same output."""

    def __init__(self, settings: ReceiverSettings, *, trace_fft: bool = False) -> None:
        self.settings = settings
        self.adc = Adc(settings.adc)
        self.teq = Teq(settings.teq)
        self.prefix = PrefixRemover(settings.prefix)
        self.fft = Fft(settings.fft, trace=trace_fft)
        self.feq = Feq(settings.feq)
        self.merry = Merry(settings.merry, settings.teq, settings.prefix) if settings.merry else None

    def receive(self, samples: ArrayLike) -> Traces:
        """Run analog samples through the ADC and all that follows."""
        return self.process(self.adc.process(samples))

    def process(self, codes: Words) -> Traces:
        """Run ADC codes through the digital blocks."""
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
        """Overflows so far at each rounding point."""
        stages = {f"fft.{name}": count for name, count in self.fft.overflows.items()}
        return {
            "adc": self.adc.overflows,
            "teq_out": self.teq.overflows,
            **stages,
            "feq_out": self.feq.overflows,
        }
