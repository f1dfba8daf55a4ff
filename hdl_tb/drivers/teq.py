"""The cocotb bench of teq.v. It runs inside the simulator, one test for each check of the job."""

from collections.abc import Awaitable, Callable, Iterator
from itertools import cycle, repeat
from typing import Any

from hdl_tb.bus.stream import CheckError, Field, StreamBench, Word, register_tests

Vectors = dict[str, Any]


class TeqBench(StreamBench):
    def __init__(self, dut: Any, index: int, job: dict[str, Any]) -> None:
        case, check = job["checks"][index]
        vectors = job["cases"][case]
        fields = [
            Field("", "m_axis_tdata", 0, len(dut.m_axis_tdata), True),
            Field("overflow flag", "m_axis_tuser", 0, 1, False),
        ]
        # Seeded by name, so that a check repeats exactly when it is run again alone.
        super().__init__(dut, index, f"{case} {check}", vectors["latency"], fields)
        self.period = vectors["phases"]
        self.strobes += ["coef_write", "coef_commit"]
        self.word_bits["s_axis_tdata"] = vectors["in_bits"]
        self.constant: bool = vectors["constant"]
        self.inputs: list[int] = vectors["inputs"]
        self.golden, self.other = vectors["golden"], vectors["other"]
        self._coef_port(None, commit=False)

    def _coef_port(self, write: tuple[int, int] | None, commit: bool) -> None:
        self.set("coef_write", write is not None)
        self.set("coef_commit", commit)
        if write is None:
            self.garble("coef_addr", "coef_data")
        else:
            self.set("coef_addr", write[0])
            self.set("coef_data", write[1])

    def _loading(self, bank: Vectors) -> Iterator[None]:
        """Writes a bank in random order and commits it. Yields for each clock; ends on the commit's edge."""
        writes = list(enumerate(bank["coefficients"]))
        self.rng.shuffle(writes)
        if len(writes) < 256:
            writes.insert(self.rng.randrange(len(writes) + 1), (self.rng.randrange(len(writes), 256), -1))
        steps: list[tuple[int, int] | None] = [*writes, *[None] * self.rng.choice([0, 1, self.latency])]
        for n, write in enumerate(steps, start=1):
            self._coef_port(write, commit=n == len(steps))
            for _ in range(1000 * self.latency):
                yield
                if self.level("coef_ready"):
                    break
            else:
                raise CheckError("the design hangs: coef_ready stays low")
        self._coef_port(None, commit=False)

    async def start(self, bank: Vectors) -> None:
        await self.reset()
        if self.constant:
            return
        for _ in self._loading(bank):
            await self.tick()

    def _word(self, bank: Vectors, n: int) -> Word:
        return bank["outputs"][n], bank["flags"][n] if n < len(bank["flags"]) else None

    async def send_all(self, idle: str, stall: str) -> None:
        count, (idling, stalling) = len(self.golden["outputs"]), self.pauses(idle, stall)
        await self.stream(self.inputs, count, lambda n: self._word(self.golden, n), idling, stalling)

    async def paced(self, idle: str, stall: str) -> None:
        await self.start(self.golden)
        await self.send_all(idle, stall)

    async def steady(self) -> None:
        await self.paced("never", "never")
        for n, (taken, given) in enumerate(zip(self.taken_at, self.given_at, strict=True)):
            if given - taken != self.latency:
                raise CheckError(f"sample {n}: latency is {given - taken} clocks, not {self.latency}")
            if taken - self.taken_at[0] != n * self.period:
                raise CheckError(f"sample {n}: inputs are not taken every {self.period} clocks")

    async def reset_mid_stream(self, idle: str = "never", stall: str = "never") -> None:
        await self.start(self.other)
        part = self.inputs[: self.rng.randrange(len(self.inputs)) + 1]
        never, often = self.pauses("never", "often")
        await self.stream(part, len(part), lambda n: self._word(self.other, n), never, often, drain=False)
        self.set("m_axis_tready", 0)
        for _ in range(2):
            await self.tick()
        await self.reset()
        if not self.constant:
            # Both banks are cleared too, so with or without a commit there is a filter of zeros.
            half = part[-8:] + self.inputs[:8]
            await self.stream(half, len(half), lambda n: (0, 0), never, repeat(False))
            self._coef_port(None, commit=True)
            await self.stream(2 * half, 2 * len(half), lambda n: (0, 0), never, repeat(False))
            self._coef_port(None, commit=False)
        await self.paced(idle, stall)

    async def crossed(self) -> None:
        """With noise on idle lines and input during resets. The last pass stalls every output."""
        self.restless = True
        await self.reset_mid_stream("mixed", "mixed")
        await self.paced("never", "mostly")

    async def reload_mid_stream(self) -> None:
        await self.start(self.golden)
        switches = [(0, self.golden)]

        def reloading() -> Iterator[None]:
            for bank in cycle([self.other, self.golden]):
                yield from self._loading(bank)
                # An input taken on the commit's own edge still meets the old coefficients.
                switches.append((self.taken, bank))
                yield from repeat(None, self.rng.choice([0, 0, 3 * self.latency]))

        def expect(n: int) -> Word:
            bank = next(bank for first, bank in reversed(switches) if first <= n)
            return self._word(bank if n < len(bank["outputs"]) else self.golden, n)

        port = reloading()
        next(port)
        idle, stall = self.pauses("bursts", "often")
        await self.stream(self.inputs, len(self.golden["outputs"]), expect, idle, stall, lambda: next(port))


CHECKS: dict[str, Callable[[TeqBench], Awaitable[None]]] = {
    "steady": TeqBench.steady,
    "idle": lambda bench: bench.paced("often", "never"),
    "back-pressure": lambda bench: bench.paced("never", "often"),
    "bursts": lambda bench: bench.paced("bursts", "bursts"),
    "reset": TeqBench.reset_mid_stream,
    "crossed": TeqBench.crossed,
    "reload": TeqBench.reload_mid_stream,
}


register_tests(globals(), lambda dut, index, job: CHECKS[job["checks"][index][1]](TeqBench(dut, index, job)))
