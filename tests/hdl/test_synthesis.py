from dataclasses import replace
from itertools import product

import pytest

from fxmodel import read_golden
from hdl_tb.hardware import teq_parameters
from hdl_tb.regression import Regression
from hdl_tb.simulators import find_simulator
from hdl_tb.synthesis import FAMILIES, cost_of, write_netlist
from tests.support import COMMITTED, LONG, needs_icarus

TEQ = read_golden(COMMITTED / "traffic")[0].teq
FORMS = [(True, None, 8), (False, None, 16), (True, 1, 1), (True, 0, 0)]


@pytest.mark.parametrize(
    ("family", "form"),
    list(product(FAMILIES, FORMS) if LONG else zip(["ecp5", "ice40", "xc7", "ecp5"], FORMS, strict=True)),
)
def test_dsps_of_16_taps(family, form):
    symmetric, multipliers, dsps = form
    cost = cost_of(
        "teq", teq_parameters(replace(TEQ, symmetric=symmetric), multipliers), family, timing=False
    )
    assert (cost.dsps, cost.ram_kbits) == (dsps, 0)
    assert min(cost.luts, cost.flip_flops) > 100


@needs_icarus
@pytest.mark.parametrize("multipliers", [None, 1] if LONG else [1])
def test_the_synthesised_teq_passes_the_same_bench(multipliers, tmp_path):
    write_netlist("teq", teq_parameters(TEQ, multipliers), tmp_path / "teq.v")
    cases = [case for case in read_golden(COMMITTED) if LONG or case.name == "most_negative"]
    verdict = Regression(
        find_simulator("icarus"), multipliers, replacements={"teq.v": tmp_path / "teq.v"}
    ).run(cases, ["teq"])
    assert verdict.failures == []
