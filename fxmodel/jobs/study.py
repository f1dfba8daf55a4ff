"""The word-length study, and its report."""

from dataclasses import asdict
from pathlib import Path

from fxmodel import report
from fxmodel.files.write.results import write_csv, write_json
from fxmodel.files.write.staging import staged_if_given
from fxmodel.jobs.receiver import calibrators_of
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source
from fxmodel.study import word_length
from fxmodel.study.adaptation import Adaptation
from fxmodel.study.word_length import WordLengthStudy, study_word_lengths
from hdl_tb.verdict import Verdict

REPORT = "report.html"


def write_study(
    study: WordLengthStudy,
    folder: Path,
    verdict: Verdict | None = None,
    startup: Adaptation | str | None = None,
) -> None:
    write_json(folder / "study.json", study.to_dict())
    write_csv(folder / "study.csv", [asdict(point) for point in study.sweep.points], word_length.FORMAT)
    (folder / REPORT).write_text(report.render_report(study, verdict, startup), encoding="utf-8")


def run_study(
    scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent
) -> WordLengthStudy:
    """Measure the bit-rate loss against the width and the rounding mode of each node, one at a time.

    A node is a point at which bits are dropped, such as the TEQ's output. Each is tried at every width of
    `study.widths`, while the others have 24 bits.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: A folder in which to write study.csv, study.json and report.html. With None, nothing is written.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `WordLengthStudy`. Its `sweep.points` holds the losses in percent, `sweep.fewest(node)` gives the
        fewest bits that cost at most `study.node_loss_percent`, and `given` is the simulation at the
        scenario's own widths.

    Raises:
        InputError: The scenario or a file that it names cannot be used, or `out` cannot be written.
    """
    with staged_if_given(out) as scratch:
        study = study_word_lengths(*calibrators_of(scenario, progress), progress)
        if scratch:
            write_study(study, scratch)
    return study
