"""A start-up on a recording of the training signal, with no model of the line."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError, warn
from fxmodel.firmware.constants import POINT_BITS
from fxmodel.firmware.protocol import MEDLEY_SYMBOLS, REVERB_SYMBOLS, SEGUE_SYMBOLS
from fxmodel.firmware.startup import OTHER_MEDLEY_SYMBOLS, TRIAL_SYMBOLS, start_up
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Hardware, Recording
from fxmodel.line.loading import rate_bps, table_bps, to_db
from fxmodel.line.model import Line
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.startup.board import Board
from fxmodel.startup.constants import constants_for
from fxmodel.startup.recording import ClockOffset, Playback, clock_offset, find_training
from fxmodel.startup.work import Work
from fxmodel.study.adaptation import FORMAT, RtlRun

_COSTLY_PERCENT = 1
# More samples than this at the recording's very extreme are no chance.
_MOST_AT_EXTREMES = 8


@dataclass(frozen=True, eq=False)
class RecordedLine:
    """What the firmware made of a recording.

    Attributes:
        line: The DMT system, with no channel and no noise.
        settings: The trained receiver. Its gain is for the recording's own units, and its delay is counted
            from the recording's first sample.
        snr: The measured SNR of each used tone, as a power ratio.
        bits: The bits that each used tone can carry.
        clock: The offset between the generator's clock and the recorder's, as `ppm`, and its `loss_percent`.
        work: The firmware's memory and multiplies.
        rtl: What ran on the Verilog, or None if only the model ran.
    """

    line: Line
    settings: ReceiverSettings
    snr: Reals
    bits: Ints
    clock: ClockOffset
    work: Work
    rtl: RtlRun | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        teq, fft, feq = self.settings.teq, self.settings.fft, self.settings.feq
        return {
            "format": FORMAT,
            "status": "ok",
            "adc_gain": self.settings.adc.gain,
            "teq_coefficients": list(teq.coefficients),
            "teq_shift": teq.shift,
            "delay": self.settings.prefix.delay,
            "fft_in_shift": fft.in_shift,
            "fft_schedule": list(fft.schedule),
            "feq": {name: list(getattr(feq, name)) for name in ("real", "imag", "shifts")},
            "tones": self.line.tones.tolist(),
            "snr_db": to_db(self.snr).tolist(),
            "loaded_bits": self.bits.tolist(),
            "rate_bps": rate_bps(self.line, self.snr),
            "loaded_bps": table_bps(self.line, self.bits),
            "clock_offset_ppm": self.clock.ppm,
            "clock_loss_percent": self.clock.loss_percent,
            "firmware": self.work.to_dict(),
            **(self.rtl.to_dict() if self.rtl else {}),
        }


def _warn_of_clipping(medley: Reals) -> None:
    """REVERB repeats its own peak, so only MEDLEY can show it."""
    if (count := np.count_nonzero((medley == medley.max()) | (medley == medley.min()))) > _MOST_AT_EXTREMES:
        warn(f"the recording seems to clip: {count} samples of MEDLEY are at its very extremes")


def train_on(
    samples: Reals, spec: ReceiverSpec, design: Design, verilog: Hardware | None, recording: Recording
) -> RecordedLine:
    link, constants = spec.link, constants_for(spec, design, waits=False)
    plan, spare = constants.design, MEDLEY_SYMBOLS - OTHER_MEDLEY_SYMBOLS
    # The design's trial, and a symbol for each delay, are not in its budget.
    extra = TRIAL_SYMBOLS + len(plan.offsets) if plan else 0
    constants = replace(constants, adapt_symbols=min(constants.adapt_symbols, spare - extra))
    medley = OTHER_MEDLEY_SYMBOLS + max(constants.adapt_symbols, TRIAL_SYMBOLS) + extra
    place = find_training(samples, link, medley)
    _warn_of_clipping(samples[place.segue + 2 * SEGUE_SYMBOLS * link.fft_size :][: medley // 2 * link.period])
    clock = clock_offset(samples, place, link, REVERB_SYMBOLS // 2 + medley)
    if clock.loss_percent > _COSTLY_PERCENT:
        warn(
            f"the generator's clock and the recorder's differ by {clock.ppm:.3g} ppm, which costs about "
            f"{clock.loss_percent:.0f}% of the rate; lock them to one reference"
        )
    board = Board(source := Playback(samples, place, link), design, constants, spec, verilog, recording)
    start_up(board.modem)
    board.settle()
    line, state = Line(link, np.ones(1), np.zeros(1)), board.modem.state
    settings = replace(
        board.model.settings,
        adc=replace(board.adc, gain=board.adc.gain * source.scale),
        prefix=link.framing((source.first_sample + board.model.frame_start) % link.period),
    )
    snr = 4.0**POINT_BITS / state.sums[0, line.tones] * state.channel[line.tones].any(axis=1)
    return RecordedLine(line, settings, snr, state.bits[line.tones].astype(np.int64), clock, board.work)


def check_spec(spec: ReceiverSpec) -> None:
    if (
        spec.link.oversampling > 1
        or spec.teq.delay != "auto"
        or spec.adapt.start == "design"
        or spec.adapt.change_loop
    ):
        raise InputError(
            "a recording has no model of its line, so it takes no teq.delay, adapt.start or "
            "adapt.change_loop, and no oversampling"
        )
