"""The receiver's registers. The Verilog's constants, the C header and the datasheet's table come from here.

After a change, run `python -m fxmodel.rtl.register_map` in the checkout.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fxmodel.rtl import FOLDER


@dataclass(frozen=True)
class Field:
    name: str
    lsb: int
    bits: int
    about: str


@dataclass(frozen=True)
class Register:
    address: int
    access: Literal["read, write", "write", "read, write 1 to clear"]
    about: str
    fields: tuple[Field, ...] = ()
    bits: int = 32
    """Of a register with no fields."""

    def word(self, **values: int) -> int:
        fields = {field.name: field for field in self.fields}
        return sum(
            (value & (1 << fields[name].bits) - 1) << fields[name].lsb for name, value in values.items()
        )

    @property
    def mask(self) -> int:
        return self.word(**{field.name: -1 for field in self.fields}) or (1 << self.bits) - 1


REGISTERS = {
    "CONTROL": Register(
        0x000,
        "read, write",
        "",
        (
            Field("run", 0, 1, "take samples"),
            Field("adapt", 1, 1, "MERRY loads the TEQ, and the bus cannot; set it before the first sample"),
            Field("freeze", 2, 1, "MERRY's register holds"),
        ),
    ),
    "COMMAND": Register(
        0x004,
        "write",
        "",
        (
            Field("restart", 0, 1, "reset the data path; an open packet is finished first"),
            Field("commit", 1, 1, "put the written TEQ coefficients to use"),
        ),
    ),
    "OVERFLOW": Register(
        0x008,
        "read, write 1 to clear",
        "Sticky flags.",
        (
            Field("teq", 0, 1, "the TEQ's output"),
            Field("fft", 1, 1, "any FFT stage"),
            Field("feq", 2, 1, "the FEQ's output"),
            Field("merry", 3, 1, "an excursion: the step is too large"),
        ),
    ),
    "DELAY": Register(
        0x00C, "read, write", "Samples before the first symbol. Set it before the first sample.", bits=24
    ),
    "STEP": Register(
        0x010,
        "read, write",
        "",
        (
            Field("exponent", 0, 6, "the log2 of MERRY's step, signed"),
            Field("gears", 8, 5, "how often it halves"),
        ),
    ),
    "GEAR_START": Register(0x014, "read, write", "The symbol at which the step first halves.", bits=24),
    "GEAR_SYMBOLS": Register(0x018, "read, write", "Symbols in each later gear.", bits=24),
    "FLOOR_LOW": Register(0x01C, "read, write", "Bits 0 to 31 of MERRY's floor."),
    "FLOOR_HIGH": Register(0x020, "read, write", "Its bits from 32."),
    "FEQ_REAL": Register(0x024, "read, write", "The real part of the next FEQ entry."),
    "FEQ_IMAG": Register(0x028, "read, write", "Its imaginary part."),
    "FEQ_WRITE": Register(
        0x02C,
        "write",
        "Stores the entry.",
        (Field("shift", 0, 7, "signed"), Field("tone", 16, 12, "which entry")),
    ),
    "TEQ_COEF": Register(0x400, "write", "The TEQ's coefficient j is at this address + 4 j."),
    "MERRY_REGISTER": Register(0x800, "read, write", "Word j of MERRY's register is at this address + 4 j."),
}


def _verilog() -> list[str]:
    lines = []
    for name, register in REGISTERS.items():
        lines.append(f"  localparam [11:0] {name} = 12'h{register.address:03x};")
        lines += [f"  localparam {name}_{field.name.upper()} = {field.lsb};" for field in register.fields]
    return lines


def _header() -> list[str]:
    lines = []
    for name, register in REGISTERS.items():
        lines += ["", f"/* {register.access}. {register.about}".rstrip() + " */"]
        lines.append(f"#define FXMODEL_{name} 0x{register.address:03x}u")
        for field in register.fields:
            prefix = f"#define FXMODEL_{name}_{field.name.upper()}"
            lines.append(f"{prefix}_LSB {field.lsb} /* {field.about} */")
            lines.append(f"{prefix}_MASK 0x{register.word(**{field.name: -1}):08x}u")
    return lines


def _table() -> list[str]:
    lines = ["", "| address | register | access | bits | meaning |", "|---|---|---|---|---|"]
    for name, register in REGISTERS.items():
        bits = "" if register.fields else f"{register.bits - 1}:0"
        lines.append(
            f"| 0x{register.address:03x} | `{name}` | {register.access} | {bits} | {register.about} |"
        )
        for field in register.fields:
            bits = f"{field.lsb + field.bits - 1}:{field.lsb}" if field.bits > 1 else str(field.lsb)
            lines.append(f"| | | | {bits} | `{field.name}`: {field.about} |")
    return [*lines, ""]


def generated_files() -> dict[Path, str]:
    """Each file, with the part between its markers made anew."""
    parts = {
        FOLDER / "registers.v": _verilog(),
        FOLDER / "fxmodel_registers.h": _header(),
        FOLDER.parent.parent / "docs" / "blocks" / "receiver.md": _table(),
    }
    texts = {}
    for path, lines in parts.items():
        before, begin, _, end, after = re.split(r"(.*(?:BEGIN|END) GENERATED.*\n)", path.read_text("utf-8"))
        texts[path] = before + begin + "\n".join(lines) + "\n" + end + after
    return texts


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, "utf-8")
