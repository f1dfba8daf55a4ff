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
"""Stands for an output with an X in it, and for an expected one that may be anything."""
NO_USUAL_FAULT = "none of the usual faults fits"
STALE = (
    "the reset leaves old samples or other state in the design; set reset_clocks if it needs longer, "
    "or reset_clears = false or warm_up if that is meant"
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


def mismatch(expected: Ints, actual: Ints, labels: Sequence[str], whole: bool) -> str | None:
    """The first wrong output. There is a column for each label. Unless `whole`, `actual` may stop short."""
    count = min(len(expected), len(actual))
    for n, part in np.argwhere((actual[:count] != expected[:count]) & (expected[:count] != UNKNOWN))[:1]:
        where = ", ".join(filter(None, [f"sample {n}", labels[part]]))
        found = "X" if actual[n, part] == UNKNOWN else actual[n, part]
        return f"{where}: expected {expected[n, part]}, actual {found}"
    if whole and count < len(expected):
        return f"missing output: sample {count} never came"
    return None


def lags_with(outputs: Ints, expected: Ints, lags: Ints, first: int = 0) -> Ints:
    """Those at which the outputs are the expected ones, from word `first` on."""
    lags = lags[lags + len(expected) <= len(outputs)]
    # In growing steps, since nearly all lags fail on the first words.
    for places in np.split(np.arange(first, len(expected)), [_GLANCE, 16 * _GLANCE]):
        same = (outputs[lags[:, None] + places] == expected[places]) | (expected[places] == UNKNOWN)
        lags = lags[same.all(axis=tuple(range(1, same.ndim)))]
    return lags


def early_valid(lag: int) -> str:
    about = f"out_valid is early: the right outputs come {lag} valid outputs late"
    return f"{about}; if that is meant, set late = {lag}"


@dataclass(frozen=True, eq=False)
class Record:
    """Of a TEQ."""

    case: GoldenCase
    outputs: Ints


def _fitting_lags(records: Sequence[Record], variant: Variant, lags: Ints, settled: bool = False) -> Ints:
    for count in (_GLANCE, None):
        for record in records:
            teq, inputs = record.case.teq, record.case.streams["teq_in"][:count]
            lags = lags_with(
                record.outputs, outputs_of(teq, inputs, variant), lags, settled * (teq.taps + _FLUSHED)
            )
            if not lags.size:
                return lags
    return lags


def likeliest_lag(outputs: Ints, expected: Ints, lags: Ints) -> int:
    actual, wanted = (np.where(words == UNKNOWN, 0.0, words) for words in (outputs, expected))
    reach = wanted.size + lags[-1]
    return int(lags[np.abs(np.correlate(np.pad(actual, (0, reach))[:reach], wanted))[lags].argmax()])


def _wrong_limits(records: Sequence[Record], lag: int) -> str | None:
    for record in records:
        expected, actual = record.case.streams["teq_out"], record.outputs[lag:]
        inside = np.abs(expected) < highest(record.case.teq.out.bits)
        if actual.size < expected.size or (actual[: expected.size] != expected)[inside].any():
            return None
    return "only outputs at the ends of the range are wrong"


def _wrong_taps(records: Sequence[Record], lag: int, right: Variant) -> str | None:
    """Fits coefficients to the outputs, and names them if they then give every one."""
    teq = records[0].case.teq
    own = [record for record in records if record.case.teq == teq]
    rows, outputs = [], []
    for record in own:
        inputs = record.case.streams["teq_in"]
        actual = record.outputs[lag : lag + inputs.size]
        inside = np.flatnonzero((np.abs(actual) < highest(teq.out.bits)) | right.exact)[:_FITTED]
        rows.append(delay_line(inputs, teq.taps)[inside])
        outputs.append(actual[inside] * (1.0 if right.exact else 2.0**teq.shift))
    taps = np.rint(np.linalg.lstsq(np.vstack(rows), np.concatenate(outputs), rcond=None)[0])
    if taps.min() < lowest(teq.coef_bits) or taps.max() > highest(teq.coef_bits):
        return None
    fitted = replace(teq, coefficients=tuple(map(int, taps)), symmetric=False)
    for record in own:
        if not lags_with(
            record.outputs, outputs_of(fitted, record.case.streams["teq_in"], right), np.array([lag])
        ).size:
            return None
    wrong = [
        f"w[{j}] is {found}, where the vectors have {wanted}"
        for j, (found, wanted) in enumerate(zip(fitted.coefficients, teq.coefficients, strict=True))
        if found != wanted
    ]
    return f"other coefficients: {'; '.join(wrong[:4])}{'; and more' * (len(wrong) > 4)}" if wrong else None


def explain(records: Sequence[Record], lags: Ints, right: Variant) -> tuple[int, str | None]:
    """The outputs to pass over, which is one of `lags`, and the fault if there is one.

    The first record should be of the liveliest case.
    """
    if (found := _fitting_lags(records, right, lags)).size:
        return int(found[0]), None
    if (found := _fitting_lags(records, right, np.arange(LONGEST_LATENCY + 1))).size:
        return int(lags[0]), early_valid(int(found[0]))
    if (
        max(record.outputs.size for record in records) > 2 * _GLANCE + LONGEST_LATENCY
        and (found := _fitting_lags(records, right, lags, settled=True)).size
    ):
        return int(found[0]), STALE
    for together in (1, 2):
        fits: dict[str, int] = {}
        for about, variant in suspects(records[0].case.teq, right, together):
            if about not in fits and (found := _fitting_lags(records, variant, lags)).size:
                fits[about] = int(found[0])
        if fits:
            return next(iter(fits.values())), "; or ".join(fits)
    lag = likeliest_lag(records[0].outputs, records[0].case.streams["teq_out"], lags)
    if any((record.outputs[LONGEST_LATENCY:] == UNKNOWN).any() for record in records):
        return lag, "some outputs are X"
    limits = None if right.exact else _wrong_limits(records, lag)
    return lag, limits or _wrong_taps(records, lag, right) or NO_USUAL_FAULT
