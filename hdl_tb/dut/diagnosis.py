"""What the pattern of passed and failed tests shows. Nothing is named that a test has not shown."""

from collections.abc import Sequence
from dataclasses import dataclass

from fxmodel.arrays import Ints
from hdl_tb.drivers.dut import Recording
from hdl_tb.dut.judge import STALE, mismatch, words_of
from hdl_tb.dut.stresses import INPUT_PAUSES, OUTPUT_PAUSES, RESETS, Test
from hdl_tb.sim.runner import is_designs_own
from hdl_tb.sim.simulator import ZEROS


@dataclass(frozen=True, eq=False)
class Result:
    test: Test
    found: Recording
    problem: str | None
    """Why it stopped early."""
    labels: Sequence[str]
    """Of the parts of an output."""
    warm_up: int

    def outputs(self, part: int) -> Ints:
        return words_of(self.found.parts[part]).reshape(-1, len(self.labels))[self.warm_up :]

    def failure(self, lag: int) -> str | None:
        """The first thing that went wrong."""
        if is_designs_own(self.problem):
            return self.problem
        for index, part in enumerate(self.test.parts[: len(self.found.parts)]):
            whole = part is self.test.parts[-1] and not self.problem
            if wrong := mismatch(part.expected, self.outputs(index)[lag:], self.labels, whole):
                return f"after reset {index}, {wrong}" if index else wrong
        return self.problem


def never_moves(results: Sequence[Result]) -> str | None:
    """In what way, if the design gave no more than one value in all."""
    if not all(result.found.parts for result in results):
        return None
    values = {word for result in results for word in result.found.parts[-1]}
    if len(values) > 1 or None in values:
        return None
    if values:
        return f"it stays at {values.pop()}"
    if not any(result.found.taken for result in results):
        return "in_ready never rose" if "hangs" in (results[0].problem or "") else None
    return "out_valid never rose" if not results[0].problem or "hangs" in results[0].problem else None


def under_stress(results: Sequence[Result], lag: int) -> str | None:
    """For a design that passed every steady test."""
    failed = [result for result in results if result.failure(lag)]
    checks = {result.test.check for result in failed if result.test.power_up == ZEROS}
    if own := next((result for result in failed if is_designs_own(result.problem)), None):
        return own.problem
    if "noise" in checks:
        return (
            "the arithmetic is right, and the design takes notice of data lines whose valid or write is low"
        )
    if checks - set(RESETS):
        sides = bool(checks & INPUT_PAUSES.keys()), bool(checks & OUTPUT_PAUSES.keys())
        where = {(True, False): " at the input", (False, True): " at the output"}.get(sides, "")
        return (
            f"the arithmetic is right, and the handshake is not: it fails only when the stream pauses{where}"
        )
    if "reset" in checks:
        return STALE
    if checks:
        return (
            "it fails only when input comes during a reset or straight after it; "
            "set reset_clocks if the reset needs longer, or quiet_reset = true if no input comes then"
        )
    if failed:
        return (
            "it depends on its state at power-up: it passes from zeros, and fails from "
            f"{failed[0].test.power_up}, so a register with no reset, or an X in the source, has an effect"
        )
    return None
