"""Many bit-true receivers and their floating-point twin, run on the same symbols and noise."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.calibrate.from_design import Calibrator, Setup
from fxmodel.design.designer import Design
from fxmodel.fixed.fft_stages import LANES
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.line.loading import loaded_bps, rate_bps, to_db
from fxmodel.line.model import Line
from fxmodel.line.traffic import Traffic
from fxmodel.progress import Progress, crew, silent
from fxmodel.scenario.profiles import Measure
from fxmodel.scenario.study_sections import Sim
from fxmodel.study.bank import Bank
from fxmodel.study.losses import Loss, loss_by, loss_figures, measure_warnings
from fxmodel.study.meter import Meter, half_interval, loss_percent

FORMAT = 1
_BATCHES = 10
_CHUNK_SAMPLES, _LEAST_CHUNKS = 1 << 18, 4
Stimulus = Iterator[tuple[Ints | None, Complexes, Reals]]


class Rates(ABC):
    """The rates and losses of one line, or their totals over the lines of a binder."""

    @property
    @abstractmethod
    def lines(self) -> Sequence["Simulation"]:
        """The simulation of each line. One line alone gives a list of one."""

    @property
    def float_rate_bps(self) -> float:
        """The floating-point twin's rate in bit/s, with fractional bits and no limit on a tone's bits."""
        return sum(rate_bps(each.design.line, each.float_snr) for each in self.lines)

    @property
    def fixed_rate_bps(self) -> float:
        """The bit-true receiver's rate in bit/s, counted as `float_rate_bps` is."""
        return sum(rate_bps(each.design.line, each.fixed_snr) for each in self.lines)

    @property
    def fixed_loaded_bps(self) -> float:
        """What a modem would carry in bit/s: whole bits within the profile's limits, less its overheads."""
        return sum(loaded_bps(each.design.line, each.fixed_snr) for each in self.lines)

    @property
    def loss_percent(self) -> float:
        """The cost of fixed point: 100 * (float_rate_bps - fixed_rate_bps) / float_rate_bps."""
        return float(loss_percent(self.fixed_rate_bps, self.float_rate_bps))

    @property
    def capped_float_rate_bps(self) -> float:
        """The twin's rate in bit/s, with at most `link.max_bits` on each tone."""
        return sum(rate_bps(each.design.line, each.float_snr, "capped") for each in self.lines)

    @property
    def capped_fixed_rate_bps(self) -> float:
        """The bit-true receiver's rate in bit/s, with at most `link.max_bits` on each tone."""
        return sum(rate_bps(each.design.line, each.fixed_snr, "capped") for each in self.lines)

    @property
    def capped_loss_percent(self) -> float:
        """The same loss as `loss_percent`, but between the two capped rates."""
        return float(loss_percent(self.capped_fixed_rate_bps, self.capped_float_rate_bps))

    @property
    def loss_warnings(self) -> list[str]:
        """A warning if the uncapped loss is steering and differs much from the capped loss."""
        link = self.lines[0].design.line.link
        return measure_warnings(link.measure, self.loss_percent, self.capped_loss_percent)


