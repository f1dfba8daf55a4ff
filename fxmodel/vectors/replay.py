"""A stored case's integers, run through the model again."""

from dataclasses import replace

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden.sets import STARTUP, GoldenCase, Streams, streams_of
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.fixed.teq import Teq
from fxmodel.vectors.preset_case import preset_streams
from fxmodel.vectors.recorded_startup import replayed


def _replay_preset(stored: dict[str, Ints], settings: ReceiverSettings) -> tuple[Streams, ReceiverSettings]:
    """The FEQ's table is made again from the stored channel estimate."""
    re, im, exponent = (
        stored.get(f"channel_{part}", np.zeros(0, np.int64)) for part in ("re", "im", "exponent")
    )
    if not (re.size == im.size == len(settings.feq.shifts) and exponent.size == 1):
        return {}, settings
    streams, feq = preset_streams(np.stack([re, im], axis=1), int(exponent[0]), settings)
    return streams, replace(settings, feq=feq)


def replay(case: GoldenCase) -> list[str]:
    """One message for each stored stream that the model does not reproduce."""
    problems = []
    if case.receiver and case.kind == STARTUP:
        computed = replayed(case)
    elif case.receiver:
        preset, settings = _replay_preset(case.streams, case.receiver)
        if settings != case.receiver:
            problems.append(
                f"case {case.name}: the manifest's FEQ is not the one that its channel estimate gives"
            )
        traces = Receiver(case.receiver).process(case.streams["teq_in"])
        computed = {name: words for name, (words, _) in (streams_of(traces) | preset).items()}
    else:
        teq = Teq(case.teq)
        computed = {"teq_in": case.streams["teq_in"], "teq_out": teq.process(case.streams["teq_in"])}
        computed["teq_overflow"] = teq.flags.astype(np.int64)
    for name, stored in case.streams.items():
        where, model = f"case {case.name}, {name}", computed.get(name)
        if model is None:
            problems.append(f"{where}: the manifest has no settings that would give this stream")
        elif model.size != stored.size:
            problems.append(f"{where}: {stored.size} words are stored, but the model gives {model.size}")
        elif (wrong := np.flatnonzero(model != stored)).size:
            n = wrong[0]
            problems.append(f"{where}, sample {n}: {stored[n]} is stored, but the model gives {model[n]}")
    return problems
