"""The whole optimisation, and its result."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fxmodel.calibrate.from_design import Calibrator
from fxmodel.errors import BudgetError, warn
from fxmodel.fixed.formats import MIN_BITS
from fxmodel.hardware.devices import price
from fxmodel.progress import Progress
from fxmodel.scenario.load import load_scenario
from fxmodel.scenario.receiver_sections import PATH_NODES
from fxmodel.scenario.schema import Scenario
from fxmodel.study.measure import Simulation, measure
from fxmodel.study.noise.budget import Budget
from fxmodel.study.optimize import steer
from fxmodel.study.optimize.decide import Measured, Referee
from fxmodel.study.optimize.sharing import architectures_for
from fxmodel.study.optimize.space import ROUNDED, WIDEST, Space

FORMAT = 1
# How far above the budget a predicted loss is still worth measuring.
_DOUBT = 1.05
_FRONT_POINTS = 12
_FRONT_SPAN = 8
_PARTS = {"luts": "LUTs", "flip_flops": "flip-flops", "dsps": "DSPs", "ram_kbits": "kbit of RAM"}


@dataclass(frozen=True, eq=False)
class Solution:
    """One receiver that the optimiser measured.

    Attributes:
        scenario: The scenario with this receiver's widths and modes, on the loop that loses the most.
        measured: The models' `estimate` for it, and its simulation on each of the `loops`.
    """

    scenario: Scenario
    measured: Measured

    @property
    def cost(self) -> float:
        """The modelled cost in LUT equivalents, with the ADC's price."""
        return self.measured.estimate.cost

    @property
    def fpga_cost(self) -> float:
        """The modelled cost in LUT equivalents of the FPGA alone."""
        return price(self.measured.estimate.resources, self.scenario.optimize.family)

    def to_dict(self) -> dict[str, Any]:
        """Return the widths, the modes, the costs and the losses as plain values."""
        scenario, estimate, worst = self.scenario, self.measured.estimate, self.measured.worst
        return {
            "bits": {node: getattr(scenario.bits, node) for node in PATH_NODES},
            "rounding": {node: getattr(scenario.rounding, node).value for node in ROUNDED},
            "adc_backoff_db": scenario.scaling.adc_backoff_db,
            "architecture": scenario.rtl.architecture,
            "multipliers": scenario.rtl.multipliers,
            "clocks_per_sample": estimate.clocks_per_sample,
            "cost": self.cost,
            "fpga_cost": self.fpga_cost,
            "resources": asdict(estimate.resources),
            "loss_percent": worst.loss_percent,
            "error_percent": worst.error_percent,
            "predicted_loss_percent": estimate.loss_percent,
            "clip_probability": estimate.clip_probability,
            "capped_loss_percent": worst.capped_loss_percent,
            "capped_error_percent": worst.capped_error_percent,
            "predicted_capped_loss_percent": estimate.capped_loss_percent,
        }


@dataclass(frozen=True, eq=False)
class Optimum:
    """The cheapest receiver that was found within the budget, and those that it was chosen from.

    Attributes:
        best: The chosen receiver.
        loops: Its simulation on each loop by name, on symbols that had no part in choosing it.
        budget: The noise model's error for each node, on the loop that loses the most.
        narrower: For each node that could be narrowed, the measurement with one bit less there.
        uniform: The smallest receiver within the budget whose free nodes all have one width, or None.
        front: Receivers that trade cost against loss around the budget, with the cheapest first.
        others: The optimum of the other architecture, if `optimize.clock_mhz` allows it too.
    """

    best: Solution
    loops: dict[str, Simulation]
    budget: Budget
    narrower: dict[str, Measured]
    uniform: Solution | None
    front: list[Solution]
    others: list["Optimum"] = field(default_factory=list)

    @property
    def scenario(self) -> Scenario:
        """The scenario with the chosen widths, rounding modes and ADC back-off."""
        return self.best.scenario

    @property
    def worst(self) -> str:
        """The name of the loop that loses the most by `link.measure`."""
        return max(self.loops, key=lambda name: self.loops[name].steering_loss.percent)

    @property
    def loss_percent(self) -> float:
        """The uncapped loss on that loop, in percent of the floating-point rate."""
        return self.loops[self.worst].loss_percent

    @property
    def capped_loss_percent(self) -> float:
        """The loss in percent on that loop, with at most `link.max_bits` on each tone."""
        return self.loops[self.worst].capped_loss_percent

    @property
    def loss_warnings(self) -> list[str]:
        """The warnings of the loop on which the capped and the uncapped loss differ the most."""
        loops = self.loops.values()
        return max(loops, key=lambda loop: abs(loop.loss_percent - loop.capped_loss_percent)).loss_warnings

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        best, uniform, goal = self.best, self.uniform, self.scenario.optimize
        worst = self.loops[self.worst]
        return {
            "format": FORMAT,
            "passed": True,
            "measure": self.scenario.link.measure,
            "max_loss_percent": goal.max_loss_percent,
            "max_clip_probability": goal.max_clip_probability,
            "family": goal.family,
            "clock_mhz": goal.clock_mhz,
            **best.to_dict(),
            "worst": self.worst,
            **worst.summary(),
            "warnings": worst.design.warnings + self.loss_warnings,
            "loops": {name: loop.summary() for name, loop in self.loops.items()},
            "loss_by_node_percent": self.budget.node_losses,
            "capped_loss_by_node_percent": self.budget.capped_node_losses,
            "one_bit_less": {node: measured.to_dict() for node, measured in self.narrower.items()},
            "uniform": uniform and uniform.to_dict(),
            "saving_percent": uniform and 100 * (1 - best.cost / uniform.cost),
            "fpga_saving_percent": uniform and 100 * (1 - best.fpga_cost / uniform.fpga_cost),
            "front": [solution.to_dict() for solution in self.front],
            "architectures": {
                each.scenario.rtl.architecture: {
                    **each.best.to_dict(),
                    "front": [found.to_dict() for found in each.front],
                }
                for each in (self, *self.others)
            },
        }