@dataclass(frozen=True, eq=False)
class Simulation(Rates):
    """One bit-true receiver, measured beside its floating-point twin on the same data and noise.

    Attributes:
        design: The floating-point TEQ that the twin uses. `design.line.tones` lists the used tones.
        settings: The bit-true receiver's widths, shifts and integer coefficients.
        symbols: The number of DMT symbols that were measured.
        float_snr: The twin's SNR on each used tone, as a power ratio.
        fixed_snr: The bit-true receiver's SNR on each used tone, as a power ratio.
        error_percent: Half the width of the 95% confidence interval of `loss_percent`.
        overflows: The number of words that overflowed at each node, as `Receiver.overflows` counts them.
        capped_error_percent: Half the width of the 95% confidence interval of `capped_loss_percent`.
    """

    design: Design
    settings: ReceiverSettings
    symbols: int
    float_snr: Reals
    fixed_snr: Reals
    error_percent: float
    overflows: dict[str, int]
    capped_error_percent: float = math.nan

    @property
    def lines(self) -> Sequence["Simulation"]:
        """A list that holds only this simulation, so that one line can be read as a binder is."""
        return [self]

    @property
    def steering_loss(self) -> Loss:
        """The loss that `link.measure` chooses, as its `percent` and its `error_percent`."""
        return loss_by(self.design.line.link.measure, self)

    def summary(self) -> dict[str, Any]:
        """Return the figures of `to_dict` without those that are given for each tone."""
        settings, line, taps = self.settings, self.design.line, np.array(self.settings.teq.coefficients)
        return {
            "float_rate_bps": self.float_rate_bps,
            "fixed_rate_bps": self.fixed_rate_bps,
            "fixed_loaded_bps": self.fixed_loaded_bps,
            **loss_figures(self),
            "symbols": self.symbols,
            "teq_coefficients": (taps if line.inputs == 1 else line.by_input(taps)[None]).tolist(),
            "teq_shift": settings.teq.shift,
            "delay": settings.prefix.delay,
            "fft_in_shift": settings.fft.in_shift,
            "fft_schedule": list(settings.fft.schedule),
            "overflows": self.overflows,
            # A binder warns once, of its totals.
            "warnings": self.design.warnings + ([] if line.others else self.loss_warnings),
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        return {
            "format": FORMAT,
            **self.summary(),
            "tones": self.design.line.tones.tolist(),
            "float_snr_db": to_db(self.float_snr).tolist(),
            "fixed_snr_db": to_db(self.fixed_snr).tolist(),
        }


def _chunk_symbols(line: Line, symbols: int) -> int:
    """As many as are worth processing at once. A short run has a few too, so that its threads overlap."""
    most = min(_CHUNK_SAMPLES // line.inputs // line.period, symbols // _LEAST_CHUNKS + LANES)
    return max(1, most // LANES) * LANES


def stimulus(design: Design, longest_delay: int, sim: Sim, batches: int = _BATCHES) -> Stimulus:
    """(each symbol's batch, the symbols that these samples complete, the samples).

    The first only fills the receivers, and is in no batch.
    """
    line, batches = design.line, min(batches, sim.symbols)
    traffic, chunk = Traffic(line, sim.seed), _chunk_symbols(line, sim.symbols)
    lag, settling = -(-longest_delay // line.period), -(-design.taps.size // line.period)
    sent, samples = traffic.send(settling + lag)
    yield None, sent[:settling], samples
    # Batches are whole sets of lanes where they can be. Others would change a stored study's error bars.
    in_flight, unit = sent[settling:], LANES if sim.symbols >= 3 * LANES * batches else 1
    edges = np.array([sim.symbols // unit * batch // batches * unit for batch in range(1, batches)])
    firsts = range(0, sim.symbols, chunk)
    counts = [min(chunk, sim.symbols - first) for first in firsts]
    for first, (sent, samples) in zip(firsts, traffic.stream(counts), strict=True):
        arrived, in_flight = np.split(np.concatenate([in_flight, sent]), [len(sent)])
        yield edges.searchsorted(first + np.arange(len(sent)), "right"), arrived, samples


def measure(
    calibrator: Calibrator,
    setups: Sequence[Setup],
    sim: Sim,
    progress: Progress = silent,
    label: str = "Simulating",
    batches: int = _BATCHES,
    bank: Bank | None = None,
    send: Callable[[Design, int, Sim, int], Stimulus] = stimulus,
) -> list[Simulation]:
    """Memory does not grow with the number of symbols."""
    design, twin = calibrator.design, calibrator.twin()
    line, batches = design.line, min(batches, sim.symbols)
    bank, delay = (
        bank or Bank(line, setups),
        max(design.delay, *(setup.settings.prefix.delay for setup in setups)),
    )
    reference, *meters = (Meter(batches, line.tones.size) for _ in range(len(setups) + 1))
    # A receiver with a shorter delay can be a symbol ahead.
    early: dict[Meter, Complexes] = {}
    done = 0

    def gather(meter: Meter, batch: Ints | None, sent: Complexes, points: Complexes) -> None:
        points = np.concatenate([early.pop(meter), points]) if meter in early else points
        if len(points) > len(sent):
            early[meter] = points[len(sent) :].copy()
        if batch is not None:
            meter.add(batch, sent, points[: len(sent)])

    def run_share(share: range, batch: Ints | None, sent: Complexes, samples: Reals, _: Progress) -> None:
        for index, points in zip(share, bank.receive(samples, share), strict=True):
            gather(meters[index], batch, sent, points)

    def run_twin(batch: Ints | None, sent: Complexes, samples: Reals, _: Progress) -> None:
        gather(reference, batch, sent, twin.receive(samples).take(line.tones, axis=1))

    works: list[Callable[..., None]] = [*(partial(run_share, share) for share in bank.shares), run_twin]
    with crew(silent) as side_by_side:
        for batch, sent, samples in send(design, delay, sim, batches):
            side_by_side([partial(work, batch, sent, samples) for work in works])
            done += len(sent) * (batch is not None)
            progress(label, done, sim.symbols)
    float_snr, float_rates = reference.snr(), cache(partial(reference.jackknife_rates, line))

    def error_percent(meter: Meter, by: Measure) -> float:
        return half_interval(loss_percent(meter.jackknife_rates(line, by), float_rates(by)))

    return [
        Simulation(
            design,
            receiver.settings,
            sim.symbols,
            float_snr,
            meter.snr(),
            error_percent(meter, "uncapped"),
            receiver.overflows,
            error_percent(meter, "capped"),
        )
        for receiver, meter in zip(bank.receivers, meters, strict=True)
    ]
