"""The Verilog sources."""

from pathlib import Path

FOLDER = Path(__file__).parent

_ROUND = ("round_limit", "skid_buffer")
_FILES = {
    "teq": (*_ROUND, "constant_multiply", "narrow_multiply"),
    "prefix": ("skid_buffer", "symbol_timer"),
    "fft": (*_ROUND, "complex_round", "complex_multiply", "fft_butterfly", "fft_rotation", "fft_reorder"),
    "feq": (*_ROUND, "complex_multiply", "shift_round"),
    "merry": ("round_limit", "shift_round", "symbol_timer", "mismatch"),
}
_FILES["receiver"] = (
    *dict.fromkeys(name for top, parts in _FILES.items() for name in (*parts, top)),
    "registers",
)

_FILES["teq_matrix"] = (*_FILES["teq"], "teq")
SOURCES = {top: tuple(FOLDER / f"{name}.v" for name in (*parts, top)) for top, parts in _FILES.items()}
"""The files of each block, by the name of its module."""
