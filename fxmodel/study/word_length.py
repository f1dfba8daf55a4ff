"""Bit-rate loss against the width and the rounding mode of each node, one node at a time."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from fxmodel.calibrate.from_design import Calibrator
from fxmodel.errors import InputError, StartupError, warn
from fxmodel.fixed.formats import Rounding
from fxmodel.line.model import Line
from fxmodel.progress import Progress, silent, tracked
from fxmodel.scenario.load import load_scenario
from fxmodel.scenario.profiles import Measure
from fxmodel.scenario.receiver_sections import PATH_NODES, Roundings
from fxmodel.scenario.schema import Scenario
from fxmodel.study.losses import loss_by, loss_figures
from fxmodel.study.merry_widths import register_losses
from fxmodel.study.noise.analysis import Analysis, analyse
from fxmodel.study.solver_widths import solver_losses
from fxmodel.study.totals import Total, measure_receivers

FORMAT = 1
ADAPTING = "merry_coef"
DESIGNING = "design"
"""The two nodes that are not in the signal's path. The second is there only with an integer solver."""
WIDE_BITS = 24
NEAREST = "nearest"
"""How twiddles, the FEQ's gains and the solver's words are rounded."""
_QUANTIZERS = ("search", "round")

# Clipping belongs to the ADC's curve, so the ADC is turned down while other nodes are tried.
_UNCLIPPED_BACKOFF_DB = 26.0


@dataclass(frozen=True)
class Point:
    """The loss with one node at one width and rounding mode, while the other nodes are wide.

    Attributes:
        node: The node's key in [bits].
        bits: Its width, sign included.
        rounding: Its rounding mode. For the TEQ's coefficients it is "search" or "round".
        fixed_rate_bps: The rate in bit/s.
        loss_percent: The share of the floating-point rate that is lost.
        error_percent: Half the width of the 95% confidence interval of that loss.
        overflow_count: The overflows at all nodes. For "merry_coef", it counts the excursions instead.
        capped_loss_percent: The loss with at most `link.max_bits` on each tone.
        capped_error_percent: Half the width of the 95% confidence interval of the capped loss.
    """

    node: str
    bits: int
    rounding: str
    fixed_rate_bps: float
    loss_percent: float
    error_percent: float
    overflow_count: int
    capped_loss_percent: float = math.nan
    capped_error_percent: float = math.nan


def fewest_bits(curve: list[Point], budget_percent: float, measure: Measure = "uncapped") -> int | None:
    """The width from which every wider one, error bar included, stays within the budget.

    Rounded coefficients can be lucky at one width and poor at the next, hence "every wider one".
    """
    fewest = None
    for point in sorted(curve, key=lambda point: -point.bits):
        loss = loss_by(measure, point)
        if not loss.percent + loss.error_percent <= budget_percent:
            break
        fewest = point.bits
    return fewest


def modes_of(node: str) -> list[str]:
    if node == "teq_coef":
        return list(_QUANTIZERS)
    return [mode.value for mode in Rounding] if node in Roundings.model_fields else [NEAREST]


@dataclass(frozen=True)
class Sweep:
    """The loss of each node against its width.

    Attributes:
        scenario: The scenario that was studied.
        points: A `Point` for each node, rounding mode and width.
    """

    scenario: Scenario
    points: list[Point]

    @property
    def nodes(self) -> list[str]:
        """The names of the nodes that were swept."""
        return list(dict.fromkeys(point.node for point in self.points))

    def mode(self, node: str) -> str:
        """Look up the scenario's own rounding mode for a node.

        Args:
            node: The node's key in [bits].

        Returns:
            The mode's name, as in `Point.rounding`.
        """
        if node == "teq_coef":
            return self.scenario.teq.quantizer
        return str(getattr(self.scenario.rounding, node, NEAREST))

    def curve(self, node: str, mode: str | None = None) -> list[Point]:
        """Pick the points of one node in one rounding mode.

        Args:
            node: The node's key in [bits].
            mode: The rounding mode. None means the scenario's own.

        Returns:
            The points, from the narrowest width to the widest.
        """
        return [p for p in self.points if p.node == node and p.rounding == (mode or self.mode(node))]

    def fewest(self, node: str, mode: str | None = None) -> int | None:
        """Find the fewest bits from which a node loses at most `study.node_loss_percent`.

        Args:
            node: The node's key in [bits].
            mode: The rounding mode. None means the scenario's own.

        Returns:
            The width from which every wider one is within that budget, error bar included. It is None if even
            the widest width that was tried loses too much.
        """
        scenario = self.scenario
        return fewest_bits(self.curve(node, mode), scenario.study.node_loss_percent, scenario.link.measure)


