"""What the driver of any clocked design needs."""

import ctypes
import random
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hdl_tb.bus.direct_pins import pins_of
from hdl_tb.bus.pins import ByName
from hdl_tb.sim.job import HEARTBEAT, Check

_HEARTBEAT_CLOCKS, _HEARTBEAT_SECONDS = 256, 0.2
_EXTREME_SHARE = 0.6


class CheckError(AssertionError):
    pass


def mark_log(line: str) -> None:
    """The simulator's own output is flushed first, so that the log keeps their order."""
    ctypes.CDLL(None).fflush(None)
    print(f"\n{line}", flush=True)


def _extremes(port_bits: int, word_bits: int) -> tuple[int, ...]:
    """Of the port, of one word with its sign extended, and of every word that the port has room for."""
    every = sum(1 << place for place in range(0, port_bits, word_bits))
    tops = (1 << port_bits - 1, 1), (1 << word_bits - 1, 1), (1 << word_bits - 1, every)
    ends = (end for top, copies in tops for end in ((top - 1) * copies, top * copies, -top))
    return (0, 1, -1, *ends)


class ClockedDriver:
    inner_modules: tuple[str, ...] = ()
    """Those besides the top whose signals it reads."""

    def __init__(self, dut: Any, check: Check, index: int, clock: str = "clk") -> None:
        self.dut, self.check, self._index = dut, check, index
        # Seeded by name, so that a check repeats exactly when it is run again alone.
        self.rng = random.Random(f"{check.case} {check.name}")
        self.clocks = 0
        self.pins = pins = pins_of(dut, clock)
        self._masks = ByName(lambda name: (1 << pins.bits[name]) - 1)
        self._noises = ByName(self._noise_of)
        self._next_beat = 0.0
        self._loose: dict[str, tuple[Any, Iterator[int | None]]] = {}
        """The inputs that mean nothing just now, each with its noise."""
        self.restless = False
        """Whether those change on every clock."""
        self.word_bits: dict[str, int] = {}
        """For a port that is wider than the words that it carries."""
        self.start_clock()

    def set(self, name: str, value: int) -> None:
        if name in self._loose:
            del self._loose[name]
        self.pins.inputs[name].value = value & self._masks[name]

    def start_clock(self) -> None:
        self.pins.start_clock()

    def noise(self, name: str) -> Iterator[int]:
        """Extreme words and random ones."""
        bits, rng = self.pins.bits[name], self.rng
        extremes = [word & self._masks[name] for word in _extremes(bits, self.word_bits.get(name, bits))]
        # One throw chooses both whether it is an extreme, and which.
        places = len(extremes) / _EXTREME_SHARE
        while True:
            throw = rng.random()
            yield extremes[int(throw * places)] if throw < _EXTREME_SHARE else rng.getrandbits(bits)

    def _noise_of(self, name: str) -> tuple[Any, Iterator[int | None]]:
        noise = self.noise(name)
        with_unknown = (word if self.rng.random() < 0.5 else None for word in noise)
        return self.pins.inputs[name], with_unknown if self.pins.four_state else noise

    def garble(self, *names: str) -> None:
        """Inputs that mean nothing get noise. Half the time it is X, where the simulator has X."""
        for name in names:
            port, noise = self._loose[name] = self._noises[name]
            port.value = next(noise)

    def level(self, name: str) -> int:
        value: int | str = self.pins.outputs[name].value
        if isinstance(value, str):
            raise CheckError(f"{name} is {value} at clock {self.clocks}")
        return value

    def beat(self) -> None:
        if (now := time.monotonic()) >= self._next_beat:
            Path(HEARTBEAT).write_text(str(self._index))
            self._next_beat = now + _HEARTBEAT_SECONDS

    async def tick(self) -> None:
        """Signals read after this hold the values that the edge sampled."""
        if self.clocks % _HEARTBEAT_CLOCKS == 0:
            self.beat()
        if self.restless:
            for port, noise in self._loose.values():
                port.value = next(noise)
        await self.pins.edge()
        self.clocks += 1

    async def run(self) -> None:
        """Calls the method that the check names."""
        await getattr(self, self.check.name.replace("-", "_"))()

    def record(self) -> Any:
        """What the caller gets back, whether or not the check passed."""
