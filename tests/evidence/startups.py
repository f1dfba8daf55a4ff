"""One build of the Verilog core starts up on many lines: `python -m tests.evidence.startups [compact]`."""

import sys
import time
import warnings

from fxmodel import adapt, load_scenario
from tests.firmware.lines import random_sections

LINES = {f"csa{n}": {"channel.loop": f"csa{n}"} for n in range(1, 9)}
LINES |= {f"{metres} m": {"channel.metres": metres} for metres in (300, 5000)}
LINES |= {f"random {seed}": random_sections(seed) for seed in range(10)}
LINES["csa4, then csa8"] = {"adapt.symbols": 6000, "adapt.change_loop": "csa8"}

warnings.simplefilter("ignore")
builds, bits, errors, good = set(), 0, 0, True
for name, keys in LINES.items():
    started, result = (
        time.perf_counter(),
        adapt(load_scenario(None, keys | {"rtl.architecture": (sys.argv[1:] or ["streaming"])[0]}), on="rtl"),
    )
    counts, through = result.showtime.counts, 100 * result.measured.fixed_rate_bps / result.mssnr_rate_bps
    builds.add(result.rtl.build)
    bits, errors = bits + counts.bits, errors + counts.bit_errors
    good &= result.mssnr_percent >= 98 or not name.startswith("csa")
    print(
        f"{name}: {result.mssnr_percent:.1f}% of MSSNR, {through:.1f}% through the receiver, "
        f"{100 * result.measured.design.rate_bps / result.mssnr_rate_bps:.1f}% with wide words, "
        f"{counts.bit_errors} bit errors, {time.perf_counter() - started:.0f} s",
        flush=True,
    )
print(f"{len(builds)} build, {errors} errors in {bits} bits")
sys.exit(not good or len(builds) > 1 or errors > 1e-6 * bits)
