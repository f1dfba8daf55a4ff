"""Jobs on the Verilog."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fxmodel.errors import InputError, warn
from fxmodel.files.golden.sets import GoldenCase, read_golden
from fxmodel.files.write.results import write_json
from fxmodel.files.write.staging import staged
from fxmodel.fixed.formats import Node
from fxmodel.fixed.settings import MerrySettings, ReceiverSettings
from fxmodel.hardware.blocks import CORE
from fxmodel.hardware.design import Design
from fxmodel.jobs.golden import set_or_scenario, vectors_of
from fxmodel.jobs.receiver import calibrators_of
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source
from fxmodel.scenario.receiver_sections import Rtl
from fxmodel.scenario.schema import Scenario
from fxmodel.vectors.replay import replay
from fxmodel.vectors.startup_cases import four_qam, merry_case
from hdl_tb.dut.check import check
from hdl_tb.dut.design import UserDesign
from hdl_tb.regression import BLOCKS, Regression
from hdl_tb.sim.simulators import find_simulator
from hdl_tb.synth.synthesis import DEFAULT_FAMILIES, Synthesis, synthesise
from hdl_tb.verdict import Verdict

# A soak is held in memory, at about 100 bytes a sample.
_LONGEST_SOAK = 50_000_000


def _with_replay(verdict: Verdict, cases: Sequence[GoldenCase]) -> Verdict:
    return replace(verdict, replay_problems=tuple(problem for case in cases for problem in replay(case)))


def verify_cases(
    cases: Sequence[GoldenCase], regression: Regression, blocks: Sequence[str], waves: Path | None
) -> Verdict:
    return _with_replay(regression.run(cases, blocks, waves), cases)


def _soak_case(scenario: Scenario, samples: int, progress: Progress) -> GoldenCase:
    if not 0 < samples <= _LONGEST_SOAK:
        raise InputError(
            f"a soak takes up to {_LONGEST_SOAK} samples, not {samples}; repeat it with other seeds"
        )
    calibrator = calibrators_of(scenario, progress)[1][0]
    line, settings = calibrator.design.line, calibrator.set_up(scenario.receiver).settings
    case = merry_case(
        scenario.receiver, line, four_qam(line, scenario.sim.seed), settings, -(-samples // line.period)
    )
    return GoldenCase.of("soak", case.traces)


def verify(
    source: Source = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    dut: Path | str | None = None,
    blocks: Sequence[str] | None = None,
    soak: int = 0,
    simulator: str = "auto",
    waves: Path | str | None = None,
    junit: Path | str | None = None,
    progress: Progress = silent,
) -> Verdict:
    """Check that the Verilog and the model both give the words of the golden vectors, bit for bit.

    Args:
        source: The folder of a golden set or of one of its cases. It may also be a scenario (a `Scenario`, a
            built-in name, a TOML file, or None for "adsl-down"), from which fresh vectors are made.
        overrides: Scenario keys to change, such as {"rtl.multipliers": 2}. A stored set takes only the keys
            of [rtl].
        dut: The path of a dut.toml, which maps the ports of your own TEQ, FFT, FEQ or receiver. That
            design is then tested in place of fxmodel's blocks.
        blocks: The blocks to test, such as ["teq", "fft"]. None means all but "fast", which is the whole
            receiver in a Verilog harness.
        soak: If above 0, the receiver instead adapts on this many fresh samples in that harness.
        simulator: "verilator", "icarus" or "ghdl". "auto" is Verilator if it is installed, and GHDL for VHDL.
        waves: A folder in which to leave the waveform of the first test that fails.
        junit: A file to which the results are written as JUnit XML.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `Verdict`, with `passed`, the number of `tests`, and a message for each of the `failures`. For your
        own design it also has the `latency` in clocks, and a `diagnosis` if a usual fault explains the
        outputs. A mismatch raises no error.

    Raises:
        InputError: The source, the port map or a name cannot be used, or the arguments do not go together.
        ToolError: The simulator is missing or does not work.
    """
    stored, scenario = set_or_scenario(source, overrides)
    waves = None if waves is None else Path(waves)
    if soak and stored is not None:
        raise InputError("--soak makes its own vectors, so it takes a scenario and not a golden set")
    if soak and set(blocks or ()) - {"fast"}:
        raise InputError("--soak runs the whole receiver in the fast mode, so it takes no other --block")
    if dut is not None and (soak or blocks):
        raise InputError("--dut runs your design alone, so it takes neither --block nor --soak")
    design = None if dut is None else UserDesign(Path(dut), simulator, progress)
    found = design.simulator if design else find_simulator(simulator)
    if soak:
        cases, blocks = [_soak_case(scenario, soak, progress)], ["fast"]
    else:
        with vectors_of(stored, scenario, progress) as folder:
            cases = read_golden(folder)
    if design:
        verdict = _with_replay(check(design, cases, waves), cases)
    else:
        regression = Regression(found, scenario.rtl.most_multipliers, progress, compact=scenario.rtl.compact)
        verdict = verify_cases(cases, regression, blocks or BLOCKS, waves)
        tested = {outcome.block for outcome in verdict.outcomes}
        verdict = replace(verdict, untested=tuple(block for block in blocks or () if block not in tested))
    if junit is not None:
        with staged(Path(junit).parent) as scratch:
            (scratch / Path(junit).name).write_text(verdict.to_junit(), encoding="utf-8")
    return verdict


def as_built(rtl: Rtl, settings: ReceiverSettings, register: Node | None) -> ReceiverSettings:
    """With a MERRY engine on this register, if one is asked for and the receiver can have one."""
    if not (rtl.merry and rtl.most_multipliers != 0 and settings.prefix.prefix and settings.teq.inputs == 1):
        return settings
    try:
        if register is None:
            raise InputError("the vectors have no merry case")
        empty = (0,) * len(settings.teq.stored_coefficients)
        return replace(settings, merry=MerrySettings(empty, register.bits, register.rounding))
    except InputError as error:
        warn(f"the core has no MERRY engine: {error}")
        return settings


def synth(
    scenario: Source = None,
    out: Path | str | None = None,
    *,
    blocks: Sequence[str] | None = None,
    families: Sequence[str] | None = None,
    timing: bool = True,
    seed: int = 1,
    progress: Progress = silent,
) -> Synthesis:
    """Synthesise the Verilog with Yosys at the scenario's widths, and give its cost in an FPGA.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: A folder in which to write synth.json. With None, nothing is written.
        blocks: The blocks to synthesise, such as ["teq", "fft"]. None means the TEQ and the receiver, or
            the core for "up5k" alone. For a binder, every block but "teq_matrix" is that of one line.
        families: Any of "xc7", "ecp5", "ice40" and "up5k", which is the device iCE40UP5K. None means the
            first three.
        timing: Whether also to place and route for the ECP5 and the UP5K, which gives the highest clock rate.
        seed: That of the placer.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `Synthesis`. Its `costs` has an entry for each block and family, with `luts`, `flip_flops`, `dsps`,
        `ram_kbits`, `clocks_per_sample`, and `fmax_mhz` where it was placed and routed. A block that does not
        fit the UP5K raises no error: its `short_of` says what is missing, and `passed` is false.

    Raises:
        InputError: The scenario, a block or a family cannot be used, or `out` cannot be written.
        ToolError: Yosys or nextpnr is missing or fails.
    """
    if out is not None:
        with staged(Path(out)) as scratch:
            result = synth(
                scenario, blocks=blocks, families=families, timing=timing, seed=seed, progress=progress
            )
            write_json(scratch / "synth.json", result.to_dict())
        return result
    scenario, calibrators = calibrators_of(scenario, progress)
    register = Node(scenario.bits.merry_coef, scenario.rounding.merry_coef)
    lines = [
        as_built(scenario.rtl, calibrator.set_up(scenario.receiver).settings, register)
        for calibrator in calibrators
    ]
    design = Design(
        tuple(line.teq for line in lines), lines[0], scenario.rtl.most_multipliers, scenario.rtl.compact
    )
    if not blocks and set(families or ()) == {"up5k"} and CORE.fits(design):
        blocks = ["core"]
    blocks = blocks or ("teq_matrix" if lines[1:] else "teq", "receiver")
    result = synthesise(design, blocks, families or DEFAULT_FAMILIES, timing, progress, seed)
    return replace(result, sample_rate=scenario.link.resolved.sample_rate)
