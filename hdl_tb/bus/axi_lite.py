"""An AXI4-Lite master on a driver's clock."""

from collections.abc import Iterable

from hdl_tb.bus.clocked import CheckError
from hdl_tb.bus.stream import Field, StreamDriver

STROBES = [f"s_axil_{name}" for name in ("awvalid", "wvalid", "bready", "arvalid", "rready")]
PAYLOADS = ("s_axil_awaddr", "s_axil_wdata", "s_axil_araddr")
OKAY, SLVERR = 0, 2
_PATIENCE = 1000


class AxiLiteMaster:
    def __init__(self, driver: StreamDriver) -> None:
        self._driver, self._has_lanes = driver, hasattr(driver.dut, "s_axil_wstrb")
        self.hesitation = 0.0
        """The chance that it waits, on each clock."""

    async def _send(self, channels: dict[str, tuple[str, int]]) -> None:
        """Each channel offers its payload at a time of its own, and holds it until it is taken."""
        driver, waiting, offered = self._driver, dict(channels), set()
        for _ in range(_PATIENCE):
            for name, (port, value) in waiting.items():
                if driver.rng.random() >= self.hesitation:
                    offered.add(name)
                    driver.set(f"s_axil_{name}valid", 1)
                    driver.set(f"s_axil_{name}{port}", value)
            await driver.tick()
            for name in [name for name in waiting if name in offered and driver.level(f"s_axil_{name}ready")]:
                driver.set(f"s_axil_{name}valid", 0)
                driver.garble(f"s_axil_{name}{waiting.pop(name)[0]}")
            if not waiting:
                return
        raise CheckError(f"the bus hangs: {', '.join(waiting)} is not taken")

    async def _response(self, name: str, wanted: int) -> int | str:
        driver = self._driver
        fields = [Field("", f"s_axil_{name}resp", 0, 2, False), Field("", "s_axil_rdata", 0, 32, False)]
        for _ in range(_PATIENCE):
            driver.set(f"s_axil_{name}ready", ready := driver.rng.random() >= self.hesitation)
            await driver.tick()
            if driver.level(f"s_axil_{name}valid") and ready:
                driver.set(f"s_axil_{name}ready", 0)
                response, data = driver.read(fields)
                if response != wanted:
                    raise CheckError(f"the bus answered {response}, not {'SLVERR' if wanted else 'OKAY'}")
                return data
        raise CheckError(f"the bus hangs: no response on {name}")

    async def write(self, address: int, word: int, lanes: int = 0xF, response: int = OKAY) -> None:
        if self._has_lanes:
            self._driver.set("s_axil_wstrb", lanes)
        await self._send({"aw": ("addr", address), "w": ("data", word)})
        await self._response("b", response)

    async def write_all(self, writes: Iterable[tuple[int, int]]) -> None:
        for address, word in writes:
            await self.write(address, word)

    async def expect(self, address: int, word: int, mask: int = 0xFFFFFFFF, response: int = OKAY) -> None:
        await self._send({"ar": ("addr", address)})
        actual = await self._response("r", response)
        if isinstance(actual, str) or (actual ^ word) & mask:
            raise CheckError(f"register 0x{address:03x}: expected {word}, actual {actual}")
