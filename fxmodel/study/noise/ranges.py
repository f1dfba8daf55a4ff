"""Range analysis: where the signal sits in each word. The same pass measures each tone's mean error."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Complexes, Ints
from fxmodel.calibrate.from_design import Setup
from fxmodel.design.designer import Design
from fxmodel.fixed.fft_stages import LANES
from fxmodel.fixed.receiver import Receiver, Traces
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.line.model import Line
from fxmodel.line.traffic import CONSTELLATION_PEAK
from fxmodel.scenario.study_sections import Sim
from fxmodel.study.measure import stimulus

_MOST_SAMPLES = 1 << 20


@dataclass(frozen=True)
class Range:
    """Levels are of one part of a word, as shares of its full scale."""

    node: str
    bits: int
    worst_case: float
    """Before limiting, for the worst input that the block could get. For the ADC, with no noise."""
    peak: float
    rms: float
    headroom_db: float | None
    """Full scale over the peak. None if the word is always 0."""
    overflows: int


@dataclass(frozen=True, eq=False)
class Ranges:
    symbols: int
    nodes: list[Range]
    bias: Complexes
    """The mean of the output less the point sent, on each used tone."""


def _words(traces: Traces) -> dict[str, Ints]:
    stages = {f"fft.{name}": words for name, words in traces.fft_stages.items()}
    return {"adc": traces.teq_in, "teq_out": traces.teq_out, **stages, "feq_out": traces.feq_out}


def _worst_cases(line: Line, settings: ReceiverSettings, nodes: list[str]) -> dict[str, tuple[int, float]]:
    """Each node's width, and the largest magnitude in its own steps."""
    teq, fft, feq = settings.teq, settings.fft, settings.feq
    arriving = np.sum(
        [
            np.sqrt(2 * each.tone_power / fft.size).sum() * np.abs(each.by_input(each.response)).sum(axis=1)
            for each in (line, *line.others)
        ],
        axis=0,
    )
    worst = {
        "adc": (teq.in_bits, 2 * CONSTELLATION_PEAK * arriving.max() * settings.adc.gain),
        "teq_out": (teq.out.bits, sum(map(abs, teq.coefficients)) * 2.0 ** (teq.in_bits - 1 - teq.shift)),
    }
    level, shifts = 2.0 ** (fft.in_bits - 1 - fft.in_shift), iter(fft.schedule)
    for node in nodes:
        if node.startswith("fft."):
            level *= 2 / 2 ** next(shifts) if "butterfly" in node else 1
            worst[node] = fft.out.bits, level
    gains = (np.abs(feq.real) + np.abs(feq.imag)) / 2.0 ** np.array(feq.shifts)
    return worst | {"feq_out": (feq.out.bits, gains.max() * 2.0 ** (feq.in_bits - 1))}


def measure_ranges(design: Design, setup: Setup, sim: Sim, stages: bool = True) -> Ranges:
    """On the start of the traffic that `measure` uses. Without `stages`, the FFT's inside is left out."""
    line, settings = design.line, setup.settings
    symbols = min(sim.symbols, max(_MOST_SAMPLES // line.period, LANES))
    receiver, sums = Receiver(settings, trace_fft=stages), np.zeros(line.tones.size, np.complex128)
    peaks, energies, counts = (defaultdict[str, float](float) for _ in range(3))
    waiting = np.zeros((0, line.tones.size), np.complex128)
    for batch, sent, samples in stimulus(
        design, settings.prefix.delay, sim.model_copy(update={"symbols": symbols}), 1
    ):
        # The stages' traces are large, so they are taken a few symbols at a time.
        for first in range(0, samples.size, step := LANES * line.period * line.inputs):
            traces = receiver.receive(samples[first : first + step])
            waiting = np.concatenate([waiting, traces.tones[:, line.tones]])
            for node, words in _words(traces).items():
                values = words.reshape(-1).astype(np.float64)
                peaks[node] = max(peaks[node], values.max(initial=0), -values.min(initial=0))
                energies[node] += float(np.einsum("i,i", values, values))
                counts[node] += values.size
        points, waiting = np.split(waiting, [len(sent)])
        if batch is not None:
            sums += (points / np.maximum(setup.tone_scale, 1e-30) - sent).sum(axis=0)

    nodes = []
    for node, (bits, worst) in _worst_cases(line, settings, list(peaks)).items():
        rms = math.sqrt(energies[node] / counts[node])
        worst, peak, rms = (float(level) / 2 ** (bits - 1) for level in (worst, peaks[node], rms))
        headroom = -20 * math.log10(peak) if peak else None
        nodes.append(Range(node, bits, worst, peak, rms, headroom, receiver.overflows[node]))
    return Ranges(symbols, nodes, sums / symbols)
