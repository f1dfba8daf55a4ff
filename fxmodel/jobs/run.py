"""The main job, which puts everything in one report."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fxmodel.design.matrix import MatrixDesign, simplest
from fxmodel.errors import InputError, StartupError
from fxmodel.files.golden.sets import read_golden, written_files
from fxmodel.files.write.results import write_json
from fxmodel.files.write.staging import staged
from fxmodel.jobs.golden import write_cases
from fxmodel.jobs.receiver import calibrators_of
from fxmodel.jobs.rtl import verify_cases
from fxmodel.jobs.study import REPORT, write_study
from fxmodel.line.model import Line
from fxmodel.progress import Progress, alongside, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.study.adaptation import Adaptation, run_adaptation
from fxmodel.study.word_length import WordLengthStudy, study_word_lengths
from hdl_tb.native.library import VerilatedCore
from hdl_tb.regression import Regression
from hdl_tb.sim.simulators import find_simulator
from hdl_tb.verdict import Outcome, Verdict


@dataclass(frozen=True)
class Run:
    """The outcome of the main job.

    Attributes:
        study: The word-length study, as `run_study` returns it.
        verdict: The regression of the Verilog TEQ, as `verify` returns it.
        startup: The blind start-up, as `adapt` returns it. If the modem could not train, it is the message
            that says why. It is None for a binder or an oversampled line.
        report: The path of report.html.
    """

    study: WordLengthStudy
    verdict: Verdict
    startup: Adaptation | str | None
    report: Path

    @property
    def passed(self) -> bool:
        """Whether the Verilog matched the model. A line on which the modem cannot train does not fail it."""
        return self.verdict.passed

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        startup = (
            {"error": self.startup}
            if isinstance(self.startup, str)
            else self.startup and self.startup.to_dict()
        )
        return (
            self.study.summary() | self.verdict.to_dict() | {"startup": startup, "report": str(self.report)}
        )


def _start_up(scenario: Scenario, line: Line, progress: Progress, on_verilog: bool) -> Adaptation | str:
    try:
        return run_adaptation(scenario, line, progress, VerilatedCore if on_verilog else None)
    except (InputError, StartupError) as error:
        return str(error)


def run(
    scenario: Source = None, out: Path | str = "out", *, simulator: str = "auto", progress: Progress = silent
) -> Run:
    """Design the TEQ, write golden vectors, verify the Verilog TEQ, study word lengths, and start up.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: The folder in which to write golden/, design.json, study.csv, study.json and report.html.
        simulator: "verilator", "icarus", or "auto" for Verilator if it is installed. With Verilator the
            start-up runs on the Verilog core, and otherwise on its model.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `Run`, with the `study`, the `verdict`, the `startup` and the path of the `report`. A mismatch in
        the Verilog raises no error, so look at `passed`.

    Raises:
        InputError: The scenario or the simulator's name cannot be used, or `out` cannot be written.
        ToolError: The simulator is missing or does not work.
    """
    scenario, found = load_scenario(scenario), find_simulator(simulator)
    with staged(Path(out), written_files(Path(out) / "golden")) as scratch:
        _, calibrators = calibrators_of(scenario, progress)
        designs, startup = [calibrator.design for calibrator in calibrators], None
        write_cases(scenario, calibrators, scratch / "golden")

        def regression(report_to: Progress) -> Verdict:
            runner = Regression(found, scenario.rtl.most_multipliers, report_to, compact=scenario.rtl.compact)
            return verify_cases(
                read_golden(scratch / "golden"), runner, ["teq_matrix" if designs[1:] else "teq"], None
            )

        with alongside(regression, progress) as verifying:
            study = study_word_lengths(scenario, calibrators, progress)
            if designs[0].line.is_plain:
                startup = _start_up(scenario, designs[0].line, progress, found.name == "verilator")
        verdict = verifying.result()
        if isinstance(startup, str) and startup.startswith("mismatch"):
            verdict = replace(
                verdict, outcomes=(*verdict.outcomes, Outcome("core", "line", "start-up", startup))
            )
        write_json(scratch / "design.json", simplest(MatrixDesign(designs)).to_dict())
        write_study(study, scratch, verdict, startup)
    return Run(study, verdict, startup, Path(out) / REPORT)
