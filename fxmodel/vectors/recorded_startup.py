"""The golden case that holds a whole start-up: every access, sample and tone of the core."""

from dataclasses import replace

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden.sets import GoldenCase, Streams
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.blocks import CORE
from fxmodel.hardware.core_driver import BUILD_TEQ
from fxmodel.hardware.core_model import Core
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Lockstep, Recording, script_bits
from fxmodel.hardware.script import Action, lines_of

ABOUT = "a whole start-up of the core, as a script of its accesses, samples and interrupts"


def startup_streams(
    recording: Recording, design: Design, last: ReceiverSettings
) -> tuple[ReceiverSettings, Streams]:
    """A manifest takes its widths from the streams, so those inside the core are there too, empty."""
    recorded = recording.streams()
    streams = {name: (recorded[name], bits) for name, bits in script_bits(last).items()}
    inner = {"teq_out": last.teq.out.bits, "fft_in": last.teq.out.bits, "fft_out_re": last.fft.out.bits}
    empty = {name: (np.zeros(0, np.int64), bits) for name, bits in inner.items()}
    return replace(last, merry=design.merry), streams | empty


def recorded_design(case: GoldenCase) -> Design:
    """The firmware read the number of multipliers, so the script holds for that core alone."""
    lines = lines_of(case.stream("script")[:16].tolist())
    built = [word for action, address, word in lines if (action, address) == (Action.READ, BUILD_TEQ.address)]
    multipliers = BUILD_TEQ.fields["multipliers"].value_in(built[0]) if built else 0
    return Design((case.teq,), case.receiver, multipliers or None)


def replayed(case: GoldenCase) -> dict[str, Ints]:
    """What the model gives for the script's writes and samples."""
    cores = Lockstep(Core(CORE.parameters(recorded_design(case))), recording=(recording := Recording()))
    cores.play(case.stream("script"), case.stream("teq_in"))
    return dict.fromkeys(("teq_out", "fft_in", "fft_out_re"), np.zeros(0, np.int64)) | recording.streams()
