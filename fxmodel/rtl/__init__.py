"""The Verilog sources."""

from pathlib import Path

TEQ_SOURCES = tuple(Path(__file__).parent / f"{name}.v" for name in ("round_limit", "skid_buffer", "teq"))
