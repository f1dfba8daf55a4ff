"""The tests of a user's TEQ: which samples meet which pauses, noise and resets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import warn
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.settings import TeqSettings
from fxmodel.fixed.teq import Teq
from hdl_tb.drivers.dut import DutDriver, DutVectors, Timing
from hdl_tb.dut.port_map import PortMap
from hdl_tb.sim.job import Check
from hdl_tb.sim.simulator import ZEROS, PowerUp

INPUT_PAUSES = {"idle": "often", "gaps": "mostly", "idle-bursts": "bursts", "long-idle": "long"}
OUTPUT_PAUSES = {"back-pressure": "often", "stalls": "mostly", "long-stall": "long"}
RESETS = ("reset", "reset-input")
_PARTS = 64
# Enough to fill a design that is stalled, and for one part in sixteen a deep FIFO.
_SPARE_SAMPLES = (*[24] * 15, 600)


class Part(NamedTuple):
    """What is sent between two resets."""

    inputs: Ints
    expected: Ints
    stop: int
    """The inputs that are sure to be sent."""


@dataclass(frozen=True, eq=False)
class Test:
    case: GoldenCase
    check: str
    parts: Sequence[Part]
    pace: tuple[str, str] = ("never", "never")
    """How the source pauses, and how the sink does."""
    power_up: PowerUp = ZEROS

    def to_check(self, dut: PortMap, timing: Timing) -> Check:
        teq = self.case.teq
        vectors = DutVectors(
            dut.ports.by_role,
            dut.constants,
            dut.reset_clocks,
            dut.clocks_per_sample,
            timing,
            data_bits(teq),
            teq.stored_coefficients if dut.load == "half" else teq.coefficients,
            self.pace,
            [(part.inputs.tolist(), part.stop) for part in self.parts],
        )
        return Check(DutDriver, vectors, self.case.name, self.check)


def data_bits(teq: TeqSettings) -> dict[str, int]:
    """Of the inputs that carry data."""
    return {"in_data": teq.in_bits, "coef_data": teq.coef_bits}


def steady(case: GoldenCase) -> Test:
    inputs = case.streams["teq_in"]
    return Test(case, "steady", [Part(inputs, case.streams["teq_out"], inputs.size)])


def pausable(dut: PortMap) -> tuple[bool, bool]:
    """Whether the handshake lets the source pause, and whether it lets the sink."""
    ports = dut.ports
    return bool(ports.in_valid and ports.out_valid), bool(ports.out_ready and ports.in_ready)


def warn_of_untested_ports(dut: PortMap) -> None:
    for role, other, tested in zip(
        ("in_valid", "out_ready"), ("out_valid", "in_ready"), pausable(dut), strict=True
    ):
        if getattr(dut.ports, role) and not tested:
            warn(f"with no {other} in the port map, {role} is held high, so it is not tested")


def _slices(case: GoldenCase, behind: int, seed: int) -> Iterator[Part]:
    """Pieces of the case. Most are long enough to show any sample that a reset has left in the design."""
    rng, source = np.random.default_rng(seed), case.streams["teq_in"]
    for index in range(_PARTS):
        stop = int(rng.integers(4) if index % 8 == 3 else case.teq.taps + behind + rng.integers(1, 16))
        places = rng.integers(source.size) + np.arange(stop + _SPARE_SAMPLES[index % 16])
        inputs = source.take(places, mode="wrap")
        # Behind zeros, an old sample can neither hide in a saturated output nor be rounded away with it.
        inputs[: case.teq.taps * (index % 4 == 1)] = 0
        yield Part(inputs, Teq(case.teq).process(inputs), stop)


def stressed(
    dut: PortMap, mixed: Sequence[GoldenCase], others: Sequence[GoldenCase], behind: int
) -> list[Test]:
    """Each `mixed` case meets every stress alone and all together. The others meet them together.

    The outputs run up to `behind` samples behind the inputs. The first test is the one for other power-ups.
    """
    idles, stalls = pausable(dut)
    both = ("mixed" if idles else "never", "mixed" if stalls else "never")
    paces = {"crossed": both, "noise": ("never", "never")}
    paces |= {check: (kind, "never") for check, kind in INPUT_PAUSES.items() if idles}
    paces |= {check: ("never", kind) for check, kind in OUTPUT_PAUSES.items() if stalls}
    paces |= {"both": ("often", "often"), "bursts": ("bursts", "bursts")} if idles and stalls else {}
    paces |= {"drain": both} if idles else {}
    resets = RESETS[: dut.reset_clears * (1 if dut.quiet_reset else 2)]
    tests = []
    for case in mixed:
        tests += [replace(steady(case), check=check, pace=pace) for check, pace in paces.items()]
        tests += [Test(case, check, list(_slices(case, behind, n)), both) for n, check in enumerate(resets)]
    return tests + [replace(steady(case), check="crossed", pace=both) for case in others if idles or stalls]
