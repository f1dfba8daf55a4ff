"""Jobs on the bit-true model."""

from pathlib import Path

from fxmodel import report
from fxmodel.calibrate.from_design import Calibrator, calibrators_for
from fxmodel.errors import InputError, warn
from fxmodel.files.write.results import write_json
from fxmodel.files.write.staging import staged_if_given
from fxmodel.line.build import build_binder, build_line
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.study.adaptation import Adaptation, run_adaptation, simulate_with
from fxmodel.study.scoring.score import Score
from fxmodel.study.totals import Total
from hdl_tb.native.library import VerilatedCore


def calibrators_of(source: Source, progress: Progress) -> tuple[Scenario, list[Calibrator]]:
    scenario = load_scenario(source)
    scenario.check_own_taps_fit()
    return scenario, calibrators_for(build_binder(scenario.line), scenario.teq, progress)


def simulate(
    scenario: Source = None,
    out: Path | str | None = None,
    *,
    dut: Path | str | None = None,
    simulator: str = "auto",
    progress: Progress = silent,
) -> Total | Score:
    """Measure how much bit rate the fixed-point receiver loses against floating point.

    It designs the TEQ and sets up a bit-true receiver with the scenario's word lengths. It then sends
    `sim.symbols` DMT symbols through the line, into that receiver and into its twin, which is the same chain
    in floating point. Both see the same data and noise. From the SNR that is measured on each tone,

        rate = symbol_rate * sum over the used tones of log2(1 + SNR / gap)
        loss_percent = 100 * (float_rate_bps - fixed_rate_bps) / float_rate_bps

    where the gap is `link.gap_db` as a power ratio. The capped loss is the same, but counts at most
    `link.max_bits` on a tone, as a modem does.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: A folder in which to write simulation.json. With None, nothing is written.
        dut: The path of a dut.toml. Your own TEQ or FFT then takes the model's place, under a simulator.
        simulator: For `dut`: "verilator", "icarus", "ghdl" or "auto".
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `Simulation`. It has `loss_percent` and `capped_loss_percent`; `error_percent`, which is half the
        width of the loss's 95% confidence interval; `float_rate_bps` and `fixed_rate_bps` in bit/s;
        `float_snr` and `fixed_snr` as a power ratio for each used tone; the `overflows` of each node; and the
        `settings` from which a `Receiver` can be built. A binder of several lines gives a `BinderSimulation`,
        with the totals and a `Simulation` for each of its `lines`. With `dut` it is a `Score`, which adds
        `ours` and the findings in `dut`.

    Raises:
        InputError: The scenario or a file that it names cannot be used, or `out` cannot be written, or the
            output of `dut` is not that of its block.
        ToolError: The simulator for `dut` is missing or does not work.
        DesignError: `teq.solver` is an integer solver, and `bits.design` cannot hold the design.
        StartupError: `sim.startup` is "trained" or "adapted", and the modem could not train.

    Example:
        >>> import fxmodel
        >>> scenario = fxmodel.load_scenario("adsl-up", {"link.measure": "capped", "bits.fft": 16})
        >>> result = fxmodel.simulate(scenario)
        >>> result.fixed_rate_bps < result.float_rate_bps
        True
    """
    with staged_if_given(out) as scratch:
        if dut is None:
            simulation = simulate_with(*calibrators_of(scenario, progress), progress)
        else:
            # It brings cocotb with it, which takes time to import.
            from fxmodel.jobs.own_block import score_design

            simulation = score_design(*calibrators_of(scenario, progress), Path(dut), simulator, progress)
        warn(*simulation.loss_warnings)
        if scratch:
            write_json(scratch / "simulation.json", simulation.to_dict())
    return simulation


def verilog_for(on: str) -> type[VerilatedCore] | None:
    if on not in ("model", "rtl"):
        raise InputError(f"a start-up runs on model or on rtl, not on {on!r}")
    return VerilatedCore if on == "rtl" else None


def adapt(
    scenario: Source = None, out: Path | str | None = None, *, on: str = "model", progress: Progress = silent
) -> Adaptation:
    """Start up as a modem does, from received samples alone, and then carry data bits.

    The receiver sets its gain, estimates the channel and finds its TEQ by `adapt.method`.
    A twin with very wide words does the same, for comparison. At least `showtime.bits` bits are then sent,
    and the errors are counted.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: A folder in which to write adapt.json and adapt.html. With None, nothing is written.
        on: "model", or "rtl" to run the same firmware on the Verilog under Verilator, beside the model.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        An `Adaptation`, with the adapted TEQ's `rate_bps` in bit/s, the `measured` simulation of the trained
        receiver, the bit errors in `showtime`, and the `history` of the adaptation.

    Raises:
        InputError: The scenario cannot be used, is oversampled or has more than one line, or `out` cannot be
            written.
        StartupError: The modem could not train. The error's `status` says why. It is "mismatch" if the
            Verilog differed from the model.
        ToolError: Verilator is needed, and is missing or does not work.
    """
    scenario, verilog = load_scenario(scenario), verilog_for(on)
    with staged_if_given(out) as scratch:
        adaptation = run_adaptation(scenario, build_line(scenario.line, "adapt"), progress, verilog)
        warn(*adaptation.measured.loss_warnings)
        if scratch:
            write_json(scratch / "adapt.json", adaptation.to_dict())
            (scratch / "adapt.html").write_text(report.render_adaptation(adaptation), encoding="utf-8")
    return adaptation
