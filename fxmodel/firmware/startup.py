"""Start-up from received samples: acquire, then adapt in rounds, each judged with the TEQ frozen.

MERRY's cost is not the bit rate. Near its minimum the rate wanders by several percent, and the minimum itself
can be far worse. So a guard keeps the best TEQ so far.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import cycle

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.designer import Design
from fxmodel.errors import StartupError
from fxmodel.firmware.acquisition import PROBE_SYMBOLS, acquire
from fxmodel.firmware.modems import FixedModem, Modem, Trial
from fxmodel.fixed.settings import teq_multipliers
from fxmodel.line.far_end import FarEnd
from fxmodel.line.model import Line
from fxmodel.progress import Progress, silent
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.scenario.specs import ReceiverSpec

ADAPT_SYMBOLS = 256
# Earliest first: a window that starts late cuts into the pulse, and the rate falls off a cliff.
_DELAY_STEPS = (-4, -2, 0, 1, 2, 3)
_SHORTEST_RUN = 8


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


def blind_delays(peak: int, taps: int, prefix: int) -> list[int]:
    """Around the delay that puts the peak, behind a centre spike, a quarter of the way into the window."""
    middle = peak + (taps - 1) // 2 - prefix // 4 + 1
    return list(dict.fromkeys(max(middle + step * max(prefix // 32, 1), 0) for step in _DELAY_STEPS))


def first_register(teq: Teq, design: Design | None = None) -> Reals:
    terms = teq_multipliers(teq.taps, teq.symmetric)
    start = np.eye(terms)[(teq.taps - 1) // 2] if design is None else design.taps[:terms]
    return np.asarray(start / np.linalg.norm(start))


def _worse(trial: Trial, than: Trial, percent: int) -> bool:
    return 100 * trial.quality.score < (100 - percent) * than.quality.score


def _check_usable(trial: Trial) -> None:
    if not trial.quality.usable_tones:
        raise StartupError("poor", "behind the TEQ, no tone's SNR is above the gap")


class _Trainer:
    def __init__(
        self, spec: ReceiverSpec, lines: Sequence[Line], seed: int, design: Design | None, kind: type[Modem]
    ) -> None:
        self.spec, self.design, self.kind = spec, design, kind
        self.far_end, self.later_lines = FarEnd(lines[0], seed), list(lines[1:])
        self.symbols = 0

    def listen(self, count: int) -> Reals:
        before = self.spec.adapt.change_at - self.symbols
        self.symbols += count
        if not self.later_lines or before >= count:
            return self.far_end.medley(count)
        early = [self.far_end.medley(before)] if before > 0 else []
        self.far_end.connect(self.later_lines.pop())
        return np.concatenate([*early, self.far_end.medley(count - max(before, 0))])

    def start(self) -> Trial:
        spec, teq = self.spec, self.spec.teq
        known = acquire(self.far_end, spec)
        self.modem = self.kind(spec, known)
        given = self.design.delay if self.design else teq.delay
        delays = blind_delays(known.peak, teq.taps, self.modem.link.prefix) if given == "auto" else [given]
        self.delays = cycle(delays if spec.adapt.guard else delays[:1])
        return self.try_out(first_register(teq, self.design), delays[0])

    def try_out(self, register: Reals, delay: int) -> Trial:
        return self.modem.try_out(register, delay, self.listen(PROBE_SYMBOLS))

    def run(self, progress: Progress) -> Training:
        adapt = self.spec.adapt
        first = latest = self.start()
        training = Training(first, self.far_end.line)
        while (count := min(ADAPT_SYMBOLS, adapt.symbols - self.symbols - PROBE_SYMBOLS)) >= _SHORTEST_RUN:
            delay, kept = next(self.delays), training.kept
            registers, errors = self.modem.adapt(latest.register, delay, self.listen(count))
            tried = latest = self.try_out(registers[-1], delay)
            if not adapt.guard or tried.quality.score > kept.quality.score:
                kept = tried
            elif _worse(tried, kept, 10) and self.symbols + PROBE_SYMBOLS <= adapt.symbols:
                # Either MERRY has strayed or the line has changed. The kept TEQ tells which.
                latest = kept
                if _worse(self.try_out(kept.register, kept.delay), kept, 5):
                    training.retrained_at.append(self.symbols)
                    first = latest = kept = self.start()
            norms = np.linalg.norm(registers[-_SHORTEST_RUN:], axis=1)
            costs = (errors / 2.0 ** (self.spec.bits.adc - 1)) ** 2
            training.kept, training.line = kept, self.far_end.line
            training.rounds.append(
                Round(self.symbols, training.line, costs, (norms.min(), norms.max()), tried, kept)
            )
            progress("Adapting", self.symbols, adapt.symbols)
        progress("Adapting", 1, 1)
        _check_usable(training.kept)
        if _worse(training.kept, first, 10):
            raise StartupError("poor", "adaptation left the link worse than it found it; set adapt.guard")
        return training


def train(
    spec: ReceiverSpec,
    lines: Sequence[Line],
    seed: int,
    design: Design | None = None,
    kind: type[Modem] = FixedModem,
    progress: Progress = silent,
) -> Training:
    """From a spike, or from a design's taps and delay. A second line takes over at `adapt.change_at`.

    The lines only make the samples: the modem is told nothing about them.
    """
    return _Trainer(spec, lines, seed, design, kind).run(progress)


def train_behind(spec: ReceiverSpec, line: Line, seed: int, taps: Sequence[int], delay: int) -> Training:
    """The gain, the scaling and the FEQ, for a TEQ that stays as it is."""
    far_end = FarEnd(line, seed)
    trial = FixedModem(spec, acquire(far_end, spec)).try_taps(taps, delay, far_end.medley(PROBE_SYMBOLS))
    _check_usable(trial)
    return Training(trial, line)
