"""The commands."""

import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fxmodel
from fxmodel.cli import summaries
from fxmodel.cli.assignments import parse_axes, parse_overrides
from fxmodel.cli.console import finish, working
from fxmodel.cli.options import AsJson, Assignments, MaybeOut, Out, ScenarioName, Sim
from fxmodel.errors import InputError

if TYPE_CHECKING:
    from fxmodel.scenario.schema import Scenario

app = typer.Typer(
    help="A bit-accurate DMT receiver: TEQ design, golden vectors, RTL regression and word-length study.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_OUT = Path("out")


def _scenario(name: str | None, assignments: list[str] | None) -> "Scenario":
    return fxmodel.load_scenario(name, parse_overrides(assignments or []))


@app.command()
def run(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    out: Out = _OUT,
    sim: Sim = "auto",
    as_json: AsJson = False,
) -> None:
    """The main job: design, golden, verify and study, in one report.html."""
    with working(as_json) as progress:
        result = fxmodel.run(
            _scenario(scenario, assignments), out, simulator=sim, progress=progress
        ).to_dict()
    finish(as_json, result, summaries.run(result))


@app.command()
def init(
    scenario: ScenarioName = None, assignments: Assignments = None, out: Out = Path(), as_json: AsJson = False
) -> None:
    """Write a commented scenario.toml to start from."""
    path = out if out.suffix == ".toml" else out / "scenario.toml"
    if scenario and scenario.endswith(".toml") and not Path(scenario).exists() and out == Path():
        path, scenario = Path(scenario), None
    with working(as_json):
        fxmodel.write_scenario(_scenario(scenario, assignments), path)
    finish(as_json, {"scenario": str(path)}, f"Wrote {path}")


@app.command()
def design(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    by_delay: Annotated[bool, typer.Option("--by-delay", help="Also give the rate at each delay.")] = False,
    out: MaybeOut = None,
    as_json: AsJson = False,
) -> None:
    """Design the floating-point TEQ."""
    with working(as_json) as progress:
        found = fxmodel.design_teq(
            _scenario(scenario, assignments), out, by_delay=by_delay, progress=progress
        )
    finish(as_json, found.to_dict(), summaries.design(found.to_dict()))


@app.command()
def compare(
    scenario: ScenarioName = None, assignments: Assignments = None, out: Out = _OUT, as_json: AsJson = False
) -> None:
    """Compare every design method on the scenario."""
    with working(as_json) as progress:
        result = fxmodel.compare(_scenario(scenario, assignments), out, progress=progress).to_dict()
    finish(as_json, result, f"{summaries.comparison(result)}\n\nReport: {out / 'compare.html'}")


@app.command()
def reproduce(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="martin, van-acker, tkacenko, or one experiment such as martin-table4. The default is all.",
            show_default=False,
        ),
    ] = None,
    snr: Annotated[
        str, typer.Option("--snr", metavar="FORMULA", help="exact, or window: the papers' approximation.")
    ] = "exact",
    out: Out = _OUT,
    as_json: AsJson = False,
) -> None:
    """Repeat the papers' experiments, and test their claims."""
    with working(as_json) as progress:
        result = fxmodel.reproduce(names or [], out, snr=snr, progress=progress).to_dict()
    finish(as_json, result, f"{summaries.reproduction(result)}\n\nReport: {out / 'papers.html'}")


@app.command()
def simulate(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    out: MaybeOut = None,
    as_json: AsJson = False,
) -> None:
    """Run the bit-true receiver beside its floating-point twin."""
    with working(as_json) as progress:
        result = fxmodel.simulate(_scenario(scenario, assignments), out, progress=progress).to_dict()
    finish(as_json, result, summaries.simulation(result))


@app.command()
def adapt(
    scenario: ScenarioName = None, assignments: Assignments = None, out: Out = _OUT, as_json: AsJson = False
) -> None:
    """Start up as a modem does, adapt the TEQ blindly, and carry real bits."""
    with working(as_json) as progress:
        result = fxmodel.adapt(_scenario(scenario, assignments), out, progress=progress).to_dict()
    finish(as_json, result, f"{summaries.adaptation(result)}\n\nReport: {out / 'adapt.html'}")


@app.command()
def golden(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    out: Out = _OUT / "golden",
    as_json: AsJson = False,
) -> None:
    """Write a set of golden vectors."""
    with working(as_json) as progress:
        names = [
            case.name
            for case in fxmodel.write_golden(_scenario(scenario, assignments), out, progress=progress)
        ]
    finish(as_json, {"folder": str(out), "cases": names}, f"Wrote {out}: {', '.join(names)}")


