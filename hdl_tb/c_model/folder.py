"""Writes the C model, its settings, the vectors and the DPI example."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from textwrap import fill
from typing import Any

from fxmodel.files.golden.sets import GoldenCase
from fxmodel.files.hexfile import hex_header, hex_lines
from fxmodel.fixed.formats import Node, Overflow
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.fixed.twiddle import twiddles
from fxmodel.hardware.design import Design
from hdl_tb.standalone.folder import patience, write_setup
from hdl_tb.standalone.templating import plain_name, write_templates


def _node(node: Node) -> str:
    return f"{{{node.bits}, FXM_{node.rounding.name}, {str(node.overflow is Overflow.SATURATE).lower()}}}"


def _write_streams(case: GoldenCase, settings: ReceiverSettings, folder: Path) -> None:
    folder.mkdir(parents=True)
    widths = {"teq_in": settings.teq.in_bits} | dict.fromkeys(("teq_out", "fft_in"), settings.teq.out.bits)
    for block, bits in (("fft", settings.fft.out.bits), ("feq", settings.feq.out.bits)):
        widths |= {f"{block}_out_re": bits, f"{block}_out_im": bits, f"{block}_overflow": 1}
    for name, bits in (widths | {"teq_overflow": 1}).items():
        text = hex_header(name, bits, signed=bits > 1) + hex_lines(case.stream(name), bits)
        (folder / f"{name}.hex").write_bytes(text)


def write_c_model(folder: Path, cases: Sequence[GoldenCase], design: Design) -> None:
    """The first case has the design's own settings."""
    shutil.copytree(Path(__file__).with_name("files"), folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    tables: dict[tuple[str, tuple[int, ...]], dict[str, Any]] = {}
    described: list[dict[str, Any]] = []
    for case in cases:
        settings = case.receiver
        assert settings
        name, feq = plain_name(case.name, len(described)), settings.feq
        _write_streams(case, settings, folder / "vectors" / name)
        cosines, sines = twiddles(settings.fft.size, settings.fft.twiddle_bits).T.tolist()
        own = {"taps": settings.teq.coefficients, "twiddle_re": cosines, "twiddle_im": sines}
        own |= {"feq_re": feq.real, "feq_im": feq.imag, "feq_shifts": feq.shifts}
        names = {}
        for kind, values in own.items():
            text = fill(", ".join(map(str, values)), 110, initial_indent="    ", subsequent_indent="    ")
            word = "int64_t" if kind.startswith("twiddle") else "int32_t"
            table = {"name": f"{kind}_{name}", "type": word, "count": len(values), "text": text}
            names[kind] = tables.setdefault((kind, tuple(values)), table)["name"]
        symbol = f"case_{name}" if described else "fxm_exported"
        words = case.stream("teq_in") % (1 << settings.teq.in_bits)
        described.append({"name": name, "symbol": symbol, "settings": settings, "words": words, **names})
    values = {"tables": tables.values(), "cases": described, "node": _node}
    bench = {"writes": write_setup(replace(design.whole, merry=None), folder), "patience": patience(design)}
    write_templates("hdl_tb.c_model", folder, values | bench)
