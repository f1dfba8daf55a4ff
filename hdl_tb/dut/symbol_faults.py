"""What the recorded tones of an FFT, an FEQ or a receiver say: their latency, and the likely fault."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.fixed.formats import highest
from fxmodel.study.scoring.stand_in import FftRole, Player, recognise
from fxmodel.vectors.symbol_corners import other_modes
from hdl_tb.dut.diagnosis import Result
from hdl_tb.dut.judge import NO_USUAL_FAULT, UNKNOWN, early_valid, lags_with, likeliest_lag
from hdl_tb.dut.subjects import FftSubject, SymbolSubject, settings_of


def _fitting(results: Sequence[Result], expected: Sequence[Ints], lags: Ints) -> Ints:
    for result, words in zip(results, expected, strict=True):
        lags = lags_with(result.outputs(-1)[:, : words.shape[1]], words, lags)
    return lags


def _suspects(subject: SymbolSubject, results: Sequence[Result]) -> Iterator[tuple[str, list[Ints]]]:
    cases = [result.test.case for result in results]
    right = [subject.expected(case)[:, :2] for case in cases]
    yield "the words are right, and out_first or out_last is not", right
    yield "the real and imaginary parts are swapped at the output; see packing", [w[:, ::-1] for w in right]
    for faults in zip(*(other_modes(settings_of(case), subject.blocks) for case in cases), strict=True):
        wrong = (replace(case, receiver=settings) for case, (_, settings) in zip(cases, faults, strict=True))
        yield faults[0][0], [subject.expected(subject.fed(case, subject.inputs(case))) for case in wrong]


def _signs(words: Ints) -> Ints:
    """Of the real parts, so that a few strong tones do not decide the lag."""
    return np.where(words[:, 0] == UNKNOWN, 0, np.sign(words[:, 0]))


def explain(subject: SymbolSubject, results: Sequence[Result], lags: Ints) -> tuple[int, str | None]:
    """The outputs to pass over, which is one of `lags`, and the fault if there is one."""
    right = [result.test.parts[-1].expected for result in results]
    if (found := _fitting(results, right, lags)).size:
        return int(found[0]), None
    if (found := _fitting(results, right, np.arange(subject.longest_latency + 1))).size:
        return int(lags[0]), early_valid(int(found[0]))
    fits = {
        about: int(found[0])
        for about, words in _suspects(subject, results)
        if (found := _fitting(results, words, lags)).size
    }
    if fits:
        return next(iter(fits.values())), "; or ".join(fits)
    lag = likeliest_lag(_signs(results[0].outputs(-1)), _signs(right[0]), lags)
    compared = [(r.outputs(-1)[lag : lag + len(w)], w) for r, w in zip(results, right, strict=True)]
    if any(len(given) < len(wanted) for given, wanted in compared):
        return lag, NO_USUAL_FAULT
    given, wanted = (np.concatenate(words) for words in zip(*compared, strict=True))
    wrong = (given != wanted) & (wanted != UNKNOWN)
    if (given[wrong] == UNKNOWN).any():
        return lag, "some outputs are X"
    if (np.abs(wanted[wrong]) >= highest(subject.out_bits)).all():
        return lag, "only outputs at the ends of the range are wrong"
    return lag, NO_USUAL_FAULT


def as_another_fft(subject: FftSubject, play: Player) -> str | None:
    """For a design that is an FFT, though not with our bits or not as its port map says."""
    try:
        fit = recognise(FftRole(subject.settings, subject.usual), subject.inputs(subject.main), play)[0]
    except InputError:
        return None
    assert fit.layout
    if fit.layout != subject.layout:
        return f'it gives {fit.layout}: set outputs = {fit.layout.outputs} and order = "{fit.layout.order}"'
    differences = [f"it gives {fit.convention}"] * (fit.convention != "X")
    if abs(off := np.log2(fit.gain) + subject.settings.fft.shift) > 0.05:
        differences.append(f"its output is {2**off:.3g} times that of the vectors")
    about = " and ".join(differences) or "its bits are not those of the vectors"
    return f"it is an FFT, but {about}; simulate --dut gives what it costs in bit rate"
