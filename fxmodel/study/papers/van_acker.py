"""Van Acker et al., Improved initialization for time domain equalization in ADSL."""

import numpy as np

from fxmodel.design.judge import Formula
from fxmodel.design.methods.classical import CLASSICAL
from fxmodel.design.problem import Problem
from fxmodel.line.loading import whole_bit_bps
from fxmodel.progress import Progress
from fxmodel.scenario.receiver_sections import MethodName, Teq
from fxmodel.study.papers.exhibit import Cell, Claim, Exhibit, Figure, curve, line_of

_METHODS: tuple[MethodName, ...] = ("weighted-mmse", "mmse")


def figure_2(formula: Formula, progress: Progress) -> Exhibit:
    # The paper counts tones from 1.
    line = line_of("adsl-up-4km", {"link.tones": [7, 29], "link.gap_db": 12.8})
    energy = np.convolve(line.response**2, np.ones(line.link.prefix + 1), "valid")
    reference, figures, claims = int(energy.argmax()), [], []
    table: list[tuple[Cell, ...]] = [
        ("Taps", "Method", "Best, kbit/s", "Median, kbit/s", "Mean step, kbit/s")
    ]
    for taps in (16, 64):
        problem, rates, steps = Problem(line, Teq(taps=taps, symmetric=False), formula), {}, {}
        for method in _METHODS:
            sinrs = [problem.judge.sinr(problem.taps(c.v), c.delay) for c in CLASSICAL[method](problem)]
            rates[method] = kbps = np.array([whole_bit_bps(line, sinr) for sinr in sinrs]) / 1e3
            steps[method] = np.abs(np.diff(kbps)).mean()
            table.append((taps, method, round(kbps.max()), round(np.median(kbps)), round(steps[method], 1)))
        relative = np.array(problem.delays) - reference + 1
        curves = {str(method): curve(relative, kbps) for method, kbps in rates.items()}
        figures.append(Figure(f"{taps} taps.", "Relative delay", "kbit/s", curves))
        gain = 100 * (rates["weighted-mmse"].max() / rates["mmse"].max() - 1)
        claims.append(
            Claim(f"weighting wins with {taps} taps", f"{gain:+.1f}% at the best delay", bool(gain > 0))
        )
    claims.append(
        Claim(
            "with 64 taps, weighting makes the rate smoother in the delay",
            f"it moves by {steps['weighted-mmse']:.0f} against {steps['mmse']:.0f} kbit/s a step",
            bool(steps["weighted-mmse"] < steps["mmse"]),
        )
    )
    return Exhibit(
        "Van Acker, Figure 2: weighted and plain MMSE upstream",
        "4 km of 26 AWG behind a 26 to 138 kHz band-pass, tones 7 to 29, a gap of 12.8 dB, whole bits.",
        table,
        figures,
        claims,
    )
