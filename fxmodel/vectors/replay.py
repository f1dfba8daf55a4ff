"""A stored case's integers, run through the model again."""

import numpy as np

from fxmodel.files.golden import FLAG_STREAM, GoldenCase, streams_of
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.teq import Teq


def replay(case: GoldenCase) -> list[str]:
    """One message for each stored stream that the model does not reproduce."""
    if case.receiver:
        traces = Receiver(case.receiver).process(case.streams["teq_in"])
        computed = {name: words for name, (words, _) in streams_of(traces).items()}
    else:
        teq = Teq(case.teq)
        computed = {"teq_in": case.streams["teq_in"], "teq_out": teq.process(case.streams["teq_in"])}
        computed[FLAG_STREAM] = teq.flags.astype(np.int64)
    problems = []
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
