"""The cocotb bench of the prefix remover, FFT, FEQ and MERRY engine. `plans.py` says what each gets."""

from collections.abc import Awaitable, Callable
from typing import Any

from hdl_tb.bus.stream import CheckError, Field, StreamBench, register_tests


class BlockBench(StreamBench):
    def __init__(self, dut: Any, index: int, job: dict[str, Any]) -> None:
        case, check = job["checks"][index]
        self.vectors = vectors = job["cases"][case]
        super().__init__(
            dut, index, f"{case} {check}", vectors["latency"], [Field(*f) for f in vectors["fields"]]
        )
        self.input_ports = vectors.get("input_ports", self.input_ports)
        self.period = vectors.get("phases", 1)
        self.word_bits["s_axis_tdata"] = vectors["in_bits"]
        self.commits: list[int] = []
        self.frozen = range(0)
        """The samples during which `freeze` is high."""

    async def start(self) -> None:
        for name, value in self.vectors.get("levels", {}).items():
            self.set(name, value)
        if "strobe" not in self.vectors:
            return await self.reset()
        strobe, address, data = self.vectors["strobe"]
        self.strobes = ["s_axis_tvalid", strobe, self.vectors.get("commit", strobe)]
        self.garble(address, data)
        await self.reset()
        if "peek" in self.vectors:
            await self.require_cleared(*self.vectors["peek"])
        for place, word in self.rng.sample(self.vectors["writes"], len(self.vectors["writes"])):
            for name, value in ((strobe, 1), (address, place), (data, word)):
                self.set(name, value)
            await self.tick()
            self.set(strobe, 0)
            self.garble(address, data)
            while self.restless and self.rng.random() < 0.3:
                await self.tick()
        for level in (1, 0) if "commit" in self.vectors else ():
            self.set(self.vectors["commit"], level)
            await self.tick()
        return None

    async def require_cleared(self, address: str, data: str) -> None:
        for place, _ in self.vectors["writes"]:
            self.set(address, place)
            await self.tick()
            if str(self.port(data).value).strip("0"):
                raise CheckError(f"word {place} is {self.port(data).value} after a reset")

    def watch(self) -> None:
        """Called on every clock."""
        if "commits" in self.vectors and self.level("commit"):
            self.commits.append(self.taken)
        if self.frozen:
            self.set("freeze", self.taken in self.frozen)

    async def send(self, idle: str, stall: str, count: int | None = None) -> None:
        """All inputs, and then the block must drain; or the first `count`."""
        inputs, outputs = self.vectors["inputs"][:count], self.vectors["outputs"]
        self.commits = []
        idling, stalling = self.pauses(idle, stall)
        await self.stream(inputs, len(outputs), outputs.__getitem__, idling, stalling, self.watch, not count)
        if not count:
            await self.finish()

    async def finish(self) -> None:
        if self.commits != self.vectors.get("commits", []):
            raise CheckError(f"commits came after samples {self.commits}, not {self.vectors['commits']}")

    async def paced(self, idle: str, stall: str) -> None:
        await self.start()
        await self.send(idle, stall)

    async def steady(self) -> None:
        await self.paced("never", "never")
        spread = self.taken_at[-1] - self.taken_at[0]
        if self.vectors.get("every_clock", True) and spread != self.period * (self.taken - 1):
            raise CheckError(f"inputs are not taken every {self.period} clocks")
        if not self.given_at:
            raise CheckError("the case is shorter than a symbol, so it tests nothing")
        latency = self.given_at[-1] - self.taken_at[self.vectors.get("last_input", -1)]
        if latency != self.latency:
            raise CheckError(f"latency is {latency} clocks, not {self.latency}")

    async def interrupt(self) -> None:
        """Stops in mid-symbol, with the output stalled."""
        await self.start()
        inputs = len(self.vectors["inputs"])
        await self.send("never", "often", self.rng.randrange(inputs // 2, inputs) or 1)
        self.set("m_axis_tready", 0)
        for _ in range(self.rng.randrange(2, 9)):
            await self.tick()

    async def jam(self) -> None:
        """Feeds the stalled block until it takes no more, so that each stage holds a word."""
        self.set("s_axis_tvalid", 1)
        for word in self.vectors["inputs"]:
            self.offer(word)
            await self.tick()
            if not self.level("s_axis_tready"):
                break

    async def reset_mid_symbol(self) -> None:
        await self.interrupt()
        await self.interrupt()
        await self.jam()
        await self.paced("never", "never")

    async def crossed(self) -> None:
        """Every stress at once: noise on idle lines, all kinds of pauses, and input during a reset."""
        self.restless = True
        await self.start()
        await self.send("mixed", "mixed", self.rng.randrange(len(self.vectors["inputs"])) + 1)
        await self.paced("mixed", "mixed")

    async def freeze(self) -> None:
        self.vectors = self.vectors | {"outputs": self.vectors["freeze"]["outputs"]}
        self.frozen = range(*self.vectors["freeze"]["edges"])
        await self.paced("never", "often")


CHECKS: dict[str, Callable[[Any], Awaitable[None]]] = {
    "steady": lambda bench: bench.steady(),
    "idle": lambda bench: bench.paced("often", "never"),
    "back-pressure": lambda bench: bench.paced("never", "often"),
    "bursts": lambda bench: bench.paced("bursts", "bursts"),
    "reset": lambda bench: bench.reset_mid_symbol(),
    "crossed": lambda bench: bench.crossed(),
    "freeze": lambda bench: bench.freeze(),
}

register_tests(
    globals(), lambda dut, index, job: CHECKS[job["checks"][index][1]](BlockBench(dut, index, job))
)
