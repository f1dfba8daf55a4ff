"""Coverage of the Verilog by the top level's bench under Verilator: `python -m tests.evidence.coverage`."""

import sys

from hdl_tb.regression import Regression
from hdl_tb.sim.simulators import find_simulator
from tests.evidence.coverage_counts import merge, percent
from tests.hdl.receivers import small_cases

reports, failures = [], []
for cases, multipliers in list(small_cases())[:3]:
    regression = Regression(find_simulator("verilator"), multipliers, coverage=reports)
    failures += regression.run(cases[:1] if multipliers == 0 else cases[1:], ["receiver"]).failures
hits = merge(reports)
print(*failures, *(f"not run: {point}" for point, count in hits["line"].items() if not count), sep="\n")
for kind, points in hits.items():
    print(f"{kind} coverage: {percent(points):.1f}% of {len(points)} points")
sys.exit(bool(failures) or percent(hits["line"]) < 95)
