"""What a design's recorded outputs say: whether they are right, their latency, and the likely fault."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.formats import highest, lowest
from hdl_tb.drivers.dut import LONGEST_LATENCY
from hdl_tb.dut.faults import Variant, delay_line, outputs_of, suspects

UNKNOWN = np.iinfo(np.int64).min
"""Stands for an output with an X in it."""
STALE = (
    "the reset leaves old samples or other state in the design; set reset_clocks if it needs longer, "
    "or reset_clears = false if that is meant"
)
# Suspects are many, and nearly all fail on the first samples.
_GLANCE = 128
# What a design held before its reset has left this many outputs behind its last tap.
_FLUSHED = 16
_FITTED = 4096


def words_of(outputs: Sequence[int | None]) -> Ints:
    """A word too wide for 64 bits is wrong, and so is the nearest that fits."""
    return np.array(
        [UNKNOWN if y is None else max(min(y, -1 - UNKNOWN), UNKNOWN + 1) for y in outputs], np.int64
    )


def mismatch(expected: Ints, actual: Ints, whole: bool) -> str | None:
    """The first wrong output. Unless it must be `whole`, `actual` may stop short."""
    count = min(expected.size, actual.size)
    for n in np.flatnonzero(actual[:count] != expected[:count])[:1]:
        return f"sample {n}: expected {expected[n]}, actual {'X' if actual[n] == UNKNOWN else actual[n]}"
    if whole and count < expected.size:
        return f"missing output: sample {count}, expected {expected[count]}, never came"
    return None


@dataclass(frozen=True, eq=False)
class Record:
    case: GoldenCase
    outputs: Ints

    def lags_with(self, expected: Ints, lags: Ints, first: int = 0) -> Ints:
        """Those at which the outputs equal these, from sample `first` on."""
        lags = lags[lags + expected.size <= self.outputs.size]
        places = np.arange(first, expected.size)
        for part in places[:_GLANCE], places[_GLANCE:]:
            lags = lags[(self.outputs[lags[:, None] + part] == expected[part]).all(axis=1)]
        return lags


def _fitting_lags(records: Sequence[Record], variant: Variant, lags: Ints, settled: bool = False) -> Ints:
    for count in (_GLANCE, None):
        for record in records:
            teq, inputs = record.case.teq, record.case.streams["teq_in"][:count]
            lags = record.lags_with(outputs_of(teq, inputs, variant), lags, settled * (teq.taps + _FLUSHED))
            if not lags.size:
                return lags
    return lags


def _likeliest_lag(record: Record, lags: Ints) -> int:
    expected = record.case.streams["teq_out"].astype(np.float64)
    actual = np.pad(np.where(record.outputs == UNKNOWN, 0, record.outputs), (0, expected.size + lags.size))
    return int(np.abs(np.correlate(actual[: expected.size + lags.size - 1], expected)).argmax())


def _wrong_limits(records: Sequence[Record], lag: int) -> str | None:
    for record in records:
        expected, actual = record.case.streams["teq_out"], record.outputs[lag:]
        inside = np.abs(expected) < highest(record.case.teq.out.bits)
        if actual.size < expected.size or (actual[: expected.size] != expected)[inside].any():
            return None
    return "only outputs at the ends of the range are wrong"


def _wrong_taps(records: Sequence[Record], lag: int) -> str | None:
    """Fits coefficients to the outputs, and names them if they then give every one."""
    teq = records[0].case.teq
    own = [record for record in records if record.case.teq == teq]
    rows, outputs = [], []
    for record in own:
        inputs = record.case.streams["teq_in"]
        actual = record.outputs[lag : lag + inputs.size]
        inside = np.flatnonzero(np.abs(actual) < highest(teq.out.bits))[:_FITTED]
        rows.append(delay_line(inputs, teq.taps)[inside])
        outputs.append(actual[inside] * 2.0**teq.shift)
    taps = np.rint(np.linalg.lstsq(np.vstack(rows), np.concatenate(outputs), rcond=None)[0])
    if taps.min() < lowest(teq.coef_bits) or taps.max() > highest(teq.coef_bits):
        return None
    fitted = replace(teq, coefficients=tuple(map(int, taps)), symmetric=False)
    for record in own:
        if not record.lags_with(
            outputs_of(fitted, record.case.streams["teq_in"], Variant()), np.array([lag])
        ).size:
            return None
    wrong = [
        f"w[{j}] is {found}, where the vectors have {wanted}"
        for j, (found, wanted) in enumerate(zip(fitted.coefficients, teq.coefficients, strict=True))
        if found != wanted
    ]
    return f"other coefficients: {'; '.join(wrong[:4])}{'; and more' * (len(wrong) > 4)}" if wrong else None


def explain(records: Sequence[Record], marked: bool) -> tuple[int, str | None]:
    """The outputs to pass over, and the fault if there is one.

    A design that is `marked` has both valid ports. The first record should be of the liveliest case.
    """
    any_lag = np.arange(LONGEST_LATENCY + 1)
    lags = any_lag[:1] if marked else any_lag
    if (found := _fitting_lags(records, Variant(), lags)).size:
        return int(found[0]), None
    if (found := _fitting_lags(records, Variant(), any_lag)).size:
        return 0, f"out_valid is early: the right outputs come {found[0]} valid outputs late"
    if (
        records[0].outputs.size > 2 * _GLANCE + LONGEST_LATENCY
        and (found := _fitting_lags(records, Variant(), lags, settled=True)).size
    ):
        return int(found[0]), STALE
    for together in (1, 2):
        fits: dict[str, int] = {}
        for about, variant in suspects(records[0].case.teq, together):
            if about not in fits and (found := _fitting_lags(records, variant, lags)).size:
                fits[about] = int(found[0])
        if fits:
            return next(iter(fits.values())), "; or ".join(fits)
    lag = _likeliest_lag(records[0], lags)
    if any((record.outputs[LONGEST_LATENCY:] == UNKNOWN).any() for record in records):
        return lag, "some outputs are X"
    return lag, _wrong_limits(records, lag) or _wrong_taps(records, lag) or "none of the usual faults fits"
