"""A loss by each of the two measures, and the warning for when they part."""

from typing import NamedTuple, Protocol

from fxmodel.scenario.profiles import Measure

_WIDEST_GAP_POINTS = 0.5
LOSS_NAMES: dict[Measure, str] = {"uncapped": "Bit-rate loss", "capped": "Capped bit-rate loss"}


class Loss(NamedTuple):
    percent: float
    error_percent: float
    """Half the width of the 95% confidence interval."""


class Losses(Protocol):
    @property
    def loss_percent(self) -> float: ...
    @property
    def error_percent(self) -> float: ...
    @property
    def capped_loss_percent(self) -> float: ...
    @property
    def capped_error_percent(self) -> float: ...


def loss_by(measure: Measure, found: Losses) -> Loss:
    if measure == "capped":
        return Loss(found.capped_loss_percent, found.capped_error_percent)
    return Loss(found.loss_percent, found.error_percent)


def loss_figures(found: Losses) -> dict[str, float]:
    """The keys that every result gives a measured loss."""
    return {
        "loss_percent": found.loss_percent,
        "error_percent": found.error_percent,
        "capped_loss_percent": found.capped_loss_percent,
        "capped_error_percent": found.capped_error_percent,
    }


def measure_warnings(measure: Measure, uncapped_percent: float, capped_percent: float) -> list[str]:
    if measure == "capped" or abs(uncapped_percent - capped_percent) <= _WIDEST_GAP_POINTS:
        return []
    return [
        f"the loss of {uncapped_percent:.2f}% counts bits above link.max_bits, which no modem carries; "
        f'the capped loss is {capped_percent:.2f}%. Set link.measure = "capped" to choose widths by that'
    ]
