"""The optimiser, and grids of points."""

from tests.benchmarks.timing import on_cores, run_command, target


def optimiser():
    with on_cores(2):
        for what, arguments, most in (("one loop", [], 60), ("eight loops", ["--loop", "all"], 300)):
            seconds, _ = run_command("optimize", *arguments)
            yield target(f"`optimize` on {what}, two cores", f"{seconds:.0f} s", f"{most} s", seconds < most)


def grid_scaling():
    def study(seeds, jobs):
        axes = ["--vary", "bits.fft=13:22", "--vary", f"sim.seed=1:{seeds}"]
        return run_command("study", "--set", "teq.method=mssnr", *axes, "--jobs", str(jobs))

    (few, few_megabytes), (many, megabytes) = study(6, 1), study(60, 1)
    with on_cores(2):
        shared, _ = study(60, 2)
    yield target("600 points on two cores", f"{many / shared:.2f} times one core", "1.7", many > 1.7 * shared)
    figure = f"{many / few:.1f} times the time, {megabytes:.0f} against {few_megabytes:.0f} MB"
    yield target(
        "600 points against 60",
        figure,
        "10 times, as much memory",
        many < 11 * few and megabytes < 1.05 * few_megabytes,
    )
