"""What a design and its simulator said, picked out of their logs."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from hdl_tb.sim.job import AWAKE, BEGUN

# Verilator's warnings that mean that the hardware may differ from what is simulated. Most others are style.
_SERIOUS = (
    r"MULTIDRIVEN\w*|UNDRIVEN|IMPLICIT|SELRANGE|LATCH|COMBDLY|ALWCOMBORDER|BLKANDNBLK|CASEOVERLAP|"
    r"INFINITELOOP|GENCLK|NORETURN|USERWARN"
)
_BUILD_WARNING = re.compile(
    rf"%Warning-({_SERIOUS}):|\S+:\d+: warning: .*"
    r"(out of (bounds|range)|selecting (after|before)|(after|before) vector|expects \d+ bits|coerced)"
)
_BUILD_ERROR = re.compile(r"%Warning-USER(ERROR|FATAL):")
_COMPILER_ERROR = re.compile(r"%Error|(?i:\S+\.vhdl?):\d+:\d+:(?! ?warning|@)")
_GHDL_REPORT = r"\S+:\d+:\d+:@\w+:\((assertion|report) "
_STAMP = r"(\[[^\]]*\] *)?"
_ERROR = re.compile(
    rf"{_STAMP}(%Error|%Fatal|ERROR|FATAL)\b.*:|-(Info:)? \S+:[1-9]\d*: Verilog \$(finish|stop)"
    rf"|{_GHDL_REPORT}(error|failure)|\S*ghdl\S*:error: "
)
_WARNING = re.compile(rf"{_STAMP}(%Warning|WARNING): |{_GHDL_REPORT}warning")
# cocotb's own lines are indented, and so are those in which Icarus says where a message came from.
_NOISE = re.compile(r"\s|$|- :0: |Aborting|FST |VCD |Traceback|\w*Error|subprocess\.")
_FOLDERS = re.compile(r"(?<![\w.])/\S*/(?=[^/\s]+:(\d|error))")
_LAST_WORDS = 2


def plain(line: str) -> str:
    """Without the folders of the copies that were built."""
    return _FOLDERS.sub("", line).strip().removeprefix("- ")


def first_error(log: str) -> str:
    lines = log.splitlines()
    # A warning may quote a line of source that has the word in it, and GHDL's errors do not have it.
    errors = [line for line in lines if _COMPILER_ERROR.match(line)] or [
        line for line in lines if "error" in line.lower()
    ]
    return plain([*errors, *lines[-1:], ""][0])


def _matching(pattern: re.Pattern[str], log: str) -> list[str]:
    return list(dict.fromkeys(plain(line) for line in log.splitlines() if pattern.match(line)))


def build_warnings(log: str) -> list[str]:
    return _matching(_BUILD_WARNING, log)


def build_errors(log: str) -> list[str]:
    """A design's own `$error` at elaboration, after which Verilator builds it all the same."""
    return _matching(_BUILD_ERROR, log)


@dataclass
class Said:
    """During one test."""

    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    displayed: list[str] = field(default_factory=list)
    forgiven: bool = False
    """Whether an error was passed over. Verilator still counts it in its exit status."""

    def last_words(self) -> str:
        """For a design that stopped: what it printed just before."""
        shown = " / ".join(self.displayed[-_LAST_WORDS:])
        return f'; it last printed "{shown}"' if shown else ""


def run_messages(log: str, lenient: bool) -> dict[int, Said]:
    """By test. If `lenient`, errors before the first reset has ended are passed over."""
    said, test = defaultdict[int, Said](Said), 0
    for line in log.splitlines():
        if line.startswith(BEGUN):
            test = int(line.removeprefix(BEGUN))
        elif line == AWAKE:
            lenient = False
        elif lenient:
            said[test].forgiven |= bool(_ERROR.match(line))
        elif _ERROR.match(line):
            said[test].errors.append(plain(line))
        elif _WARNING.match(line):
            said[test].warnings.append(re.sub(f"^{_STAMP}|@\\w+:", "", plain(line)))
        elif not _NOISE.match(line):
            said[test].displayed.append(line.strip())
    return said
