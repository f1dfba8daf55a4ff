"""The bench of `receiver` in a harness that reads the vectors itself, with Python off the clock."""

from pathlib import Path

import numpy as np

from fxmodel.files.golden.sets import GoldenCase
from fxmodel.hardware.blocks import RECEIVER
from fxmodel.hardware.design import Design
from fxmodel.rtl import defaults_header
from hdl_tb.benches.feq import equalised_columns
from hdl_tb.benches.plan import Harness, Plan
from hdl_tb.benches.receiver import without_streams
from hdl_tb.drivers.fast import FastDriver, FastVectors

_HARNESS = Path(__file__).with_name("fast_harness.sv")


def plan(case: GoldenCase, design: Design) -> Plan:
    trace = ("merry_coef", "merry_register")
    vectors = FastVectors(
        **vars(without_streams(case, design)),
        samples=case.streams["teq_in"],
        output_columns=equalised_columns(case, design.whole.fft.size // 2),
        trace_columns=[case.stream(name) if design.merry else np.zeros(0, np.int64) for name in trace],
    )
    harness = Harness(_HARNESS, defaults_header(RECEIVER.module, RECEIVER.parameters(design)))
    return Plan(RECEIVER, design, vectors, ["fast"], FastDriver, harness)
