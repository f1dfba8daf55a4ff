"""Runs the benchmarks on one core, unless one says otherwise. Arguments pick some by name."""

import sys

from threadpoolctl import threadpool_limits

from tests.benchmarks import design_speed, first_release, model_speed, studies, whole_jobs
from tests.benchmarks.timing import on_cores

BENCHMARKS = [
    model_speed.teq_speed,
    model_speed.chain_speed,
    model_speed.adaptive_speed,
    design_speed.delay_search,
    design_speed.design_times,
    design_speed.binder_designs,
    whole_jobs.fast_mode,
    whole_jobs.core_pace,
    whole_jobs.second_run,
    whole_jobs.three_jobs,
    whole_jobs.million_symbols,
    whole_jobs.long_capture,
    studies.optimiser,
    studies.grid_scaling,
    first_release.against_the_first_release,
]

chosen = [benchmark for benchmark in BENCHMARKS if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1]
with threadpool_limits(1), on_cores(1):
    results = [met for benchmark in chosen for met in benchmark()]
sys.exit(0 if results and all(results) else 1)
