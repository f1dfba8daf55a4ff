"""Tkacenko and Vaidyanathan, Noise Optimized Eigenfilter Design of Time-Domain Equalizers for DMT Systems."""

import math

import numpy as np

from fxmodel.design.designer import Design
from fxmodel.design.judge import Formula
from fxmodel.line.loading import capacity_bits, to_db, whole_bit_bps
from fxmodel.line.sinr import tone_gains
from fxmodel.progress import Progress, tracked
from fxmodel.study.papers.exhibit import Cell, Claim, Exhibit, Figure, curve, general_design, line_of

_KEYS = {
    "link.tones": [1, 255],
    "link.tx_dbm_hz": 14 - 10 * math.log10(255 * 4312.5),
    "link.gap_db": 9.8,
    "channel.splitter_hz": 0,
    "noise.awgn_dbm_hz": -110,
    # The paper does not say what causes its NEXT.
    "noise.next_disturbers": 8,
}
_SETUP = (
    "CSA loop 1 with no splitter, 14 dBm on tones 1 to 255, white noise at -110 dBm/Hz and NEXT from 8 ADSL "
    "upstream lines, a gap of 9.8 dB, 16 taps, whole bits."
)


def _found(design: Design) -> str:
    return ", ".join(
        f"{key} {value:.2g}" if key == "alpha" else f"{key} {value}" for key, value in design.found.items()
    )


def table_1(formula: Formula, progress: Progress) -> Exhibit:
    line = line_of("csa1", _KEYS)
    printed = {"penalty": "linear", "alpha": 0.0028, "midpoint": 39}
    rows = [
        ("eigenfilter", general_design(line, formula, method="eigenfilter"), 2.525),
        (
            "eigenfilter, the paper's settings",
            general_design(line, formula, method="eigenfilter", **printed),
            2.525,
        ),
        ("schur-speidel", general_design(line, formula, method="schur-speidel"), 2.176),
        ("max-gsnr", general_design(line, formula, method="max-gsnr"), 1.729),
    ]
    best, _, schur, geometric = rates = [whole_bit_bps(line, design.sinr) / 1e6 for _, design, _ in rows]
    return Exhibit(
        "Tkacenko, Table 1: symbol-spaced TEQs, in Mbit/s",
        _SETUP,
        [
            ("Method", "Rate", "With mirror tones", "Paper", "Settings"),
            *(
                (name, round(rate, 3), round(2 * rate, 3), paper, _found(design))
                for (name, design, paper), rate in zip(rows, rates, strict=True)
            ),
        ],
        claims=[
            _margin_claim("Schur and Speidel's", best / schur, 2.525 / 2.176),
            _margin_claim("the geometric SNR design", best / geometric, 2.525 / 1.729),
        ],
    )


def fractional_row(formula: Formula, progress: Progress) -> Exhibit:
    fronts = {
        "as for the other rows": {},
        "with a transmit filter": {"channel.tx_filter_hz": 1104e3},
        "that, and twice the receive bandwidth": {
            "channel.tx_filter_hz": 1104e3,
            "channel.anti_alias_hz": 2208e3,
        },
    }
    rows, gains = list[tuple[Cell, ...]](), []
    for name, keys in tracked(fronts.items(), "Tkacenko, fractional spacing", progress):
        lines = (line_of("csa1", _KEYS | keys | {"link.oversampling": k}) for k in (1, 2))
        designs = [
            general_design(line, "exact", method="eigenfilter", taps=16 // line.inputs) for line in lines
        ]
        spaced, fractional = (whole_bit_bps(design.line, design.sinr) / 1e6 for design in designs)
        gains.append(fractional / spaced)
        rows.append((name, round(spaced, 3), round(fractional, 3), round(gains[-1], 3)))
    found = f"{min(gains):.2f} to {max(gains):.2f} times"
    return Exhibit(
        "Tkacenko, Table 1: the fractionally spaced eigenfilter, in Mbit/s",
        f"{_SETUP} K = 2 has 8 taps a phase. Its line is sampled from the analog one, where the paper "
        "interpolates channel and noise. Always on the exact SINR.",
        [
            ("Analog filters", "K = 1", "K = 2", "Ratio"),
            *rows,
            ("the paper", 2.525, 5.236, round(5.236 / 2.525, 3)),
        ],
        claims=[Claim("sampling twice as fast doubles the rate", found, max(gains) > 1.5)],
    )


def _margin_claim(rival: str, ratio: float, printed: float) -> Claim:
    """Half the printed margin counts as bearing it out."""
    says = f"the eigenfilter beats {rival} by {100 * (printed - 1):.0f}%"
    return Claim(says, f"{100 * (ratio - 1):+.1f}%", ratio - 1 >= (printed - 1) / 2)


def figures_4_to_6(formula: Formula, progress: Progress) -> Exhibit:
    line = line_of("csa1", _KEYS)
    design = general_design(line, formula, method="eigenfilter")
    responses = {"Channel": line.response, "With TEQ": np.convolve(line.response, design.taps)}
    scaled = {name: taps / np.abs(taps).max() for name, taps in responses.items()}
    impulses = {name: curve(range(200), taps[:200]) for name, taps in scaled.items()}
    gains = {
        name: curve(line.tones, to_db(np.abs(tone_gains(line, taps)) ** 2)) for name, taps in scaled.items()
    }
    bits = np.floor(capacity_bits(line, design.sinr))
    return Exhibit(
        "Tkacenko, Figures 4 to 6: the best eigenfilter",
        f"{_SETUP} The search chose {_found(design)}.",
        figures=[
            Figure("Figure 4: impulse responses, each scaled to its peak.", "Sample", "Amplitude", impulses),
            Figure("Figure 5: their magnitude responses.", "Tone", "dB", gains),
            Figure("Figure 6: bits by tone.", "Tone", "Bits", {"Eigenfilter": curve(line.tones, bits)}),
        ],
        claims=[
            Claim(
                "the highest tones carry no bits",
                f"the last loaded tone is {line.tones[bits > 0].max()}",
                bool(bits[-1] == 0),
            )
        ],
    )
