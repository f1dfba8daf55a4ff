"""Faults planted in the Verilog by rule, to show that the benches notice."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

RULES: dict[str, list[tuple[str, str]]] = {
    "operator": [
        (r" \+ (?!1'b1)", " - "),
        (r" - (?=[a-z])", " + "),
        (r" & ", " | "),
        (r" \| ", " & "),
        (r" && ", " || "),
        (r" \|\| ", " && "),
        (r" == (?=[a-z0-9]+'|[A-Z]{4})", " != "),
        (r"~(?=[a-z(])", ""),
    ],
    "signedness": [
        (r"\$signed", "$unsigned"),
        (r"\bsigned ", ""),
        (r">>>", ">>"),
        (r"\{\w+\[\w+-1\]\}\}", "{1'b0}}"),
    ],
    "off-by-one": [
        (r" \+ 1'b1", " + 2'd2"),
        (r"(?<=[A-Z]) - 1;", " - 2;"),
        (r"(?<=[A-Z]) - 2;", " - 1;"),
        (r"DEPTH-1\]", "DEPTH-2]"),
    ],
    "rounding": [(r"\(ROUNDING\)", "(0)"), (r"\(sticky \| \S+\)", "sticky"), (r" \+ HALF_STEP", "")],
    "limit": [
        (r"\(SATURATE\)", "(0)"),
        (r"\.SATURATE\(1\)", ".SATURATE(0)"),
        (r"\{~negative\}", "{negative}"),
        (r" < ONE \?", " < 2 * ONE ?"),
    ],
    "handshake": [
        (r"if \((advance|s_ready|output_free|in_valid|taken|accept)\)", "if (1'b1)"),
        (r"advance && ", ""),
        (r" & \w+_t?ready\b", ""),
    ],
    "reset": [(r"if \(rst\)", "if (1'b0)")],
}
# Declarations, generate loops, checks of parameters, and what is only there for the lint.
# The twiddles' series are held against every entry of the model's table, which the small receivers are not.
_INERT = re.compile(r"\s*(//|parameter|input|output|for |localparam \S+ [CS]\d+ =)|.*(g_bad|unused)")


@dataclass(frozen=True)
class Mutant:
    source: Path
    line: int
    rule: str
    before: str
    after: str

    @property
    def text(self) -> str:
        lines = self.source.read_text().split("\n")
        lines[self.line - 1] = self.after
        return "\n".join(lines)

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line} ({self.rule}): {self.after.strip()}"


def mutants_of(source: Path) -> Iterator[Mutant]:
    for number, line in enumerate(source.read_text().split("\n"), start=1):
        if _INERT.match(line):
            continue
        code = line.partition("//")[0].rstrip()
        for rule, changes in RULES.items():
            for pattern, replacement in changes:
                for found in re.finditer(pattern, code):
                    # A width in brackets is a declaration or a slice, and would only fail to build.
                    if rule != "operator" or code[: found.start()].count("[") == code[: found.start()].count(
                        "]"
                    ):
                        yield Mutant(
                            source,
                            number,
                            rule,
                            code,
                            code[: found.start()] + replacement + code[found.end() :],
                        )
