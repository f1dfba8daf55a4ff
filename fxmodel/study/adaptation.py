"""A trained start-up, judged with knowledge of the line that the modem did not have."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fxmodel.calibrate.from_design import Calibrator, Setup
from fxmodel.design.designer import Design as TeqDesign
from fxmodel.design.designer import design_for_line
from fxmodel.errors import StartupError
from fxmodel.fixed.settings import teq_multipliers
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Verilog
from fxmodel.line.build import build_line
from fxmodel.line.loading import rate_bps
from fxmodel.line.model import Line
from fxmodel.line.sinr import exact_sinr
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import load_scenario
from fxmodel.scenario.receiver_sections import Adapt, Bits, Overflows, Roundings, Scaling, Teq
from fxmodel.scenario.schema import Scenario
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.startup.constants import core_design
from fxmodel.startup.training import Round, Session, Training, Trial, causal
from fxmodel.startup.work import Work
from fxmodel.study.measure import Simulation, measure
from fxmodel.study.showtime import Showtime, run_showtime
from fxmodel.study.totals import Total, measure_receivers

FORMAT = 1
_WEAK_PERCENT = 90
_FEWER_SYMBOLS = (24, 72)


def exact_rate(line: Line, trial: Trial) -> float:
    line, delay = causal(line, trial.delay)
    return rate_bps(line, exact_sinr(line, trial.taps, delay))


def lines_of(scenario: Scenario, first: Line) -> list[Line]:
    later = scenario.adapt.change_loop
    return [first, build_line(load_scenario(scenario, {"channel.loop": later}).line)] if later else [first]


def setup_of(training: Training) -> Setup:
    return Setup(training.kept.settings, np.ones(training.line.tones.size))


def simulate_with(
    scenario: Scenario, calibrators: Sequence[Calibrator], progress: Progress = silent
) -> Total:
    """The receiver of `sim.startup` on each line, beside the unquantised design."""
    design, spec, sim = calibrators[0].design, scenario.receiver, scenario.sim
    if sim.startup == "known":
        return measure_receivers(calibrators, [spec], sim, progress)[0]
    if sim.startup == "trained":
        teq = calibrators[0].quantizer.quantize(spec.bits.teq_coef, spec.teq)
        training = Session(spec, [design.line], sim.seed, fixed=(teq.taps, teq.delay)).train()
        return measure(calibrators[0], [setup_of(training)], sim, progress)[0]
    start = design if scenario.adapt.start == "design" else None
    training = Session(spec, lines_of(scenario, design.line), sim.seed, start).train(progress)
    if training.line is not design.line:
        design = design_for_line(training.line, scenario.teq, progress)
    return measure(Calibrator(design), [setup_of(training)], sim, progress)[0]


class RtlRun(NamedTuple):
    """A start-up on the Verilog, in which every read and every tone was the model's.

    Attributes:
        clocks: The clocks that were simulated.
        build: A name that is the same for two runs if they used the same built core.
    """

    clocks: int
    build: str

    def to_dict(self) -> dict[str, Any]:
        """Return the keys that `--json` gains."""
        return {"matches_model": True, **self._asdict()}


class Method(NamedTuple):
    """One way to start up, for setting beside another.

    Attributes:
        name: Its value of `adapt.method`.
        symbols: Numbers of symbols of MEDLEY.
        rate_bps: The exact rate in bit/s of the integer TEQ that it has after each of those.
        state_bytes: The firmware's memory.
        multiplies: Those of the whole start-up.
        least_clock_hz: That of a processor that would keep up.
    """

    name: str
    symbols: list[int]
    rate_bps: list[float]
    state_bytes: int
    multiplies: int
    least_clock_hz: float


@dataclass(frozen=True, eq=False)
class Adaptation:
    """A start-up from received samples, judged with knowledge of the line that the modem did not have.

    Attributes:
        scenario: The scenario that was run.
        training: The bit-true modem's training: the TEQ that it `kept`, its `rounds`, and the symbols at
            which it trained again, as `retrained_at`.
        twin: The same for the twin, whose words are too wide for their rounding to matter.
        mssnr_rate_bps: A yardstick in bit/s: the rate of the general TEQ of the same length that has the
            maximum shortening SNR (MSSNR), designed from the known channel.
        measured: The trained receiver, simulated beside the twin's TEQ with an ideal FEQ.
        showtime: The data bits that were then carried, and their errors.
        work: The firmware's memory, the multiplies of each step, and the least clock that would keep up.
        rtl: What ran on the Verilog, or None if only the model ran.
        methods: With `adapt.method` "max-rate", that start-up and MERRY's on the same line.
    """

    scenario: Scenario
    training: Training
    twin: Training
    mssnr_rate_bps: float
    measured: Simulation
    showtime: Showtime
    work: Work
    rtl: RtlRun | None = None
    methods: Sequence[Method] = ()

    @cached_property
    def rate_bps(self) -> float:
        """The exact rate in bit/s of the adapted integer TEQ, with no rounding elsewhere."""
        return exact_rate(self.training.line, self.training.kept)

    @property
    def mssnr_percent(self) -> float:
        """The adapted rate, `rate_bps`, as a percentage of `mssnr_rate_bps`."""
        return 100 * self.rate_bps / self.mssnr_rate_bps

    @cached_property
    def history(self) -> list[dict[str, Any]]:
        """A dictionary for each round of the adaptation.

        It has the `symbols` so far, the `delay` that was tried, the mean squared error `cost` relative to the
        ADC's full scale, and the least and largest `norm` of the register at the round's end. Its `rate_bps`
        is that of the round's TEQ, and `kept_rate_bps` that of the TEQ that is kept.
        """
        return [
            {
                "symbols": round_.symbols,
                "delay": round_.tried.delay,
                "cost": float(round_.costs.mean()) if round_.costs.size else None,
                "norm": [float(norm) for norm in round_.norms],
                "rate_bps": exact_rate(round_.line, round_.tried),
                "kept_rate_bps": exact_rate(round_.line, round_.kept),
            }
            for round_ in self.training.rounds
        ]

    @property
    def warnings(self) -> list[str]:
        """A message if the adapted TEQ reaches less than 90% of `mssnr_rate_bps`."""
        weak = f"the adapted TEQ reaches only {self.mssnr_percent:.0f}% of the MSSNR design's rate"
        return [weak] if self.mssnr_percent < _WEAK_PERCENT else []

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        return self.measured.to_dict() | {
            "format": FORMAT,
            "status": "ok",
            "rate_bps": self.rate_bps,
            "twin_rate_bps": self.measured.design.rate_bps,
            "mssnr_rate_bps": self.mssnr_rate_bps,
            "retrained_at": self.training.retrained_at,
            "warnings": self.warnings + self.measured.loss_warnings,
            "showtime": self.showtime.to_dict(),
            "history": self.history,
            "firmware": self.work.to_dict(),
            **(self.rtl.to_dict() if self.rtl else {}),
            "methods": [method._asdict() for method in self.methods],
        }


def twin_of(spec: ReceiverSpec) -> ReceiverSpec:
    """Words so wide that their rounding is lost in any line's noise."""
    terms = teq_multipliers(spec.teq.taps, spec.teq.symmetric).bit_length()
    adc, register = min(24, (55 - terms) // 2), min(28, (62 - terms) // 2)
    wide = Bits(
        adc=adc, teq_coef=26, teq_out=32, fft=32, twiddle=28, feq_coef=28, feq_out=24, merry_coef=register
    )
    return replace(spec, bits=wide, rounding=Roundings(), overflow=Overflows(), scaling=Scaling())


def _method(name: str, rounds: Sequence[Round], work: Work) -> Method:
    rates = [exact_rate(round_.line, round_.kept) for round_ in rounds]
    return Method(
        name, [r.symbols for r in rounds], rates, work.state_bytes, work.multiplies, work.least_clock_hz
    )


def _both_methods(spec: ReceiverSpec, line: Line, seed: int, training: Training, work: Work) -> list[Method]:
    """max-rate is run again on fewer symbols, for its curve."""
    designed, fewer = training.rounds[0], list[Round]()
    for symbols in (count for count in _FEWER_SYMBOLS if count < designed.symbols):
        adapt = Adapt(method="max-rate", symbols=symbols)
        fewer += Session(replace(spec, adapt=adapt), [line], seed, waits=False).train().rounds
    blind = Session(replace(spec, adapt=Adapt(step=spec.adapt.step)), [line], seed)
    own = [round_ for round_ in training.rounds if round_.line is line]
    return [_method("max-rate", [*fewer, *own], work), _method("merry", blind.train().rounds, blind.work)]


def run_adaptation(
    scenario: Scenario,
    line: Line,
    progress: Progress = silent,
    verilog: Callable[[Design], Verilog] | None = None,
) -> Adaptation:
    """With `verilog`, the firmware runs on the core that it builds, and the model runs beside it."""
    lines, spec, sim = lines_of(scenario, line), scenario.receiver, scenario.sim
    start = design_for_line(line, scenario.teq, progress) if scenario.adapt.start == "design" else None
    progress("Building the core" if verilog else "Adapting", 0, 1)
    core = verilog(design := core_design(spec, scenario.rtl.most_multipliers)) if verilog else None
    session = Session(spec, lines, sim.seed, start, design=design if core else None, verilog=core)
    training = session.train(progress)
    twin = Session(twin_of(spec), lines, sim.seed, start, waits=False).train(
        lambda _, done, total: progress("Adapting the twin", done, total)
    )
    line, taps = training.line, twin.kept.taps / np.linalg.norm(twin.kept.taps)
    # Either may have had to make its line a symbol longer.
    delay = max(twin.kept.delay + line.length - twin.line.length, 0)
    reference = TeqDesign(line, scenario.teq, taps, delay, exact_sinr(line, taps, delay))
    (measured,) = measure(Calibrator(reference), [setup_of(training)], sim, progress)
    mssnr = design_for_line(
        session.far_end.line, Teq(method="mssnr", taps=scenario.teq.taps, symmetric=False)
    )
    showtime = run_showtime(session, measured, scenario.showtime, progress)
    run = RtlRun(core.clocks, core.build) if core else None
    methods = []
    # The comparison is only for the report, so a line on which it cannot train does not fail the start-up.
    with suppress(StartupError):
        methods = (
            _both_methods(spec, lines[0], sim.seed, training, session.work)
            if spec.adapt.method == "max-rate"
            else []
        )
    return Adaptation(
        scenario, training, twin, mssnr.rate_bps, measured, showtime, session.work, run, methods
    )
