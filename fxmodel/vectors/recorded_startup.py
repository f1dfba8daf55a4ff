"""The golden case that holds a whole start-up: every access, sample and tone of the core."""

from dataclasses import replace

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden.sets import GoldenCase, Streams
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.blocks import CORE
from fxmodel.hardware.core_model import Core
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Lockstep, Recording, script_bits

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


def replayed(case: GoldenCase) -> dict[str, Ints]:
    """What the model gives for the script's writes and samples."""
    cores = Lockstep(
        Core(CORE.parameters(Design((case.teq,), case.receiver))), recording=(recording := Recording())
    )
    cores.play(case.stream("script"), case.stream("teq_in"))
    return dict.fromkeys(("teq_out", "fft_in", "fft_out_re"), np.zeros(0, np.int64)) | recording.streams()
