"""The header that `tb_core.v` needs for a recorded start-up."""

from pathlib import Path

from fxmodel.hardware.blocks import CORE, core_update
from fxmodel.hardware.design import Design
from fxmodel.rtl import Parameters, defaults_header

BENCH = Path(__file__).with_name("tb_core.v")


def replay_header(design: Design, script_lines: int, finish: bool) -> str:
    parameters = CORE.parameters(design)
    # The bench's sink stalls on one clock in eight, and a compact FFT may have two symbols to finish.
    patience = (5 if design.compact else 3) * max(CORE.latency(design), core_update(design)) // 2 + 64
    overrides = ", ".join(f".{name}({value})" for name, value in parameters.items())
    more: Parameters = {
        "PARAMETERS": overrides,
        "PATIENCE": patience,
        "SCRIPT_LINES": script_lines,
        "FINISH": int(finish),
    }
    return defaults_header(CORE.module, parameters | more)