def _out_of_reach(space: Space, referee: Referee) -> BudgetError:
    goal, best = space.scenario.optimize, steer.quietest(space, WIDEST)
    within = [
        e
        for e in space.known.values()
        if space.clips_rarely(e) and e.steering_percent <= goal.max_loss_percent
    ]
    if too_large := [estimate for estimate in within if estimate.short_of]:
        lacks = ", ".join(
            f"{over} {_PARTS[kind]}" for kind, over in min(too_large, key=lambda e: e.cost).short_of
        )
        return BudgetError(
            "device",
            f"no receiver within {goal.max_loss_percent:g}% fits an {goal.family}: it is short of {lacks}",
        )
    (measured,) = referee.measure([best.choice])
    budget = max(space.budgets(space.setups(best.choice)), key=lambda budget: budget.steering_percent)
    (node, loss), least = budget.costliest, measured.worst.steering_loss.percent
    warn(*measured.worst.loss_warnings)
    if node == "clipping":
        cause = "clipping, at the rate that optimize.max_clip_probability allows,"
    else:
        cause = f"{node}, {'at' if node in space.free else 'fixed at'} {best.choice.width(node)} bits,"
    blurred = "" if least > goal.max_loss_percent else "; raise sim.symbols to narrow that"
    kind = "capped loss" if best.measure == "capped" else "loss"
    return BudgetError(
        node,
        f"a {kind} of {goal.max_loss_percent:g}% cannot be met: {cause} costs {loss:.3g}%. With every "
        f"free width at {WIDEST}, the {kind} is {least:.3g}%, and up to "
        f"{measured.steering_bound_percent:.3g}% on another seed{blurred}",
    )


def _smallest_uniform(space: Space, referee: Referee, most_loss: float) -> Measured | None:
    for bits in range(MIN_BITS, WIDEST + 1):
        # Back-off is worth less than a bit, so most widths can be ruled out with one estimate.
        if space.estimate(space.uniform(min(bits + 1, WIDEST))).steering_percent <= _DOUBT * most_loss:
            best = steer.quietest(space, bits)
            if best.steering_percent <= most_loss and (found := referee.first_that_holds([best.choice], 1)):
                return found
    return None


def _optimum_of(scenario: Scenario, calibrators: Mapping[str, Calibrator], progress: Progress) -> Optimum:
    """For the scenario's own architecture."""
    space, budget = Space(scenario, list(calibrators.values())), scenario.optimize.max_loss_percent
    referee = Referee(space, progress)

    def solution(measured: Measured) -> Solution:
        chosen, worst = space.scenario_of(measured.estimate.choice), measured.loops.index(measured.worst)
        names = scenario.optimize.loop_names
        on_loop = {"channel.loop": names[worst * len(names) // len(calibrators)]} if names else {}
        count = measured.estimate.multipliers
        return Solution(
            load_scenario(chosen, {**on_loop, "rtl.multipliers": "parallel" if count is None else count}),
            measured,
        )

    def cheapest() -> Measured | None:
        near = [
            estimate.choice for estimate in steer.front(space) if estimate.steering_percent <= _DOUBT * budget
        ]
        return referee.first_that_holds(near, at_once=6)

    uniform = _smallest_uniform(space, referee, _DOUBT * budget)
    steer.explore(space, progress)
    if not (best := cheapest() or uniform):
        raise _out_of_reach(space, referee)
    # The first measurement shows how much of the budget the scatter between seeds takes.
    steer.tighten(space, budget - (best.steering_bound_percent - best.estimate.steering_percent))
    best = referee.trim(min(filter(None, [cheapest(), best]), key=lambda measured: measured.estimate.cost))

    choice, sim = best.estimate.choice, scenario.sim
    setups, fresh = space.setups(choice), sim.model_copy(update={"seed": sim.seed + (2 << 32)})
    loops = {
        name: measure(calibrator, [setup], fresh, progress, "Confirming")[0]
        for (name, calibrator), setup in zip(calibrators.items(), setups, strict=True)
    }
    shown = [
        e.choice for e in steer.front(space) if 1 / _FRONT_SPAN <= e.steering_percent / budget <= _FRONT_SPAN
    ]
    shown = list(dict.fromkeys([choice, *shown[:: max(-(-len(shown) // _FRONT_POINTS), 1)]]))
    return Optimum(
        solution(best),
        loops,
        max(space.budgets(setups), key=lambda found: found.steering_percent),
        referee.narrower(choice),
        solution(uniform) if uniform else None,
        sorted(map(solution, referee.measure(shown)), key=lambda found: found.cost),
    )


def find_optimum(scenario: Scenario, calibrators: Mapping[str, Calibrator], progress: Progress) -> Optimum:
    """`calibrators` holds each line of each of `optimize.loops` in turn, or of the scenario's own channel."""
    settings = next(iter(calibrators.values())).set_up(scenario.receiver).settings
    found, failures = [], []
    for each in architectures_for(scenario, settings):
        try:
            found.append(_optimum_of(each, calibrators, progress))
        except BudgetError as failure:
            failures.append(failure)
    if not found:
        raise failures[-1]
    best, *others = sorted(found, key=lambda optimum: optimum.best.cost)
    return replace(best, others=others)
