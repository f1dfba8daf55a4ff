"""Measures a receiver in which one block is foreign, beside ours at every width."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.calibrate.from_design import Calibrator, Setup
from fxmodel.errors import InputError, warn
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import MAX_BITS, highest
from fxmodel.line.loading import to_db
from fxmodel.progress import Progress
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.scenario.study_sections import Sim
from fxmodel.study.bank import Bank
from fxmodel.study.losses import loss_figures
from fxmodel.study.measure import Simulation, measure, stimulus
from fxmodel.study.scoring.stand_in import Player, Role, recognise

# All of a run is held in memory, at about 200 bytes a sample.
_MOST_SAMPLES = 10_000_000
_NARROWEST = 6
# Octaves within which a gain is taken to be meant as a power of two.
_NEAR_POWER_OF_TWO = 0.07
# Percentage points of loss: what a run can tell apart, and what is worth a warning.
_RESOLVED, _NOTABLE = 0.003, 0.1


@dataclass(frozen=True)
class Findings:
    """What scoring found out about your block.

    Attributes:
        block: "teq" or "fft".
        latency: The clocks from the first input to the first real output.
        clocks_per_sample: The clocks that it took for each input.
        scale: Its output over the exact DFT or the exact sum, as the FEQ was set for it.
        gain_error_percent: How far its real gain is from `scale`.
        convention: What it gives for the right answer X, such as "conj(X)".
        outputs: The words that an FFT gives for each symbol.
        order: Their order, which is "natural" or "bit-reversed".
        bias_lsb: Its mean error in its own LSBs: for an FFT on the used tones, real and then imaginary.
        worst_bias_lsb: The size of the largest mean error on any used tone.
        overflows: The symbols of an FFT, or the samples of a TEQ, that reached the end of the output's range
            or had an error far beyond its usual one.
        worth_bits: The `bits.fft` or `bits.teq_out` at which our block loses as much.
        worth_bound: "or more" or "or less" if the run could show only a bound, and otherwise "".
    """

    block: str
    latency: int
    clocks_per_sample: int
    scale: float
    gain_error_percent: float
    convention: str
    outputs: int | None
    order: str | None
    bias_lsb: list[float]
    worst_bias_lsb: float
    overflows: int
    worth_bits: float
    worth_bound: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Score(Simulation):
    """A `Simulation` of the receiver with your block in it.

    Attributes:
        design: The floating-point TEQ that the twin uses.
        settings: Those of the receiver with our own block.
        symbols: The number of DMT symbols that were measured.
        float_snr: The twin's SNR on each used tone, as a power ratio.
        fixed_snr: The SNR on each used tone with your block.
        error_percent: Half the width of the 95% confidence interval of `loss_percent`.
        capped_error_percent: The same for `capped_loss_percent`.
        overflows: The count at each node. That of your FFT is "fft.dut".
        ours: The simulation with our block, on the same traffic.
        dut: The `Findings` about your block.
    """

    ours: Simulation
    dut: Findings

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        ours = loss_figures(self.ours) | {"fixed_rate_bps": self.ours.fixed_rate_bps}
        snr = {"fixed_snr_db": to_db(self.ours.fixed_snr).tolist()}
        return super().to_dict() | {"dut": asdict(self.dut), "ours": ours | snr}


def _ladder(calibrator: Calibrator, spec: ReceiverSpec, node: str) -> Iterator[tuple[int, Setup]]:
    """Our receiver with that node at each width that it can have."""
    own = getattr(spec.bits, node)
    for bits in sorted({own, *range(_NARROWEST, MAX_BITS + 1)}):
        scaling = spec.scaling
        if node == "teq_out" and scaling.teq_shift != "auto":
            scaling = scaling.model_copy(update={"teq_shift": max(scaling.teq_shift + own - bits, 0)})
        with suppress(InputError):
            yield (
                bits,
                calibrator.set_up(
                    replace(spec, bits=spec.bits.model_copy(update={node: bits}), scaling=scaling)
                ),
            )


def worth(loss: float, widths: list[int], losses: Reals) -> tuple[float, str]:
    """What a node adds to the loss falls by a factor with each bit, so its logarithm is interpolated."""
    floor = losses[-1] + _RESOLVED
    excess = np.log(np.minimum.accumulate(losses).clip(min=losses[-1]) - losses[-1] + 1e-9)
    if loss > losses[0]:
        return widths[0], "or less"
    if loss < floor:
        return widths[int(np.argmax(losses < floor))], "or more"
    return round(float(np.interp(-math.log(loss - losses[-1] + 1e-9), -excess, widths)), 1), ""


def _overflowed(outputs: Complexes, errors: Complexes, bits: int, quiet_error: float) -> int:
    """Rows are symbols or samples. `quiet_error` was measured where nothing overflowed."""
    size = np.sqrt(np.mean(np.abs(errors) ** 2, axis=1))
    usual = min(1.5 * float(np.median(size)), 4 * quiet_error)
    at_the_end = np.maximum(np.abs(outputs.real), np.abs(outputs.imag)).max(axis=1) >= highest(bits)
    return int(np.sum(at_the_end | (size > 6 * usual + 2)))


def score(
    calibrator: Calibrator, spec: ReceiverSpec, sim: Sim, role: Role, play: Player, progress: Progress
) -> Score:
    design, settings = calibrator.design, role.settings
    if sim.symbols * design.line.period > _MOST_SAMPLES:
        raise InputError(
            f"scoring takes at most {_MOST_SAMPLES // design.line.period} symbols; lower sim.symbols"
        )
    traffic = stimulus(design, max(design.delay, settings.prefix.delay), sim)
    inputs = role.inputs(Adc(settings.adc).process(np.concatenate([samples for *_, samples in traffic])))
    fit, probed = recognise(role, inputs, play)
    played, exact = play(inputs), role.exact(inputs)
    if played.words.size < fit.lag + len(exact) * (fit.layout.slots if fit.layout else 1):
        raise InputError(f"it gave only {played.words.size} words for the traffic's {inputs.size} samples")
    if np.isnan(outputs := fit.undone(played.words, len(exact))).any():
        raise InputError("some of its outputs have unknown bits")
    octaves = math.log2(fit.gain)
    scale = 2.0 ** round(octaves) if abs(octaves - round(octaves)) < _NEAR_POWER_OF_TWO else fit.gain

    used = design.line.tones if fit.layout else [0]
    rows = outputs.reshape(len(exact), -1)
    errors = (rows - fit.gain * exact.reshape(rows.shape))[:, used]
    overflows, bias = _overflowed(rows, errors, played.bits, fit.error), errors.mean(axis=0)

    ladder = dict(_ladder(calibrator, spec, role.node))
    own = ladder[getattr(spec.bits, role.node)]
    bank = Bank(design.line, [*ladder.values(), own, own])
    bank.receivers[-2:] = [role.receiver(outputs, gain, overflows) for gain in (scale, fit.gain)]
    *rungs, theirs, retuned = measure(calibrator, [*ladder.values(), own, own], sim, progress, bank=bank)
    loss, losses = theirs.steering_loss.percent, np.array([rung.steering_loss.percent for rung in rungs])
    gain_error = 100 * (fit.gain / scale - 1)
    if loss - retuned.steering_loss.percent > _NOTABLE:
        warn(
            f"the block's gain is {gain_error:+.2g}% off a power of two; "
            f"with an FEQ that is trained for that, it would lose {retuned.steering_loss.percent:.2f}%"
        )
    if overflows:
        warn(f"the block overflowed {overflows} times, so its score shows its scaling and not only its width")
    mean = complex(bias.mean())
    findings = Findings(
        role.name,
        probed.first_clock + fit.lag * probed.period,
        played.period,
        scale,
        gain_error,
        fit.convention,
        fit.layout.outputs if fit.layout else None,
        fit.layout.order if fit.layout else None,
        [mean.real, mean.imag][: 2 if fit.layout else 1],
        float(np.abs(bias).max()),
        overflows,
        *worth(loss, list(ladder), losses),
    )
    ours = rungs[list(ladder).index(getattr(spec.bits, role.node))]
    return Score(**vars(replace(theirs, settings=settings)), ours=ours, dut=findings)
