"""Both ends of a stream, driven a clock at a time.

One loop serves our blocks and users' designs, because a check must know on which edge each word was taken.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from hdl_tb.bus.clocked import CheckError, ClockedDriver
from hdl_tb.bus.pauses import pauses
from hdl_tb.sim.job import Check

Word = Sequence[int | None]
"""A value for each field of an output, or None where the vectors have none."""
Output = list[int | str]
"""A value for each field. One with unknown bits comes as their text."""


class Field(NamedTuple):
    label: str
    port: str
    lsb: int
    bits: int
    signed: bool


class StreamPorts(NamedTuple):
    """The defaults are AXI4-Stream's. A handshake port that the design lacks is None, and counts as high."""

    in_data: Sequence[str] = ("s_axis_tdata",)
    """These take a word's bits, the lowest first."""
    in_valid: str | None = "s_axis_tvalid"
    in_ready: str | None = "s_axis_tready"
    out_valid: str | None = "m_axis_tvalid"
    out_ready: str | None = "m_axis_tready"
    clock: str = "clk"


def compare(where: str, fields: Sequence[Field], expected: Word, actual: Output) -> None:
    for field, wanted, found in zip(fields, expected, actual, strict=True):
        if wanted is not None and found != wanted:
            raise CheckError(
                f"{', '.join(filter(None, [where, field.label]))}: expected {wanted}, actual {found}"
            )


class StreamDriver(ClockedDriver):
    def __init__(
        self, dut: Any, check: Check, index: int, ports: StreamPorts, fields: Sequence[Field], period: int
    ) -> None:
        super().__init__(dut, check, index, ports.clock)
        self.ports, self.fields = ports, fields
        self.period = period
        """Clocks that the design takes for each input."""
        self.spacing = 1
        """The fewest clocks that the source leaves from one input to the next."""
        self.inputs: Sequence[int] = ()
        self.forget()

    def forget(self) -> None:
        self.taken_at, self.given_at = list[int](), list[int]()
        self.offering = False
        self.held: Output | None = None
        """What is offered to a sink that has stalled."""
        self.quiet = 0
        """Clocks since a word moved or was first offered, without those on which the sink stalled."""

    @property
    def taken(self) -> int:
        return len(self.taken_at)

    def pauses(self, kind: str) -> Iterator[bool]:
        return pauses(kind, self.rng, self.period)

    def high(self, name: str | None) -> bool:
        return name is None or self.level(name) == 1

    def offer(self, word: int | None) -> None:
        self.offering = word is not None
        if self.ports.in_valid:
            self.set(self.ports.in_valid, self.offering)
        for name in self.ports.in_data:
            if word is None:
                self.garble(name)
            else:
                self.set(name, word)
                word >>= self.pins.bits[name]

    def read(self, fields: Sequence[Field]) -> Output:
        outputs, values = self.pins.outputs, Output()
        for _, port, lsb, count, signed in fields:
            word = outputs[port].value
            if isinstance(word, str):
                bits = word[len(word) - lsb - count :][:count]
                if bits.strip("01"):
                    values.append(bits)
                    continue
                word = int(bits, 2) << lsb
            word = word >> lsb & (1 << count) - 1
            values.append(word - (1 << count) if signed and word >> count - 1 else word)
        return values

    def giving(self) -> bool:
        """Whether the design offered an output on the last edge."""
        return self.high(self.ports.out_valid)

    def receive(self, output: Output) -> None:
        """Called with each word that the sink takes."""
        raise NotImplementedError

    async def step(self, idle: Iterator[bool], stalled: bool) -> None:
        """One clock of both streams."""
        if not self.offering:
            rested = not self.taken_at or self.clocks + 1 - self.taken_at[-1] >= self.spacing
            due = not next(idle) and rested and self.taken < len(self.inputs)
            self.offer(self.inputs[self.taken] if due else None)
            self.quiet *= not due
        if self.ports.out_ready:
            self.set(self.ports.out_ready, not stalled)
        await self.tick()
        self.quiet += not stalled
        if self.high(self.ports.in_ready) and self.offering:
            self.offering, self.quiet = False, 0
            self.taken_at.append(self.clocks)
        output = self.read(self.fields) if self.giving() else None
        if self.held is not None and output != self.held:
            raise CheckError(f"sample {len(self.given_at)}: the output changed while it was stalled")
        self.held = output if stalled else None
        if output is not None and not stalled:
            self.receive(output)
            self.given_at.append(self.clocks)
            self.quiet = 0

    def require_progress(self, patience: int) -> None:
        if self.offering and self.quiet >= patience:
            raise CheckError(f"the design hangs: input {self.taken} was not taken in {patience} clocks")
