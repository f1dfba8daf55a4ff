"""Drives the MERRY engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hdl_tb.bus.clocked import CheckError
from hdl_tb.bus.stream import Word
from hdl_tb.drivers.block import BlockDriver, BlockVectors


@dataclass(frozen=True, kw_only=True)
class MerryVectors(BlockVectors):
    commits: list[int]
    """The samples after which `commit` is due."""
    frozen_samples: range
    frozen_outputs: Sequence[Word]
    """With `freeze` high during those samples."""


class MerryDriver(BlockDriver):
    vectors: MerryVectors

    async def load(self) -> None:
        self.commits: list[int] = []
        for place, _ in self.vectors.table.writes if self.vectors.table else ():
            self.set("peek_addr", place)
            await self.tick()
            if word := self.level("peek_data"):
                raise CheckError(f"word {place} is {word} after a reset")
        await super().load()

    def watch(self) -> None:
        if self.level("commit"):
            self.commits.append(self.taken)
        self.set("freeze", self.check.name == "freeze" and self.taken in self.vectors.frozen_samples)

    async def finish(self) -> None:
        if self.commits != self.vectors.commits:
            raise CheckError(f"commits came after samples {self.commits}, not {self.vectors.commits}")

    async def freeze(self) -> None:
        self.vectors = replace(self.vectors, outputs=self.vectors.frozen_outputs)
        await self.paced("never", "often")
