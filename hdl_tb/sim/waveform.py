"""The waveform that `--waves` leaves."""

from collections.abc import Callable
from pathlib import Path

from fxmodel.files.write.staging import staged
from hdl_tb.sim.simulator import Simulator
from hdl_tb.verdict import Outcome


def leave_waveform(
    folder: Path, shown: Outcome, simulator: Simulator, run_again: Callable[[Path], object]
) -> Path | None:
    """`run_again` repeats one test, and dumps it to the path that it is given."""
    name = f"{shown.block}-{shown.case}-{shown.check}.{simulator.wave_suffix}".replace(" ", "-")
    with staged(folder) as scratch:
        run_again(scratch / name)
        return folder / name if (scratch / name).exists() else None
