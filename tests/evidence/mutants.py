"""The mutation run: `python -m tests.evidence.mutants [COUNT [MODULE ...]]`.

It takes a seeded sample of COUNT, or all if that is 0, from the named modules or from all.
"""

import os
import random
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

from fxmodel import ToolError
from fxmodel.hardware.blocks import BLOCKS
from fxmodel.rtl import MODULES
from hdl_tb.regression import Regression
from hdl_tb.sim.simulators import find_simulator
from tests.evidence.mutation_rules import mutants_of
from tests.hdl.binders import small_binders
from tests.hdl.receivers import small_cases

EXPLAINED = tomllib.loads((Path(__file__).parent / "survivors.toml").read_text())


def all_mutants(modules):
    sources = [MODULES[name] for name in modules or MODULES]
    return [mutant for source in sources for mutant in mutants_of(source)]


# What only a compact block holds, and what is built both ways.
COMPACT = {"fft_compact", "teq_compact", "merry_compact", "serial_accumulator", "pre_adder", "fft_walk"}
COMPACT |= {"fft_shared_butterfly", "fft_shared_rotation", "serial_complex_multiply"}
EITHER = {"fft", "feq", "receiver", "fxmodel_core", "framer"}


@cache
def benches_of(source):
    """Each bench that a file meets, the slow ones last: its architecture, block, cases and multipliers."""
    holders = [name for name, block in BLOCKS.items() if source in block.sources]
    return [
        (compact, name, *cases)
        for compact in [False] * (source.stem not in COMPACT) + [True] * (source.stem in COMPACT | EITHER)
        for name in (holders[:1] if compact else holders)
        for cases in (small_binders() if name == "teq_matrix" else small_cases())
    ]


def fate(mutant):
    """One that does not build proves nothing about the benches, and is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / mutant.source.name).write_text(mutant.text)
        for checks in (["bursts", "script"], None):
            for compact, block, cases, multipliers in benches_of(mutant.source):
                regression = Regression(
                    find_simulator("icarus"),
                    multipliers,
                    compact=compact,
                    replacements={path.name: path},
                    checks=checks,
                    stall_seconds=15,
                )
                try:
                    if any(outcome.problem for outcome in regression.run(cases, [block]).outcomes):
                        return "killed"
                except ToolError:
                    return "unbuildable"
    return "survived"


def main(count, modules):
    mutants = all_mutants(modules)
    chosen = random.Random(0).sample(mutants, min(count or len(mutants), len(mutants)))
    # The first of these files meets every bench that the others do.
    first = all_mutants(modules or ["round_limit"])[0]
    assert fate(replace(first, after=first.before)) == "survived", "the benches fail on the Verilog as it is"
    fates, unexplained = [], 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for mutant, outcome in zip(chosen, pool.map(fate, chosen), strict=True):
            fates.append(outcome)
            if outcome != "killed":
                why = EXPLAINED.get(mutant.source.stem, {}).get(mutant.after.strip(), "")
                unexplained += outcome == "survived" and not why
                print(f"{len(fates)}. {outcome} {mutant}\n    {why}".rstrip(), flush=True)
    killed, survived = fates.count("killed"), fates.count("survived")
    print(f"{killed} of {killed + survived} killed of {len(mutants)} possible; {unexplained} unexplained")
    return killed < 0.95 * (killed + survived) or unexplained > 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 0, sys.argv[2:]))
