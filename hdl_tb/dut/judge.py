"""What a design's recorded outputs say: whether they are right, their latency, and the likely fault."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden import GoldenCase
from hdl_tb.dut.bench import LONGEST_LATENCY
from hdl_tb.dut.faults import Variant, outputs_of, suspects

UNKNOWN = np.iinfo(np.int64).min
"""Stands for an output with an X in it."""
STALE = "the reset leaves old samples in the design; if that is meant, set reset_clears = false"
# Suspects are many, and nearly all fail on the first samples.
_GLANCE = 128
# What a design held before its reset has left this many outputs behind its last tap.
_FLUSHED = 16


@dataclass(frozen=True, eq=False)
class Record:
    case: GoldenCase
    outputs: Ints

    def mismatch(self, lag: int) -> str | None:
        expected = self.case.streams["teq_out"]
        actual = self.outputs[lag : lag + expected.size]
        for n in np.flatnonzero(actual != expected[: actual.size])[:1]:
            return f"sample {n}: expected {expected[n]}, actual {'X' if actual[n] == UNKNOWN else actual[n]}"
        if (n := actual.size) < expected.size:
            return f"missing output: sample {n}, expected {expected[n]}, never came"
        return None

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


def explain(records: Sequence[Record], marked: bool) -> tuple[int, str | None]:
    """The outputs to pass over, and the fault if there is one. A design that is `marked` has out_valid.

    The first record should be of the liveliest case.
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
    unknown = any((record.outputs[LONGEST_LATENCY:] == UNKNOWN).any() for record in records)
    cause = "some outputs are X" if unknown else "none of the usual faults fits"
    return _likeliest_lag(
        records[0], lags
    ), f"{cause}; check that the coefficients and widths are the vectors'"