@app.command()
def verify(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[DIR]",
            help="A golden set or one case. A scenario, or nothing, verifies against fresh vectors.",
            show_default=False,
        ),
    ] = None,
    assignments: Assignments = None,
    sim: Sim = "auto",
    blocks: Annotated[
        list[str] | None,
        typer.Option(
            "--block",
            metavar="NAME",
            help="teq, prefix, fft, feq, merry, receiver, or fast: the receiver in a Verilog harness. "
            "Repeatable. The default is all but fast.",
        ),
    ] = None,
    soak: Annotated[
        int,
        typer.Option("--soak", metavar="SAMPLES", help="Run this many adapting samples in the fast mode."),
    ] = 0,
    junit: Annotated[Path | None, typer.Option("--junit", metavar="FILE", help="Write JUnit XML.")] = None,
    waves: Annotated[
        bool, typer.Option("--waves", help="Leave the first failing test's waveform in --out.")
    ] = False,
    out: Out = _OUT,
    as_json: AsJson = False,
) -> None:
    """Run the cocotb regression of the Verilog against golden vectors."""
    from fxmodel.scenario.builtin import BUILT_IN

    options: dict[str, Any] = {"simulator": sim, "waves": out if waves else None, "junit": junit}
    options |= {"blocks": blocks} if blocks else {}
    with working(as_json) as progress:
        if source and (Path(source).is_dir() or not (source in BUILT_IN or source.endswith(".toml"))):
            if fixed := [text for text in assignments or [] if not text.strip().startswith("rtl.")]:
                raise InputError(f"--set {fixed[0]}: a stored golden set fixes every key but those of [rtl]")
            if soak:
                raise InputError("--soak makes its own vectors, so it takes a scenario and not a golden set")
            most = _scenario(None, assignments).rtl.most_multipliers
            verdict = fxmodel.verify(source, multipliers=most, progress=progress, **options)
        else:
            scenario = _scenario(source, assignments)
            verdict = fxmodel.verify_scenario(scenario, soak=soak, progress=progress, **options)
    finish(as_json, verdict.to_dict(), summaries.verdict(verdict.to_dict()))


@app.command()
def study(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="SECTION.KEY=VALUES",
            help="Study a grid over this key instead: a,b,c or first:last:step or a TOML list. Repeatable.",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", metavar="N", help="Processes for a grid. The default is all cores."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run a grid on this Dask cluster.")
    ] = None,
    out: Out = _OUT,
    as_json: AsJson = False,
) -> None:
    """Sweep each node's width against bit-rate loss, or any keys over a grid."""
    with working(as_json) as progress:
        chosen = _scenario(scenario, assignments)
        if vary or chosen.study.grid or scheduler:
            axes = parse_axes(vary or [])
            result = fxmodel.run_grid(
                chosen, out, vary=axes, jobs=jobs, scheduler=scheduler, progress=progress
            ).to_dict()
            summary = summaries.grid(result)
        else:
            result = fxmodel.run_study(chosen, out, progress=progress).to_dict()
            summary = f"{summaries.study(result)}\n\nWrote study.csv, study.json and report.html in {out}"
    finish(as_json, result, summary)


@app.command()
def optimize(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    max_loss: Annotated[
        float | None, typer.Option("--max-loss", metavar="PERCENT", help="The budget. The default is 1.")
    ] = None,
    loops: Annotated[
        list[str] | None,
        typer.Option("--loop", metavar="NAME", help="Meet it on the worst of these: csa1 to csa8, or all."),
    ] = None,
    adc_bits: Annotated[
        int | None, typer.Option("--adc-bits", metavar="BITS", help="Fix the ADC's width; else it is priced.")
    ] = None,
    out: Out = _OUT,
    as_json: AsJson = False,
) -> None:
    """Find the cheapest widths within a bit-rate budget, and write their scenario.toml."""
    with working(as_json) as progress:
        chosen = _scenario(scenario, assignments)
        keys: dict[str, Any] = {"optimize.loops": "all" if "all" in loops else loops} if loops else {}
        if adc_bits is not None:
            keys |= {"bits.adc": adc_bits, "optimize.fixed": sorted({"adc", *chosen.optimize.fixed})}
        chosen = fxmodel.load_scenario(chosen, keys)
        result = fxmodel.optimize(chosen, out, max_loss=max_loss, progress=progress).to_dict()
    wrote = f"Scenario: {out / 'scenario.toml'}\nReport: {out / 'optimize.html'}"
    finish(as_json, result, f"{summaries.optimum(result)}\n\n{wrote}")


@app.command()
def synth(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    blocks: Annotated[
        list[str] | None,
        typer.Option(
            "--block",
            metavar="NAME",
            help="teq, prefix, fft, feq, merry or receiver. The default is teq and receiver.",
        ),
    ] = None,
    families: Annotated[
        list[str] | None,
        typer.Option("--family", metavar="NAME", help="xc7, ecp5 or ice40. The default is all."),
    ] = None,
    timing: Annotated[bool, typer.Option(help="Place and route on ECP5, for Fmax.")] = True,
    out: MaybeOut = None,
    as_json: AsJson = False,
) -> None:
    """Synthesise the Verilog, and give its cost in an FPGA."""
    chosen: dict[str, Any] = {
        key: value for key, value in (("blocks", blocks), ("families", families)) if value
    }
    with working(as_json) as progress:
        result = fxmodel.synth(
            _scenario(scenario, assignments), out, timing=timing, progress=progress, **chosen
        )
    finish(as_json, result.to_dict(), summaries.synthesis(result.to_dict()))


def main() -> None:
    # As an exception, so that scratch folders and simulators are cleared away.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    app(prog_name="fxmodel")
