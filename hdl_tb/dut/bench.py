"""The cocotb bench of a user's TEQ. It records what comes out, and `judge.py` gives the verdict."""

import json
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from hdl_tb.stream import Bench, CheckError, pauses, register_tests

PACES = {
    "steady": ("never", "never"),
    "idle": ("often", "never"),
    "back-pressure": ("never", "often"),
    "bursts": ("bursts", "bursts"),
    "reset": ("never", "never"),
}
LONGEST_LATENCY = 256
"""In samples. This many zeros follow the input, for a pipeline that moves only when it is fed."""
_SETTLING_CLOCKS = 8
_PATIENCE = 5000


class DutBench(Bench):
    def __init__(self, dut: Any, index: int, job: dict[str, Any]) -> None:
        case, self.check = job["checks"][index]
        self.job, self.vectors, self.names = job, job["cases"][case], job["ports"]
        self.record = Path(job["records"]) / f"{index}.json"
        named = [(table, name) for table in ("constants", "parameters") for name in job[table]]
        for role, name in [*self.names.items(), *named]:
            if not hasattr(dut, name):
                kind = "parameter" if role == "parameters" else "port"
                like = get_close_matches(name, [part._name for part in dut], cutoff=0.4)
                self.refuse(
                    f"{role}: the design has no {kind} {name}" + f"; it has {', '.join(like)}" * bool(like)
                )
        self.ports = {role: getattr(dut, name) for role, name in self.names.items()}
        self.must_be_silent = False
        super().__init__(dut, index, f"{case} {self.check}", self.ports["clock"])
        for role, bits in self.vectors["widths"].items():
            if role in self.ports and len(self.ports[role]) < bits:
                self.refuse(f"{role} has {len(self.ports[role])} bits, and the vectors need {bits}")

    def refuse(self, cause: str) -> None:
        self.record.write_text(json.dumps({"refused": cause}))
        raise CheckError(cause)

    def drive(self, **values: int) -> None:
        for role, value in values.items():
            if role in self.names:
                self.set(self.names[role], value)

    def high(self, role: str) -> bool:
        """A handshake port that the design lacks is always high."""
        return role not in self.names or self.level(self.names[role])

    async def tick(self) -> None:
        await super().tick()
        if self.must_be_silent and self.high("out_valid"):
            raise CheckError("out_valid is high after a reset, with no input")

    async def wait(self, clocks: int) -> None:
        for _ in range(clocks):
            await self.tick()

    async def offer(self, **values: int) -> None:
        self.drive(**values)
        for _ in range(_PATIENCE):
            await self.tick()
            if self.high("coef_ready"):
                self.garble(*(self.names[role] for role in ("coef_addr", "coef_data") if role in self.names))
                return self.drive(coef_write=0, coef_commit=0)
        raise CheckError("the design hangs: coef_ready stays low")

    async def start(self, filled: bool = False) -> None:
        """A filled design gets the shortest reset, and no more zeros than it must: they would flush it."""
        for name, value in self.job["constants"].items():
            self.set(name, value)
        self.drive(in_data=0, in_valid=0, coef_data=0, coef_addr=0, coef_write=0, coef_commit=0)
        self.drive(reset=1, reset_n=0, out_ready=not (filled and "in_ready" in self.ports))
        await self.wait(self.job["reset_clocks"] + _SETTLING_CLOCKS * (not filled))
        self.drive(reset=0, reset_n=1, out_ready=1)
        await self.wait(self.job["reset_clocks"] - 1)
        self.must_be_silent = filled and {"in_valid", "out_valid"} <= self.ports.keys()
        taps = self.vectors["coefficients"]
        if "coef_data" in self.ports:
            reach = 1 << len(self.ports["coef_addr"]) if "coef_addr" in self.ports else len(taps)
            if self.job["load"] == "half" or (self.job["load"] == "auto" and reach < len(taps)):
                taps = self.vectors["stored"]
            if reach < len(taps):
                self.refuse(f"coef_addr cannot reach the {len(taps)} coefficients of these vectors")
            for address, tap in enumerate(taps):
                await self.offer(coef_write=1, coef_addr=address, coef_data=tap)
            await self.offer(coef_commit=1)
        if self.ports.keys() & {"in_valid", "coef_data"}:
            await self.wait(_SETTLING_CLOCKS)
        self.must_be_silent = False

    def output(self) -> int | None:
        """None if a bit is unknown."""
        bits = str(self.ports["out_data"].value)
        return None if bits.strip("01") else int(bits, 2) - (int(bits[0]) << len(bits))

    async def fill(self) -> None:
        """Leaves every register of the design holding something, for a reset to clear."""
        flowing = LONGEST_LATENCY + 2 * len(self.vectors["coefficients"]) * self.job["clocks_per_sample"]
        for clock in range(flowing + _SETTLING_CLOCKS * ("in_ready" in self.ports)):
            self.drive(out_ready=clock < flowing)
            sample = self.rng.getrandbits(self.vectors["widths"]["in_data"] - 1) | 1
            if self.high("in_ready") or not clock:
                self.drive(in_valid=clock % self.job["clocks_per_sample"] == 0, in_data=sample)
            await self.tick()

    async def run(self) -> None:
        await self.start()
        if self.check == "reset":
            await self.fill()
            await self.start(filled=True)
        inputs, spacing = [*self.vectors["inputs"], *[0] * LONGEST_LATENCY], self.job["clocks_per_sample"]
        idle, stall = (pauses(kind, self.rng) for kind in PACES[self.check])
        outputs, taken_at, latency = list[int | None](), list[int](), None
        offering, held, quiet, marked = False, list[int | None](), 0, "out_valid" in self.ports
        while len(taken_at) < len(inputs) or (marked and quiet < LONGEST_LATENCY):
            if not offering:
                rested = not taken_at or self.clocks + 1 - taken_at[-1] >= spacing
                offering = len(taken_at) < len(inputs) and not next(idle) and rested
                self.drive(in_valid=offering)
                if offering:
                    self.drive(in_data=inputs[len(taken_at)])
                else:
                    self.garble(self.names["in_data"])
            stalled = next(stall)
            self.drive(out_ready=not stalled)
            await self.tick()
            if (quiet := quiet + (not stalled)) > _PATIENCE:
                raise CheckError(
                    f"the design hangs: input {len(taken_at)} was not taken in {_PATIENCE} clocks"
                )
            if self.high("in_ready") and offering:
                offering, quiet = False, 0
                taken_at.append(self.clocks)
            given = [self.output()] if self.high("out_valid") else []
            if held and given != held:
                raise CheckError(f"sample {len(outputs)}: the output changed while it was stalled")
            held = given if stalled else []
            if given and not stalled:
                if len(outputs) == len(taken_at):
                    if len(outputs) == len(inputs) and "in_valid" not in self.ports:
                        break
                    raise CheckError(f"extra output: sample {len(outputs)} came with no input for it")
                latency, quiet = latency if outputs else self.clocks - taken_at[0], 0
                outputs += given
        self.record.write_text(json.dumps({"outputs": outputs, "latency": latency}))


register_tests(globals(), lambda dut, index, job: DutBench(dut, index, job).run())
