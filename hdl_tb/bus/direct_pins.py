"""`Pins` for a Verilator build with sim/direct_clock.cpp, which needs neither cocotb's scheduler nor VPI."""

import ctypes
from functools import partial
from typing import Any

from hdl_tb.bus.pins import ByName, Pins

_SIMULATOR = ctypes.PyDLL(None)
_WORDS = {8: ctypes.c_uint8, 16: ctypes.c_uint16, 32: ctypes.c_uint32, 64: ctypes.c_uint64}


class _WidePort:
    def __init__(self, address: int, bits: int) -> None:
        self._bytes = (ctypes.c_char * (-(-bits // 32) * 4)).from_address(address)

    @property
    def value(self) -> int:
        return int.from_bytes(self._bytes.raw, "little")

    @value.setter
    def value(self, word: int) -> None:
        self._bytes.raw = word.to_bytes(len(self._bytes), "little")


class DirectPins(Pins):
    def __init__(self, dut: Any, clock: str) -> None:
        super().__init__(dut, clock)
        self.inputs = ByName(partial(self._port, _SIMULATOR.direct_input))
        self.outputs = ByName(partial(self._port, _SIMULATOR.direct_output))
        self._tick = _SIMULATOR.direct_tick

    def _port(self, address_of: Any, name: str) -> Any:
        bits, address_of.restype = self.bits[name], ctypes.c_void_p
        address = address_of(name.encode())
        word = next((word for room, word in _WORDS.items() if bits <= room), None)
        return word.from_address(address) if word else _WidePort(address, bits)

    def start_clock(self) -> None:
        """`edge` moves it."""

    async def edge(self) -> None:
        if self._tick():
            # The design has finished, which cocotb reports once it waits.
            await super().edge()


def pins_of(dut: Any, clock: str) -> Pins:
    return (DirectPins if hasattr(_SIMULATOR, "direct_tick") else Pins)(dut, clock)
