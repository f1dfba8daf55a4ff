"""Feeds a user's design any samples, and takes whatever it gives."""

import sys

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.study.scoring.stand_in import Played
from hdl_tb.drivers.dut import Framing
from hdl_tb.dut.design import UserDesign
from hdl_tb.dut.judge import UNKNOWN
from hdl_tb.dut.stresses import Part, Test


def play(design: UserDesign, inputs: Ints) -> Played:
    subject, rows = design.subject, inputs.reshape(-1, 1)
    test = Test(subject.main, "steady", [Part(rows, rows[:0], len(rows))])
    # It may give any number of words, so it is waited for as if it owed one for each input.
    (result,) = design.run(
        [test],
        lambda *_: design.progress(f"Running {design.name}", 0, 1),
        framing=Framing(early=sys.maxsize),
    )
    design.progress(f"Running {design.name}", 1, 1)
    if result.problem:
        raise InputError(result.problem)
    words, timing = result.outputs(-1)[:, : len(subject.outward)], result.found.timing
    values = np.where(words == UNKNOWN, np.nan, words) @ np.array([1, 1j][: words.shape[1]], complex)
    return Played(values, design.wiring.fields[0].bits, timing.latency or 0, timing.period)
