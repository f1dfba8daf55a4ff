"""A start-up on a recording of the training signal."""

from dataclasses import replace
from pathlib import Path

from fxmodel import report
from fxmodel.errors import InputError
from fxmodel.files.golden.sets import STARTUP, write_case, write_index, write_streams, written_files
from fxmodel.files.write.results import write_json
from fxmodel.files.write.staging import staged
from fxmodel.firmware.protocol import MEDLEY_SYMBOLS, REVERB_SYMBOLS
from fxmodel.fixed.receiver import Receiver
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Recording
from fxmodel.jobs.receiver import verilog_for
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.startup.constants import core_design
from fxmodel.study.adaptation import RtlRun
from fxmodel.study.recorded_line import RecordedLine, check_spec, train_on
from fxmodel.vectors.capture import capture_samples
from fxmodel.vectors.recorded_startup import ABOUT, startup_streams

# A recording is searched for this many times the training's length.
_SEARCHED = 8


def _write_golden(
    folder: Path, scenario: Scenario, result: RecordedLine, design: Design, recording: Recording
) -> None:
    settings, streams = startup_streams(recording, design, result.settings)
    write_streams(folder / STARTUP, ABOUT, [(settings, streams)])
    # The start-up ends on the edge of a symbol.
    codes = streams["teq_in"][0][-scenario.golden.symbols * result.line.period :]
    receiver = Receiver(replace(result.settings, prefix=result.line.link.framing(0)))
    write_case(
        folder / "traffic",
        "the last symbols of the training, through the trained receiver",
        [receiver.process(codes)],
    )
    write_index(folder, [STARTUP, "traffic"], scenario.rtl.model_dump())


def adapt_on_recording(
    file: Path | str,
    scenario: Source = None,
    out: Path | str | None = None,
    *,
    on: str = "model",
    progress: Progress = silent,
) -> RecordedLine:
    """Train the receiver on a recording of the training signal that `export` writes.

    The recording may start anywhere and have any level, but it must be at the link's sample rate. The method
    is "max-rate", unless the scenario sets `adapt.method`.

    Args:
        file: The recording, in any format that `capture.file` takes.
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Its channel and noise are not used.
        out: A folder in which to write adapt.json, adapt.html and the golden set golden/. With None, nothing
            is written.
        on: "model", or "rtl" to run the same firmware on the Verilog under Verilator, beside the model.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `RecordedLine`, with the trained receiver's `settings`, each tone's `snr` and `bits`, and the offset
        of the `clock`.

    Raises:
        InputError: The file cannot be read, is too short or holds no training; or the scenario or `out`
            cannot be used.
        StartupError: The modem could not train. The error's `status` says why.
        ToolError: Verilator is needed, and is missing or does not work.
    """
    scenario, build = load_scenario(scenario), verilog_for(on)
    if "method" not in scenario.adapt.model_fields_set:
        check_spec(scenario.receiver)
        scenario = load_scenario(scenario, {"adapt.method": "max-rate"})
    check_spec(spec := scenario.receiver)
    progress("Reading the recording", 0, 1)
    most = _SEARCHED * (REVERB_SYMBOLS + MEDLEY_SYMBOLS) * spec.link.period
    samples = capture_samples(Path(file), scenario.capture, spec.link.sample_rate, spec.node("adc"), most)
    design, recording = core_design(spec, scenario.rtl.most_multipliers), Recording()
    core = build(design) if build else None
    progress("Training", 0, 1)
    try:
        result = train_on(samples, spec, design, core, recording)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    result = replace(result, rtl=RtlRun(core.clocks, core.build) if core else None)
    progress("Training", 1, 1)
    if out is not None:
        with staged(Path(out), written_files(Path(out) / "golden")) as scratch:
            _write_golden(scratch / "golden", scenario, result, design, recording)
            write_json(scratch / "adapt.json", result.to_dict())
            (scratch / "adapt.html").write_text(
                report.render_recorded_line(result, Path(file).name), encoding="utf-8"
            )
    return result
