"""Bugs to plant in the core, each of which a start-up must notice."""

from fxmodel.rtl import MODULES

FAULTS = [
    ("framer", "left == {{ORDER{1'b0}}, 1'b1}", "left == {{ORDER{1'b0}}, 1'b0}"),
    ("framer", "symbol == commit_after", "symbol + 1'b1 == commit_after"),
    ("scaler", "leaves && waiting[oldest] == 2'd3", "leaves && waiting[oldest] == 2'd2"),
    ("meter", "magnitude > largest", "magnitude != largest"),
    ("recorder", "place + code_index + 1'b1", "place + code_index"),
    ("recorder", "if (keeping) tones[number]", "if (keeping) tones[number^1]"),
    ("fxmodel_core", "banks[oldest], tone_overflow", "bank, tone_overflow"),
    ("fxmodel_core", "(rst | apply)", "(rst)"),
    ("fxmodel_core", "irq <= |(events & enabled)", "irq <= |enabled"),
    ("fft_streaming", "count == TURN[STAGES-1:0]", "count == SPAN"),
    ("core_registers", "fft_scaling_in_shift <= wdata[0+:7]", "fft_scaling_in_shift <= wdata[0+:6]"),
]


def planted(folder, module, old, new):
    text = MODULES[module].read_text()
    assert text.count(old) == 1, old
    (path := folder / f"{module}.v").write_text(text.replace(old, new))
    return {path.name: path}
