"""The experiments by name."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from fxmodel.design.judge import MAKERS, Formula
from fxmodel.errors import InputError
from fxmodel.progress import Progress, silent, tracked
from fxmodel.study.papers import (
    martin,
    martin_words,
    operation_counts,
    sharma,
    sharma_costs,
    tkacenko,
    van_acker,
)
from fxmodel.study.papers.exhibit import Exhibit

FORMAT = 1
EXPERIMENTS: dict[str, Callable[[Formula, Progress], Exhibit]] = {
    "martin-table2": operation_counts.table_2,
    "martin-table3": operation_counts.table_3,
    "martin-figure3": martin.figure_3,
    "martin-figure4": martin.figure_4,
    "martin-table4": martin.table_4,
    "martin-figure5": martin.figure_5,
    "martin-fixed-point": martin_words.longest_teqs,
    "martin-multiplies": martin_words.multiplies,
    "van-acker-figure2": van_acker.figure_2,
    "tkacenko-table1": tkacenko.table_1,
    "tkacenko-table1-fractional": tkacenko.fractional_row,
    "tkacenko-figures4-6": tkacenko.figures_4_to_6,
    "sharma-table1": sharma_costs.table_1,
    "sharma-figure2": sharma_costs.figure_2,
    "sharma-figure5": sharma.figure_5,
    "sharma-figure8": sharma.figure_8,
}


@dataclass(frozen=True)
class Reproduction:
    """The papers' experiments, as they came out here.

    Attributes:
        snr: The formula for a tone's SNR that was asked for: "exact" or "window".
        experiments: An `Exhibit` for each experiment by its name, with a `title`, the `setup`, a `table`,
            `figures` and `claims`. A claim has what the paper `says`, what was `found`, and whether it
            `holds`.
    """

    snr: Formula
    experiments: dict[str, Exhibit]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        return {"format": FORMAT, **asdict(self)}


def run_experiments(names: Sequence[str], snr: str, progress: Progress = silent) -> Reproduction:
    """A name picks every experiment that starts with it, and no names pick all."""
    formula = next((known for known in MAKERS if known == snr), None)
    if formula is None:
        raise InputError(f"the SNR formula must be {' or '.join(MAKERS)}, not {snr!r}")
    for name in names:
        if not any(known.startswith(name) for known in EXPERIMENTS):
            raise InputError(f"no experiment's name starts with {name!r}; they are {', '.join(EXPERIMENTS)}")
    chosen = [known for known in EXPERIMENTS if known.startswith(tuple(names) or "")]
    with threadpool_limits(1):
        exhibits = {
            name: EXPERIMENTS[name](formula, progress) for name in tracked(chosen, "Reproducing", progress)
        }
    return Reproduction(formula, exhibits)
