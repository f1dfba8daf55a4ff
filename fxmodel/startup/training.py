"""Runs the firmware on a line, and keeps a record of what it tried, with what only the line can tell."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.designer import Design as TeqDesign
from fxmodel.firmware.modem import Event
from fxmodel.firmware.startup import start_up
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Hardware, Recording
from fxmodel.line.far_end import FarEnd
from fxmodel.line.model import Line
from fxmodel.progress import Progress, silent
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.startup.board import Board
from fxmodel.startup.constants import constants_for, core_design

_LAST_SYMBOLS = 8


@dataclass(frozen=True, eq=False)
class Trial:
    """A frozen TEQ."""

    register: Reals
    """MERRY's, as fractions."""
    taps: Reals
    delay: int
    """It is negative if the window opens before the transmitter starts the symbol."""
    settings: ReceiverSettings


@dataclass(frozen=True, eq=False)
class Round:
    symbols: int
    """Since the start, at the round's end."""
    line: Line
    costs: Reals
    """The squared error of each symbol, over the ADC's full scale squared."""
    norms: tuple[float, float]
    """The least and the largest norm of the register in its lowest gears."""
    tried: Trial
    kept: Trial


@dataclass
class Training:
    kept: Trial
    line: Line
    """At the end."""
    rounds: list[Round] = field(default_factory=list)
    retrained_at: list[int] = field(default_factory=list)


def causal(line: Line, delay: int) -> tuple[Line, int]:
    """The same timing with no negative delay: the line is a symbol longer, and so is the delay."""
    if delay >= 0:
        return line, delay
    return replace(line, response=np.pad(line.response, (line.period, 0))), delay + line.period


class Session(Board):
    """One start-up. The lines only make the samples: the firmware is told nothing about them.

    It begins from a spike, from the taps and the delay of `start`, or with `fixed` integer taps and a delay.
    A second line takes over at `adapt.change_at`.
    """

    def __init__(
        self,
        spec: ReceiverSpec,
        lines: Sequence[Line],
        seed: int,
        start: TeqDesign | None = None,
        fixed: tuple[Sequence[int], int] | None = None,
        design: Design | None = None,
        verilog: Hardware | None = None,
        recording: Recording | None = None,
        waits: bool = True,
    ) -> None:
        self.far_end, self._later = FarEnd(lines[0], seed), list(lines[1:])
        design = design or core_design(spec, adapts=not fixed)
        delay = fixed[1] if fixed else start.delay if start else spec.teq.delay
        position = None if delay == "auto" else (self.far_end.start + delay) % spec.link.fft_size
        first, taps = start.taps if start else None, fixed[0] if fixed else None
        constants = constants_for(spec, design, position, first, taps, waits)
        super().__init__(self.far_end, design, constants, spec, verilog, recording)
        self._progress: Progress = silent
        self._rounds, self._retrained_at, self._trials = list[Round](), list[int](), list[Trial]()

    @property
    def delay(self) -> int:
        """Of the core's present timing, counted as a designer counts it."""
        line = self.far_end.line
        earliest = int(np.abs(line.response).argmax()) + self.spec.teq.taps // 2 - line.period // 2
        return earliest + (self.model.frame_start - self.far_end.medley_start - earliest) % line.period

    def _trial(self) -> Trial:
        settings, delay = self.model.settings, self.delay
        framing = self.spec.link.framing(causal(self.far_end.line, delay)[1])
        register = np.ldexp(self.modem.state.register, 1 - self.spec.bits.merry_coef)
        taps = np.array(settings.teq.coefficients, np.float64)
        return Trial(register, taps, delay, replace(settings, adc=self.adc, prefix=framing))

    def _round(self) -> Round:
        paths, merry = self._paths, self.design.merry
        assert merry
        errors = np.ldexp(np.concatenate([path.errors for path in paths]), 1 - merry.bits + merry.error_shift)
        registers = np.concatenate([path.registers for path in paths])[-_LAST_SYMBOLS:]
        norms = np.linalg.norm(np.ldexp(registers, 1 - merry.bits), axis=1)
        costs, spent = np.ldexp(errors, 1 - self.spec.bits.adc) ** 2, self.modem.state.spent
        return Round(spent, self.far_end.line, costs, (norms.min(), norms.max()), self._trials[0], self._kept)

    def note(self, event: Event) -> None:
        super().note(event)
        if event == "acquired" and self._later:
            self.far_end.change_line(self._later.pop(), self.spec.adapt.change_at)
        elif event == "adapted":
            self._paths, self._trials = self.model.trajectories, []
        elif event == "judged":
            self._trials.append(self._trial())
        elif event == "kept":
            self._kept = self._trials[-1]
        elif event == "designed":
            spent, line = self.modem.state.spent, self.far_end.line
            self._rounds.append(Round(spent, line, np.zeros(0), (1.0, 1.0), self._kept, self._kept))
        elif event == "retrained":
            self._retrained_at.append(self.modem.state.spent)
        elif event == "round":
            self._rounds.append(self._round())
            self._progress("Adapting", self.modem.state.spent, self.modem.constants.adapt_symbols)

    def train(self, progress: Progress = silent) -> Training:
        """Until the far end has been told to send data."""
        self._progress = progress
        progress("Adapting", 0, 1)
        start_up(self.modem)
        self.settle()
        progress("Adapting", 1, 1)
        kept = self._trial()
        line, delay = causal(self.far_end.line, kept.delay)
        return Training(replace(kept, delay=delay), line, self._rounds, self._retrained_at)
