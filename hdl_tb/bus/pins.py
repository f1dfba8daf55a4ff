"""A design's ports and its clock, through cocotb."""

from collections.abc import Callable
from typing import Any, TypeVar

import cocotb
from cocotb.clock import Clock
from cocotb.handle import Immediate
from cocotb.triggers import RisingEdge
from cocotb.types import LogicArray

Found = TypeVar("Found")


class ByName(dict[str, Found]):
    """Finds each thing once. A dictionary is the quickest to look in."""

    def __init__(self, find: Callable[[str], Found]) -> None:
        self._find = find

    def __missing__(self, name: str) -> Found:
        return self.setdefault(name, self._find(name))


class _Port:
    def __init__(self, handle: Any) -> None:
        self._handle, self._written = handle, object()

    @property
    def value(self) -> int | str:
        # `str(handle.value)` would spend most of a clock's time on making a LogicArray.
        bits: str = self._handle._handle.get_signal_val_binstr()
        return bits.upper() if bits.strip("01") else int(bits, 2)

    @value.setter
    def value(self, word: int | None) -> None:
        if word != self._written:
            self._handle.value = LogicArray("X" * len(self._handle)) if word is None else word
            self._written = word


class Pins:
    """Each of `inputs` and `outputs` has a `value`, which is unsigned.

    An input takes None for X. An output with an unknown bit gives the text of its bits.
    """

    def __init__(self, dut: Any, clock: str) -> None:
        self._clock = getattr(dut, clock)
        self._edge = RisingEdge(self._clock)
        self.four_state = "verilator" not in str(cocotb.SIM_NAME).lower()
        self.bits = ByName(lambda name: len(getattr(dut, name)))
        self.inputs: ByName[Any] = ByName(lambda name: _Port(getattr(dut, name)))
        self.outputs = self.inputs

    def start_clock(self) -> None:
        # Verilator may start the clock at 1, and take that for an edge on which every input is random.
        if not self.four_state:
            self._clock.value = Immediate(0)
        Clock(self._clock, 10, "ns", impl="gpi").start(start_high=False)

    async def edge(self) -> None:
        """Outputs that are read after this hold the values that the edge sampled."""
        await self._edge
