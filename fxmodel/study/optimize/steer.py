"""The search on the noise model alone."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations, product
from typing import Any

from fxmodel.fixed.formats import MIN_BITS
from fxmodel.hardware import devices
from fxmodel.progress import Progress
from fxmodel.scenario.receiver_sections import PATH_NODES
from fxmodel.study.optimize.space import BACKOFF_STEPS, MODES, ROUNDED, WIDEST, Choice, Estimate, Space

# The price of a percent of loss halves this often, from far above the budget's to far below.
_PRICES = 9
_FAR_BEYOND = 4
# Wider than this, a coefficient's loss falls steadily with its width.
_ERRATIC_COEF_BITS = 8


def _alternatives(choice: Choice, decision: str, free: Sequence[str]) -> list[Choice]:
    """A decision is "backoff", or a node."""
    if decision == "backoff":
        return [replace(choice, backoff=step) for step in range(BACKOFF_STEPS)]
    steps = [0, -1, 1] if decision in free else [0]
    if decision == "teq_coef" and decision in free:
        steps += [bits - choice.width(decision) for bits in range(MIN_BITS, _ERRATIC_COEF_BITS + 1)]
    modes = [choice.rounded(decision, mode) for mode in MODES] if decision in ROUNDED else [choice]
    return [rounded.wider(decision, by) for rounded, by in product(modes, steps)]


def _descend(space: Space, best: Estimate, key: Callable[[Estimate], Any], free: Sequence[str]) -> Estimate:
    """One decision at a time, until none helps."""
    before = None
    while best != before:
        before = best
        for decision in (*PATH_NODES, "backoff"):
            start = None
            while best != start:
                start, others = best, space.allowed(_alternatives(best.choice, decision, free))
                best = min([best, *map(space.estimate, others)], key=key)
    return best


def _exchanges(space: Space, choice: Choice) -> Iterator[Choice]:
    """A bit more at one node, or better rounding there, for a bit less at another."""
    for up, down in permutations(space.free, 2):
        yield choice.wider(up, 1).wider(down, -1)
    for node, mode, down in product(ROUNDED, MODES, space.free):
        yield choice.rounded(node, mode).wider(down, -1)


def quietest(space: Space, bits: int) -> Estimate:
    """A uniform width, at its best back-off."""
    estimates = (space.estimate(space.uniform(bits, step)) for step in range(BACKOFF_STEPS))
    return min(estimates, key=lambda estimate: (not space.clips_rarely(estimate), estimate.steering_percent))


def _overuse(space: Space, estimate: Estimate) -> float:
    """In LUTs, priced so high that any choice which fits the device is cheaper."""
    capacity = devices.DEVICES[space.scenario.optimize.family].capacity
    return sum(capacity.luts * (1 + 10 * over / getattr(capacity, kind)) for kind, over in estimate.short_of)


def _rank(space: Space, most_loss: float, estimate: Estimate) -> tuple[bool, float, float, float, float]:
    excess = max(estimate.steering_percent - most_loss, 0)
    return (
        not space.clips_rarely(estimate),
        excess,
        _overuse(space, estimate),
        estimate.cost,
        estimate.steering_percent,
    )


def _value(space: Space, price: float, estimate: Estimate) -> float:
    value = estimate.cost + _overuse(space, estimate) + price * estimate.steering_percent
    return value if space.clips_rarely(estimate) else math.inf


def explore(space: Space, progress: Progress) -> None:
    """Fills `space.known` along the front, by minimising cost + price * loss at falling prices."""
    goal, start = space.scenario.optimize, space.estimate(space.uniform(WIDEST - 6))
    highest = devices.price(start.resources, goal.family) / goal.max_loss_percent

    def sweep(label: str, best: Estimate, free: Sequence[str]) -> None:
        for step in range(_PRICES):
            progress(label, step, _PRICES)
            best = _descend(space, best, partial(_value, space, highest / 2**step), free)
            if best.steering_percent > _FAR_BEYOND * goal.max_loss_percent:
                break
        progress(label, 1, 1)

    sweep("Searching", start, space.free)
    if "adc" in space.free:
        # A bit of the ADC is so large a step that prices jump over the widths on either side of it.
        best = min(space.known.values(), key=partial(_rank, space, goal.max_loss_percent))
        for choice in space.allowed(best.choice.wider("adc", by) for by in (0, -1, 1)):
            others = [node for node in space.free if node != "adc"]
            sweep(f"Searching with a {choice.width('adc')}-bit ADC", space.estimate(choice), others)


def tighten(space: Space, most_loss: float) -> None:
    """Adds what lies near the cheapest choice within this loss, which prices alone can step over."""
    rank, before = partial(_rank, space, most_loss), None
    while (best := _descend(space, min(space.known.values(), key=rank), rank, space.free)) != before:
        before = best
        for choice in space.allowed(_exchanges(space, best.choice)):
            space.estimate(choice)


def front(space: Space) -> list[Estimate]:
    """The choices that no other beats in both cost and loss, cheapest first."""
    kept: list[Estimate] = []
    for estimate in sorted(space.known.values(), key=lambda e: (e.cost, e.steering_percent)):
        if space.admits(estimate) and (not kept or estimate.steering_percent < kept[-1].steering_percent):
            kept.append(estimate)
    return kept
