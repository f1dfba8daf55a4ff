"""The sections that say what to measure, and what to aim for."""

import math
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, JsonValue, StrictBool, StrictFloat, StrictInt, field_validator

from fxmodel.scenario.profiles import LoopName
from fxmodel.scenario.receiver_sections import PathNode
from fxmodel.scenario.section import Count, Probability, Section, Width, either

MAX_GRID_POINTS = 10**7
Percent = Annotated[StrictFloat, Field(gt=0, lt=100)]


class Sim(Section):
    """The traffic that rates are measured on."""

    symbols: Annotated[StrictInt, Field(ge=2, le=10**9)] = 1000
    """DMT symbols."""
    seed: Count = 1
    """For data and noise."""
    startup: Literal["known", "trained", "adapted"] = "known"
    """How `simulate` sets up: from the channel; by training, with the designed TEQ; or as in [adapt]."""


class Golden(Section):
    """Golden vectors."""

    symbols: Annotated[StrictInt, Field(ge=1, le=10_000)] = 8
    """DMT symbols in the traffic case."""
    startup: StrictBool = False
    """Also record a whole start-up of the core, as the case startup. It can take 50 MB."""


def dotted_keys(table: dict[str, Any]) -> dict[str, Any]:
    """TOML reads an unquoted bits.fft as a table within a table."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        flat |= (
            {f"{name}.{key}": item for key, item in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
    return flat


class Study(Section):
    """The word-length study."""

    widths: Annotated[tuple[Width, ...], Field(min_length=1)] = tuple(range(4, 23))
    """The widths that each node is tried at."""
    node_loss_percent: Percent = 0.1
    """The bit rate that one node may cost by link.measure, when the fewest bits are chosen."""
    grid: dict[str, Annotated[list[JsonValue], Field(min_length=1)]] = {}  # noqa: RUF012
    """Any keys, each with a list of values. If given, `study` runs every combination instead."""

    @field_validator("grid", mode="before")
    @classmethod
    def _flat(cls, grid: Any) -> Any:
        return dotted_keys(grid) if isinstance(grid, dict) else grid

    @field_validator("grid")
    @classmethod
    def _not_endless(cls, grid: dict[str, list[JsonValue]]) -> dict[str, list[JsonValue]]:
        if (count := math.prod(map(len, grid.values()))) > MAX_GRID_POINTS:
            raise ValueError(f"study.grid has {count} points, and the limit is {MAX_GRID_POINTS}")
        return grid


class Optimize(Section):
    """What `optimize` aims for."""

    max_loss_percent: Percent = 1.0
    """The bit-rate budget, by link.measure."""
    loops: Annotated[Literal["all"] | tuple[LoopName, ...], either('"all" or a list from csa1 to csa8')] = ()
    """Meet it on the worst of these, or "all", in place of the channel."""
    max_clip_probability: Annotated[Probability, Field(ge=1e-20)] = 1e-6
    """The most symbols that may see an overflow anywhere, as a share."""
    fixed: tuple[PathNode, ...] = ()
    """Nodes that keep their widths in [bits]."""
    adc_cost: Annotated[StrictFloat, Field(ge=0, le=1e9)] = 4000.0
    """The price of a 14-bit ADC, in LUTs. Each bit doubles it, as it does a converter's power."""
    family: Literal["ecp5", "xc7", "up5k"] = "ecp5"
    """The FPGA that is priced."""
    fit: StrictBool = False
    """Whether the receiver must fit that device."""
    clock_mhz: Annotated[StrictFloat, Field(gt=0, le=1e4)] | None = None
    """The FPGA's clock. If it is given, the architecture and the TEQ's multipliers are chosen too."""

    @property
    def loop_names(self) -> tuple[LoopName, ...]:
        return get_args(LoopName) if self.loops == "all" else tuple(dict.fromkeys(self.loops))

    def adc_price(self, bits: int) -> float:
        return 0.0 if "adc" in self.fixed else self.adc_cost * 2.0 ** (bits - 14)