@dataclass(frozen=True)
class WordLengthStudy:
    """The bit-rate loss against the word length of each node.

    Attributes:
        sweep: The loss at each node, width and rounding mode, and the fewest bits that follow.
        given: The simulation at the scenario's own widths, as `simulate` returns one.
        all_wide: The simulation with every node at 24 bits. Its loss lies under every curve.
        all_fewest: The simulation with every node of the signal's path at its fewest bits at once. It is None
            if one of them meets its budget at no width.
        analysis: For the first line, the noise model's `budget` and the signal's `ranges` in each word.
    """

    sweep: Sweep
    given: Total
    all_wide: Total
    all_fewest: Total | None
    analysis: Analysis

    @property
    def warnings(self) -> list[str]:
        """The warnings of the design and of the simulation at the scenario's own widths."""
        return self.given.lines[0].design.warnings + self.given.loss_warnings

    def summary(self) -> dict[str, Any]:
        """Return the rates, the losses and the fewest bits, without the curves and the analysis."""
        scenario, narrow = self.sweep.scenario, self.all_fewest
        return {
            "float_rate_bps": self.given.float_rate_bps,
            "fixed_rate_bps": self.given.fixed_rate_bps,
            **loss_figures(self.given),
            "measure": scenario.link.measure,
            "warnings": self.warnings,
            "bits": scenario.bits.model_dump(exclude=None if scenario.teq.in_integers else {DESIGNING}),
            "node_loss_percent": scenario.study.node_loss_percent,
            "fewest_bits": {node: self.sweep.fewest(node) for node in self.sweep.nodes},
            "fewest_bits_loss_percent": narrow.loss_percent if narrow else None,
            "fewest_bits_capped_loss_percent": narrow.capped_loss_percent if narrow else None,
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        sweep = self.sweep
        return {
            "format": FORMAT,
            "scenario": sweep.scenario.to_dict(),
            **self.summary(),
            "wide_loss_percent": self.all_wide.loss_percent,
            "wide_capped_loss_percent": self.all_wide.capped_loss_percent,
            "fewest_bits_by_rounding": {
                node: {mode: sweep.fewest(node, mode) for mode in modes_of(node)} for node in sweep.nodes
            },
            **self.analysis.to_dict(),
            "points": [asdict(point) for point in sweep.points],
        }


def _all_wide(scenario: Scenario) -> Scenario:
    changes: dict[str, Any] = {f"bits.{node}": WIDE_BITS for node in (*PATH_NODES, ADAPTING)}
    changes |= {f"rounding.{node}": Rounding.HALF_EVEN for node in Roundings.model_fields}
    changes |= {"scaling.adc_backoff_db": _UNCLIPPED_BACKOFF_DB, "scaling.teq_shift": "auto"}
    return load_scenario(scenario, changes | {"teq.max_terms": None})


def _changes(scenario: Scenario, node: str, bits: int, mode: str) -> dict[str, Any]:
    changes: dict[str, Any] = {f"bits.{node}": bits}
    if node == "teq_coef":
        changes |= {"teq.quantizer": mode, "teq.max_terms": scenario.teq.max_terms}
    elif mode != NEAREST:
        changes[f"rounding.{node}"] = mode
    if node == "adc":
        changes["scaling.adc_backoff_db"] = scenario.scaling.adc_backoff_db
    return changes


def _adapting_points(scenario: Scenario, line: Line, widths: list[int]) -> list[Point]:
    """Ends at the first width that MERRY cannot take, and is empty where the modem cannot train."""
    places, points = [(bits, mode) for bits in widths for mode in modes_of(ADAPTING)], []
    try:
        losses = register_losses(scenario.receiver, line, scenario.sim.seed, places)
        for (bits, mode), found in zip(places, losses, strict=True):
            points.append(Point(ADAPTING, bits, mode, *found))
    except (InputError, StartupError) as error:
        warn(f"the study has no {ADAPTING} curve{' at its widest' * bool(points)}: {error}")
    return sorted(points, key=lambda point: modes_of(ADAPTING).index(point.rounding))


def study_word_lengths(
    scenario: Scenario, calibrators: Sequence[Calibrator], progress: Progress = silent
) -> WordLengthStudy:
    """`calibrators` has one for each line."""
    wide, sim, widths = _all_wide(scenario), scenario.sim, sorted(set(scenario.study.widths))
    grid = [(node, bits, mode) for node in PATH_NODES for mode in modes_of(node) for bits in widths]
    narrowed = [load_scenario(wide, _changes(scenario, *place)).receiver for place in grid]
    given, all_wide, *results = measure_receivers(
        calibrators, [scenario.receiver, wide.receiver, *narrowed], sim, progress, "Sweeping widths"
    )
    points = [
        Point(
            *place,
            found.fixed_rate_bps,
            *loss_by("uncapped", found),
            sum(found.overflows.values()),
            *loss_by("capped", found),
        )
        for place, found in zip(grid, results, strict=True)
    ]
    line = calibrators[0].design.line
    points += _adapting_points(scenario, line, widths) if line.is_plain else []
    if scenario.teq.in_integers:
        losses = solver_losses(
            [each.design for each in calibrators], tracked(widths, "Redesigning", progress)
        )
        points += [
            Point(DESIGNING, bits, NEAREST, rate, loss, 0.0, 0, capped_loss, 0.0)
            for bits, rate, loss, capped_loss in losses
        ]
    sweep = Sweep(scenario, points)
    fewest = {f"bits.{node}": sweep.fewest(node) for node in PATH_NODES}
    all_fewest = None
    if None not in fewest.values():
        narrow = load_scenario(scenario, {**fewest, "scaling.teq_shift": "auto"})
        (all_fewest,) = measure_receivers(calibrators, [narrow.receiver], sim)
    warn(*given.loss_warnings)
    return WordLengthStudy(
        sweep, given, all_wide, all_fewest, analyse(calibrators[0], scenario.receiver, sim)
    )
