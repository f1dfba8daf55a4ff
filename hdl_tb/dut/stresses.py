"""The tests of a user's design: which samples meet which pauses, noise and resets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import warn
from fxmodel.files.golden.sets import GoldenCase
from hdl_tb.dut.port_map import PortMap
from hdl_tb.dut.subjects import Subject
from hdl_tb.sim.simulator import ZEROS, PowerUp

INPUT_PAUSES = {"idle": "often", "gaps": "mostly", "idle-bursts": "bursts", "long-idle": "long"}
OUTPUT_PAUSES = {"back-pressure": "often", "stalls": "mostly", "long-stall": "long"}
RESETS = ("reset", "reset-input")
# A piece of whole symbols is far longer than one for a filter.
_PARTS, _PARTS_OF_SYMBOLS = 64, 20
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


def steady(subject: Subject, case: GoldenCase) -> Test:
    inputs = subject.inputs(case)
    return Test(case, "steady", [Part(inputs, subject.expected(case), len(inputs))])


def pausable(dut: PortMap) -> tuple[bool, bool]:
    """Whether the handshake lets the source pause, and whether it lets the sink."""
    ports = dut.ports
    return bool(ports.enable or (ports.in_valid and ports.out_valid)), bool(
        ports.out_ready and ports.in_ready
    )


def warn_of_untested_ports(dut: PortMap) -> None:
    hints = ("; if it is a clock enable, name it enable", "")
    for role, other, tested, hint in zip(
        ("in_valid", "out_ready"), ("out_valid", "in_ready"), pausable(dut), hints, strict=True
    ):
        if getattr(dut.ports, role) and not tested:
            warn(f"with no {other} in the port map, {role} is held high, so it is not tested{hint}")


def _slices(subject: Subject, case: GoldenCase, behind: int, seed: int) -> Iterator[Part]:
    """Pieces of the case. Most are long enough to show any sample that a reset has left in the design."""
    rng, source, symbol = np.random.default_rng(seed), subject.inputs(case), subject.symbol
    for index in range(_PARTS if symbol == 1 else _PARTS_OF_SYMBOLS):
        if index % 8 == 3:
            stop = int(rng.integers(max(4, symbol)))
        else:
            stop = int(subject.memory + behind + symbol // 2 + rng.integers(1, 16 + symbol - 1))
        count = stop + _SPARE_SAMPLES[index % 16] + 2 * (symbol - 1)
        places = rng.integers(len(source) // symbol) * symbol + np.arange(count + -count % symbol)
        inputs = source.take(places, axis=0, mode="wrap")
        # Behind zeros, an old sample can neither hide in a saturated output nor be rounded away with it.
        inputs[: subject.memory * (index % 4 == 1)] = 0
        yield Part(inputs, subject.expected(subject.fed(case, inputs)), stop)


def stressed(
    subject: Subject, mixed: Sequence[GoldenCase], others: Sequence[GoldenCase], behind: int
) -> list[Test]:
    """Each `mixed` case meets every stress alone and all together. The others meet them together.

    The outputs run up to `behind` samples behind the inputs. The first test is the one for other power-ups.
    """
    idles, stalls = pausable(dut := subject.dut)
    both = ("mixed" if idles else "never", "mixed" if stalls else "never")
    paces = {"crossed": both, "noise": ("never", "never")}
    paces |= {check: (kind, "never") for check, kind in INPUT_PAUSES.items() if idles}
    paces |= {check: ("never", kind) for check, kind in OUTPUT_PAUSES.items() if stalls}
    paces |= {"both": ("often", "often"), "bursts": ("bursts", "bursts")} if idles and stalls else {}
    paces |= {"drain": both} if idles and dut.ports.in_valid else {}
    resets = RESETS[: dut.reset_clears * (1 if dut.quiet_reset else 2)]
    tests = []
    for case in mixed:
        tests += [replace(steady(subject, case), check=check, pace=pace) for check, pace in paces.items()]
        tests += [
            Test(case, check, list(_slices(subject, case, behind, n)), both) for n, check in enumerate(resets)
        ]
    crossed = (replace(steady(subject, case), check="crossed", pace=both) for case in others)
    return [*tests, *crossed] if idles or stalls else tests
