"""Martin et al., Efficient Channel Shortening Equalizer Design: symmetry in the TEQ and in the target."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.calibrate.merry_start import blind_offsets
from fxmodel.design.algebra.symmetry import split_symmetric
from fxmodel.design.judge import Formula
from fxmodel.design.methods.mssnr import shortening_filters
from fxmodel.design.problem import Problem
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.line.loading import to_db
from fxmodel.line.model import Line
from fxmodel.line.traffic import Traffic
from fxmodel.progress import Progress, tracked
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.study.papers.exhibit import Claim, Exhibit, Figure, csa_lines, curve, general_design, line_of

# The paper gives few of these. They are those of the toolbox that it used.
KEYS = {
    "link.tones": [6, 255],
    "link.tx_dbm_hz": 23 - 10 * math.log10(250 * 4312.5),
    "channel.splitter_hz": 0,
}
_SETUP = "23 dBm on tones 6 to 255, white noise at -140 dBm/Hz, a gap of 11.6 dB, no splitter."
_TABLE_4 = [
    (8.6323, 7.9343),
    (9.1396, 9.1721),
    (8.5877, 8.3360),
    (8.3157, 5.6940),
    (8.4821, 6.3433),
    (8.8515, 9.0016),
    (7.5244, 5.8360),
    (7.2037, 7.4878),
]
_FIGURE_5_TAPS = (3, 4, 6, 8, 12, 16, 20, 24, 32, 48, 64, 128)


def _skews(line: Line, taps: int) -> tuple[float, float]:
    """At the delay of the best shortening SNR, and the median over the delays."""
    problem = Problem(line, Teq(taps=taps, symmetric=False))
    filters, shares = list(shortening_filters(problem, problem.delays, unit_norm=True)), []
    for delay, w in zip(problem.delays, filters, strict=True):
        energy = np.convolve(line.response, w) ** 2
        shares.append((energy[:delay].sum() + energy[delay + line.link.prefix + 1 :].sum()) / energy.sum())
    skews = [split_symmetric(w).skew_ratio for w in filters]
    return skews[int(np.argmin(shares))], float(np.median(skews))


def _means_by_length(figures: Callable[[Line, int], Sequence[float]], lengths: Iterable[int]) -> Reals:
    """[figure, length]: the means over the eight loops."""
    lines = csa_lines(KEYS)
    return np.transpose([np.mean([figures(line, taps) for line in lines], axis=0) for taps in lengths])


def figure_3(formula: Formula, progress: Progress) -> Exhibit:
    lengths = range(3, 41)
    best, median = _means_by_length(_skews, tracked(lengths, "Martin, Figure 3", progress))

    def trend(where: str, ratios: Reals) -> Claim:
        short, long = ratios[:8].mean(), ratios[-8:].mean()
        found = f"the ratio is {short:.2g} for 3 to 10 taps and {long:.2g} for 33 to 40"
        return Claim(f"the TEQ grows more symmetric with its length, {where}", found, bool(long < short))

    curves = {"Best delay": curve(lengths, best), "Median delay": curve(lengths, median)}
    caption = "Energy of the skew part over that of the symmetric part."
    return Exhibit(
        "Martin, Figure 3: the symmetry of the MSSNR-UNT TEQ",
        "No splitter; the mean over the eight loops. The paper takes the delay of the best shortening SNR.",
        figures=[Figure(caption, "TEQ taps", "Skew / symmetric", curves, log_y=True)],
        claims=[trend("at the best delay", best), trend("in the median over delays", median)],
    )


def _both_rates(line: Line, taps: int, formula: Formula) -> list[float]:
    return [general_design(line, formula, method=m, taps=taps).rate_bps / 1e6 for m in ("mmse", "sym-mmse")]


def table_4(formula: Formula, progress: Progress) -> Exhibit:
    rates = np.array([_both_rates(line, 20, formula) for line in csa_lines(KEYS)])
    shares = 100 * rates[:, 1] / rates[:, 0]
    rows = [
        (
            f"csa{loop}",
            *ours.round(3).tolist(),
            round(float(share), 1),
            *paper,
            round(100 * paper[1] / paper[0], 1),
        )
        for loop, (ours, share, paper) in enumerate(zip(rates, shares, _TABLE_4, strict=True), start=1)
    ]
    heading = ("Loop", "MMSE", "Sym-MMSE", "%", "Paper's MMSE", "Paper's Sym-MMSE", "Paper's %")
    return Exhibit(
        "Martin, Table 4: MMSE and Sym-MMSE with 20 taps, in Mbit/s",
        _SETUP,
        [heading, *rows],
        claims=[
            Claim(
                "Sym-MMSE reaches 89.5% of MMSE on average",
                f"{shares.mean():.1f}%",
                bool(shares.mean() >= 89.5),
            ),
            Claim(
                "on some loops Sym-MMSE beats MMSE", f"{shares.max():.1f}% at most", bool(shares.max() > 100)
            ),
        ],
    )


def figure_5(formula: Formula, progress: Progress) -> Exhibit:
    lengths = tracked(_FIGURE_5_TAPS, "Martin, Figure 5", progress)
    plain, symmetric = _means_by_length(lambda line, taps: _both_rates(line, taps, formula), lengths)
    shares = dict(zip(_FIGURE_5_TAPS, 100 * symmetric / plain, strict=True))
    short = max(share for taps, share in shares.items() if taps < 20)
    return Exhibit(
        "Martin, Figure 5: MMSE and Sym-MMSE against TEQ length",
        _SETUP,
        figures=[
            Figure(
                "The mean rate over the eight loops.",
                "TEQ taps",
                "Mbit/s",
                {"MMSE": curve(_FIGURE_5_TAPS, plain), "Sym-MMSE": curve(_FIGURE_5_TAPS, symmetric)},
            )
        ],
        claims=[
            Claim("below 20 taps Sym-MMSE is the worse", f"{short:.1f}% of MMSE at most", bool(short < 100)),
            Claim(
                "for long TEQs the two agree",
                f"{shares[128]:.1f}% at 128 taps",
                bool(abs(shares[128] - 100) < 1),
            ),
        ],
    )


def _sym_merry(u: Reals, step: float) -> tuple[Reals, Reals]:
    """Algorithm 1 as printed: a fixed step, and a division by the norm."""
    registers, errors, v = np.empty(u.shape), np.empty(len(u)), np.eye(u.shape[1])[-1]
    for symbol, mismatch in enumerate(u):
        errors[symbol] = v @ mismatch
        v = v - step * errors[symbol] * mismatch
        registers[symbol] = v = v / np.linalg.norm(v)
    return registers, errors


def figure_4(formula: Formula, progress: Progress) -> Exhibit:
    line, symbols, block = line_of("csa4", KEYS), 4000, 25
    noise = math.sqrt(line.transmit_variance * (line.response @ line.response) / 1e4)
    line = replace(line, noise_filter=np.array([noise]))
    delay = max(int(np.abs(line.response).argmax()) + blind_offsets(16, line.link.prefix)[0], 0)
    taker = MismatchTaker(line.link.framing(delay), 16, symmetric=True)
    u = taker.process(Traffic(line, 1).send(symbols + 2)[1])[1:]
    registers, errors = _sym_merry(u, 0.3 / np.mean(np.sum(u**2, axis=1)))
    problem = Problem(line, Teq(delay=delay), formula)
    times, rates = range(0, symbols, block), problem.judge.rates(registers[::block], delay) / 1e6
    costs = to_db(np.mean(errors.reshape(-1, block) ** 2, axis=1) / (2 * noise**2))
    optima = {
        name: general_design(line, formula, method=method).rate_bps / 1e6
        for name, method in (("MERRY optimum", "merry"), ("MSSNR", "mssnr"))
    }
    lines = {name: curve([0, symbols], [rate, rate]) for name, rate in optima.items()}
    early, late = (100 * part.mean() / optima["MSSNR"] for part in (rates[20:40], rates[-20:]))
    return Exhibit(
        "Martin, Figure 4: Sym-MERRY against time",
        f"Loop 4 with no splitter at an SNR of 40 dB, 16 taps, delay {delay}, a step of 0.3 / E|u|^2. "
        "The optima are general, at their best delays.",
        figures=[
            Figure(
                "The cost, over that of a spike on noise alone.",
                "Symbol",
                "dB",
                {"Sym-MERRY": curve(times, costs)},
            ),
            Figure("The rate.", "Symbol", "Mbit/s", {"Sym-MERRY": curve(times, rates), **lines}),
        ],
        claims=[
            Claim(
                "Sym-MERRY quickly comes near the optimum",
                f"{early:.1f}% of MSSNR's rate over symbols 500 to 1000, and {late:.1f}% over the last 500",
                bool(min(early, late) > 90),
            )
        ],
    )
