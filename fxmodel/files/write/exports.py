"""The TEQ's, the FEQ's and the twiddles' tables, for other tools."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from textwrap import fill

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.hexfile import hex_header, hex_lines
from fxmodel.files.write.results import write_csv
from fxmodel.fixed.settings import FEQ_SHIFT_BITS, ReceiverSettings
from fxmodel.fixed.twiddle import twiddles

FORMAT = 1
_MADE = f"Written by fxmodel, format {FORMAT}."


@dataclass(frozen=True, eq=False)
class Rom:
    """Signed words."""

    name: str
    values: Ints
    bits: int

    @property
    def words(self) -> list[str]:
        return hex_lines(self.values, self.bits).decode().split()


def roms_of(settings: ReceiverSettings) -> list[Rom]:
    teq, fft, feq = settings.teq, settings.fft, settings.feq
    # One more bit holds the twiddle 1 exactly.
    factors, factor_bits = twiddles(fft.size, fft.twiddle_bits), fft.twiddle_bits + 1
    return [
        Rom("teq", np.array(teq.coefficients), teq.coef_bits),
        Rom("feq_real", np.array(feq.real), feq.coef_bits),
        Rom("feq_imag", np.array(feq.imag), feq.coef_bits),
        Rom("feq_shift", np.array(feq.shifts), FEQ_SHIFT_BITS),
        Rom("twiddle_real", factors[:, 0], factor_bits),
        Rom("twiddle_imag", factors[:, 1], factor_bits),
    ]


def _wrapped(items: Sequence[object]) -> str:
    return fill(", ".join(map(str, items)), 100, initial_indent="    ", subsequent_indent="    ")


def _coe(roms: Sequence[Rom], name: str, folder: Path) -> None:
    for rom in roms:
        if rom.name == "teq":
            # For the FIR Compiler. The others are for block memory.
            text = f"radix = 10;\ncoefdata =\n{_wrapped(rom.values.tolist())};\n"
        else:
            text = (
                f"memory_initialization_radix = 16;\nmemory_initialization_vector =\n{_wrapped(rom.words)};\n"
            )
        (folder / f"{rom.name}.coe").write_text(f"; {rom.name}: signed, {rom.bits} bits. {_MADE}\n{text}")


def _mif(roms: Sequence[Rom], name: str, folder: Path) -> None:
    for rom in roms:
        lines = [f"-- {rom.name}, signed. {_MADE}", f"DEPTH = {rom.values.size};", f"WIDTH = {rom.bits};"]
        lines += ["ADDRESS_RADIX = UNS;", "DATA_RADIX = HEX;", "CONTENT BEGIN"]
        lines += [f"{address} : {word.upper()};" for address, word in enumerate(rom.words)]
        (folder / f"{rom.name}.mif").write_text("\n".join([*lines, "END;\n"]))


def _hex(roms: Sequence[Rom], name: str, folder: Path) -> None:
    for rom in roms:
        data = hex_header(rom.name, rom.bits, signed=True) + hex_lines(rom.values, rom.bits)
        (folder / f"{rom.name}.hex").write_bytes(data)


def _c_header(roms: Sequence[Rom], name: str, folder: Path) -> None:
    def lines() -> Iterator[str]:
        macro = name.upper()
        yield f"/* {_MADE} */\n#ifndef {macro}_TABLES_H\n#define {macro}_TABLES_H\n\n#include <stdint.h>\n"
        yield f"#ifdef __GNUC__\n#define {macro}_TABLE static const __attribute__((unused))\n#else"
        yield f"#define {macro}_TABLE static const\n#endif"
        for rom in roms:
            prefix, word = f"{macro}_{rom.name.upper()}", next(w for w in (8, 16, 32, 64) if rom.bits <= w)
            yield f"\n#define {prefix}_BITS {rom.bits}\n#define {prefix}_COUNT {rom.values.size}"
            yield f"{macro}_TABLE int{word}_t {name}_{rom.name}[{prefix}_COUNT] = {{"
            yield f"{_wrapped(rom.values.tolist())}\n}};"
        yield "\n#endif\n"

    (folder / f"{name}_tables.h").write_text("\n".join(lines()))


def _verilog_header(roms: Sequence[Rom], name: str, folder: Path) -> None:
    lines = [f"// {_MADE} Include it inside a module. Entry i is $signed(TABLE[i*BITS+:BITS])."]
    for rom in roms:
        prefix = f"{name}_{rom.name}".upper()
        lines += [
            f"\nlocalparam {prefix}_BITS = {rom.bits};\nlocalparam {prefix}_COUNT = {rom.values.size};",
            f"localparam [{rom.bits * rom.values.size - 1}:0] {prefix} = {{",
            _wrapped([f"{rom.bits}'h{word}" for word in reversed(rom.words)]) + "\n};",
        ]
    (folder / f"{name}_tables.vh").write_text("\n".join(lines) + "\n")


def _csv(roms: Sequence[Rom], name: str, folder: Path) -> None:
    for block, group in groupby(roms, lambda rom: rom.name.partition("_")[0]):
        columns = {rom.name.partition("_")[2] or "coefficient": rom.values.tolist() for rom in group}
        rows = enumerate(zip(*columns.values(), strict=True))
        write_csv(
            folder / f"{block}.csv",
            ({"index": i, **dict(zip(columns, row, strict=True))} for i, row in rows),
            FORMAT,
        )


def _mat(roms: Sequence[Rom], name: str, folder: Path) -> None:
    from scipy.io import savemat

    # As doubles, which hold them exactly, since MATLAB's integers saturate in arithmetic.
    variables = {rom.name: rom.values.astype(np.float64) for rom in roms}
    variables |= {f"{rom.name}_bits": np.array(float(rom.bits)) for rom in roms}
    savemat(folder / f"{name}_tables.mat", variables | {"format": np.array(float(FORMAT))}, oned_as="column")


WRITERS: dict[str, Callable[[Sequence[Rom], str, Path], None]] = {
    "coe": _coe,
    "mif": _mif,
    "hex": _hex,
    "c": _c_header,
    "verilog": _verilog_header,
    "csv": _csv,
    "mat": _mat,
}
