"""Drives the TEQ, whose coefficients can change in mid-stream."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, repeat
from typing import NamedTuple

from hdl_tb.bus.clocked import CheckError
from hdl_tb.bus.stream import Word
from hdl_tb.drivers.block import BlockDriver, BlockVectors


class Bank(NamedTuple):
    coefficients: Sequence[int]
    outputs: Sequence[Word]


@dataclass(frozen=True, kw_only=True)
class TeqVectors(BlockVectors):
    constant: bool
    golden: Bank
    other: Bank
    """Different in every tap, to switch to and from."""


class TeqDriver(BlockDriver):
    vectors: TeqVectors
    _reloading: Iterator[None] = repeat(None)

    def _coef_port(self, write: tuple[int, int] | None, commit: bool) -> None:
        self.set("coef_write", write is not None)
        self.set("coef_commit", commit)
        if write is None:
            self.garble("coef_addr", "coef_data")
        else:
            self.set("coef_addr", write[0])
            self.set("coef_data", write[1])

    def _loading(self, bank: Bank) -> Iterator[None]:
        """Writes a bank in random order and commits it. Yields for each clock; ends on the commit's edge."""
        writes = list(enumerate(bank.coefficients))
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

    async def load(self, bank: Bank | None = None) -> None:
        for _ in () if self.vectors.constant else self._loading(bank or self.vectors.golden):
            await self.tick()

    def watch(self) -> None:
        next(self._reloading)

    async def steady(self) -> None:
        await super().steady()
        for n, (taken, given) in enumerate(zip(self.taken_at, self.given_at, strict=True)):
            if given - taken != self.latency:
                raise CheckError(f"sample {n}: latency is {given - taken} clocks, not {self.latency}")
            if taken - self.taken_at[0] != n * self.period:
                raise CheckError(f"sample {n}: inputs are not taken every {self.period} clocks")

    async def reset(self, idle: str = "never", stall: str = "never") -> None:
        inputs, never = self.vectors.inputs, repeat(False)
        await self.pulse_reset()
        await self.load(self.vectors.other)
        part = inputs[: self.rng.randrange(len(inputs)) + 1]
        await self.stream(part, self.vectors.other.outputs[: len(part)], never, self.pauses("often"), False)
        for _ in range(2):
            await self.step(never, stalled=True)
        await self.pulse_reset()
        if not self.vectors.constant:
            # Both banks are cleared too, so with or without a commit there is a filter of zeros.
            half = [*part[-8:], *inputs[:8]]
            await self.stream(half, [(0, 0)] * len(half), never, never)
            self._coef_port(None, commit=True)
            await self.stream(2 * half, [(0, 0)] * 2 * len(half), never, never)
            self._coef_port(None, commit=False)
        await self.paced(idle, stall)

    async def crossed(self) -> None:
        """With noise on idle lines and input during resets. The last pass stalls every output."""
        self.restless = True
        await self.reset("mixed", "mixed")
        await self.paced("never", "mostly")

    async def reload(self) -> None:
        await self.start()
        expected = list(self.vectors.outputs)

        def reloading() -> Iterator[None]:
            for bank in cycle([self.vectors.other, self.vectors.golden]):
                yield from self._loading(bank)
                # An input taken on the commit's own edge still meets the old coefficients.
                rest = slice(self.taken, min(len(expected), len(bank.outputs)))
                expected[rest] = bank.outputs[rest]
                yield from repeat(None, self.rng.choice([0, 0, 3 * self.latency]))

        self._reloading = reloading()
        self.watch()
        await self.stream(self.vectors.inputs, expected, self.pauses("bursts"), self.pauses("often"))
