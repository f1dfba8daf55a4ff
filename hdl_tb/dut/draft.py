"""A first port map, guessed from the names of a design's ports."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from hdl_tb.dut.headers import Header, verilog_header, vhdl_header
from hdl_tb.dut.port_map import Ports, blocks_with, language_of
from hdl_tb.dut.roles import guess
from hdl_tb.dut.sources import plain_copies

_BLOCK_NAMES = {
    "receiver": r"receiver|rx",
    "feq": r"feq|(tone|freq\w*)_?eq",
    "fft": r"fft|dft",
    "teq": r"teq|fir|filt",
}
_UNSURE = "UNSURE: "


def _line(key: str, value: object, doubt: str = "", active: bool = True) -> str:
    name = json.dumps(key) if "." in key else key
    setting = f"{'' if active else '# '}{name} = {json.dumps(value, ensure_ascii=False)}"
    return f"{setting:<34}  # {_UNSURE}{doubt}" if doubt else setting


def _block(header: Header, roles: Sequence[str]) -> tuple[str, str]:
    if named := [block for block, pattern in _BLOCK_NAMES.items() if re.search(pattern, header.top.lower())]:
        return named[0], ""
    tones, table = (
        any("teq" not in blocks_with(role) for role in roles),
        bool({"table_write", "coef_write"} & set(roles)),
    )
    block = ("feq" if table else "fft") if tones else "teq"
    return block, "the module's name does not say; the blocks are teq, fft, feq and receiver"


def _assigned(header: Header) -> tuple[str, str, dict[str, tuple[str, str]]]:
    """The block and the doubt about it, and for each role its port and the doubt about that."""
    guesses = sorted(((guess(s), s.name) for s in header.signals), key=lambda found: bool(found[0].doubt))
    block, block_doubt = _block(header, [role for (role, _), _ in guesses if role])
    roles: dict[str, tuple[str, str]] = {}
    for (role, doubt), name in guesses:
        role = role and (role.replace("coef_", "table_") if block == "feq" else role)
        if role not in Ports.model_fields or block not in blocks_with(role):
            continue
        rival = {"reset": "reset_n", "reset_n": "reset"}.get(role, role.replace("_data", "_re"))
        if taken := next((each for each in (role, rival) if each in roles), None):
            first, old = roles[taken]
            shared_clock = "." in name and role in ("clock", "reset", "reset_n")
            roles[taken] = first, old if doubt or shared_clock else f"it may be {name} instead"
        else:
            roles[role] = name, doubt
    if "enable" in roles and "in_valid" in roles:
        del roles["enable"]
    elif "enable" in roles and "out_valid" in roles:
        roles["in_valid"] = (
            roles.pop("enable")[0],
            "name it enable if the whole design stands still without it",
        )
    return block, block_doubt, roles


def _keys(header: Header, block: str, roles: dict[str, tuple[str, str]]) -> Iterator[str]:
    """Those that the ports suggest."""
    widths = {signal.name: signal.bits or 0 for signal in header.signals}
    bits = {role: widths[name] for role, (name, _) in roles.items()}
    if block == "teq" and bits.get("out_data", 0) >= bits.get("in_data", 0) + (bits.get("coef_data") or 12):
        yield _line("full_precision", True, "the output is wide enough for a sum that is not rounded")
    if "coef_data" in roles and "coef_addr" not in roles:
        yield _line("load", "all", 'a symmetric filter may take "half" or "pairs"')
        yield _line("load_order", "forward", 'with "reversed", the last tap is written first')
    if block != "teq" and "out_data" in roles:
        yield _line("packing", "re-low", 'with "re-high", the real part is in the upper half')
    if block == "fft":
        yield _line(
            "order", "natural", 'or "bit-reversed"; simulate --dut finds this and outputs', active=False
        )
    if "in_valid" in roles and "out_valid" in roles and "in_ready" not in roles:
        yield _line("clocks_per_sample", 1, "raise it if the design needs a rest after each sample")


def _ports(header: Header, roles: dict[str, tuple[str, str]]) -> Iterator[str]:
    yield "\n[ports]"
    for role in Ports.model_fields:
        other = {"reset": "reset_n", "in_data": "in_re", "out_data": "out_re", "clock": "clock"}.get(role)
        if role in roles:
            yield _line(role, *roles[role])
        elif other and other not in roles:
            yield _line(role, "", "it is needed, and no port's name suggests it", active=False)
    named = {name for name, _ in roles.values()}
    left = [(signal, guess(signal).role) for signal in header.signals if signal.name not in named]
    left = [(s, role) for s, role in left if not ("." in s.name and role in ("clock", "reset", "reset_n"))]
    if unread := [signal.name for signal, _ in left if signal.direction != "input"]:
        yield f"# These are not looked at: {', '.join(unread)}"
    if inputs := [(signal.name, role) for signal, role in left if signal.direction == "input"]:
        yield "\n[constants]"
        yield from (
            _line(n, int(r in ("enable", "reset_n")), "no role was found for this input") for n, r in inputs
        )


def draft(sources: Sequence[Path], top: str | None, folder: Path) -> tuple[str, list[str]]:
    """The text of a port map in `folder`, and the lines of it that are unsure."""
    vhdl = language_of(sources) == "vhdl"
    header = vhdl_header(sources, top) if vhdl else verilog_header(plain_copies(sources, folder), top, {}, {})
    block, doubt, roles = _assigned(header)
    lines = [
        "# A port map, drafted from the names of the ports. Check each line that is marked as unsure.",
        _line("format", 1),
        _line("block", block, doubt),
        _line("sources", [Path(os.path.relpath(source, folder)).as_posix() for source in sources]),
        _line("top", header.top),
        *_keys(header, block, roles),
        *_ports(header, roles),
    ]
    if header.parameters:
        lines += [
            "\n[parameters]",
            "# These are the defaults. The widths and the length must be those of your scenario.",
        ]
        lines += [f"# {name} = {value}".rstrip() for name, value in header.parameters.items()]
    if header.interfaces:
        lines += ["\n[interfaces]", "# The parameters of each port's interface, such as { WIDTH = 16 }."]
        lines += [f"{name} = {{}}" for name in header.interfaces]
    marked = (line.partition(f"# {_UNSURE}") for line in lines if f"# {_UNSURE}" in line)
    return "\n".join(lines) + "\n", [f"{setting.strip('# ')}: {why}" for setting, _, why in marked]
