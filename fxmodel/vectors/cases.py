"""The stimuli of a golden set. Cases differ only in input and coefficients, so one build runs all."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fxmodel.files.golden.sets import Streams
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.receiver import Receiver, Traces
from fxmodel.fixed.settings import FeqSettings, ReceiverSettings
from fxmodel.line.model import Line
from fxmodel.line.traffic import Traffic
from fxmodel.vectors import teq_corners as corners
from fxmodel.vectors.twiddle_ties import twiddle_ties


@dataclass(frozen=True)
class Case:
    name: str
    about: str
    traces: Traces
    more: Streams | None = None


def _feq_ties(traces: Traces) -> FeqSettings:
    """A gain of 1 or -1, with the shift that puts the first symbol's real part on a tie."""
    feq, real = traces.settings.feq, traces.fft_out[0, :, 0].tolist()
    return replace(
        feq,
        real=tuple((-1) ** tone for tone in range(len(real))),
        imag=(0,) * len(real),
        shifts=tuple((word & -word).bit_length() for word in real),
    )


def golden_cases(line: Line, settings: ReceiverSettings, symbols: int, seed: int) -> Iterator[Case]:
    """Each gives at least one whole symbol to the FFT and the FEQ."""
    teq, delay = settings.teq, settings.prefix.delay
    samples = Traffic(line, seed).send(symbols + delay // line.period + 1)[1]
    codes = Adc(settings.adc).process(samples[: (delay + symbols * line.period) * teq.inputs])
    one_symbol = (delay + line.period) * teq.inputs
    for name, about, (variant, pattern) in (
        ("traffic", "DMT symbols through the line, with noise", (teq, codes)),
        ("impulse", "an impulse of each sign through distinct taps", corners.impulse(teq)),
        (
            "full_scale",
            "the largest sums, and those at the ends of the output's range",
            corners.full_scale(teq),
        ),
        ("most_negative", "the most negative code times the most negative code", corners.most_negative(teq)),
        ("ties", "the TEQ's sums on a tie and beside it; the FEQ's products on a tie", corners.ties(teq)),
        ("twiddle_ties", "the FFT's rotations on a tie", twiddle_ties(settings)),
        ("random", "seeded random taps and input", corners.random(teq, seed, 2 * one_symbol, line.index)),
    ):
        stimulus = np.resize(pattern, max(pattern.size + -pattern.size % teq.inputs, one_symbol))
        traces = Receiver(replace(settings, teq=variant)).process(stimulus)
        if name == "ties":
            traces = Receiver(replace(traces.settings, feq=_feq_ties(traces))).process(stimulus)
        yield Case(name, about, traces)
