"""The usual ways in which a TEQ goes wrong, each as a model of what it would give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any, Literal

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.fixed.formats import MAX_SUM_BITS, Overflow, Rounding
from fxmodel.fixed.round_limit import round_limit
from fxmodel.fixed.settings import TeqSettings


@dataclass(frozen=True)
class Variant:
    """The default is the right TEQ."""

    exact: bool = False
    """The output is the sum itself."""
    rounding: Rounding | None = None
    overflow: Overflow | None = None
    more_shift: int = 0
    order: Literal["right", "reversed", "centre-out"] = "right"
    unsigned_samples: Literal["no", "input", "pre-adder"] = "no"
    unsigned_taps: bool = False
    folded: bool = False
    short_pre_adder: bool = False
    product_bits: int = MAX_SUM_BITS
    """An unsigned operand's error shows only as far as the words that follow hold it."""
    sum_bits: int = MAX_SUM_BITS


Fault = tuple[str, list[dict[str, Any]]]
"""Its description, and the changes to `Variant` that it may stand for."""


def _wrapped(values: Ints, bits: int) -> Ints:
    spare = 64 - min(bits, MAX_SUM_BITS)
    return np.asarray(values << spare >> spare)


def delay_line(inputs: Ints, taps: int) -> Ints:
    """[sample, tap]"""
    return np.lib.stride_tricks.sliding_window_view(np.pad(inputs, (taps - 1, 0)), taps)[:, ::-1]


def outputs_of(teq: TeqSettings, inputs: Ints, variant: Variant) -> Ints:
    taps = np.array(teq.coefficients[:: -1 if variant.order == "reversed" else 1])
    if variant.order == "centre-out":
        taps = np.array(teq.with_stored(teq.stored_coefficients[::-1]).coefficients)
    taps &= (1 << teq.coef_bits) - 1 if variant.unsigned_taps else -1
    x = inputs & (1 << teq.in_bits) - 1 if variant.unsigned_samples == "input" else inputs
    operands = delay_line(x, teq.taps)
    if variant.unsigned_samples == "pre-adder" or variant.short_pre_adder or variant.folded:
        pairs = teq.taps // 2
        folded = (operands + operands[:, ::-1])[:, :pairs]
        folded &= (2 << teq.in_bits) - 1 if variant.unsigned_samples == "pre-adder" else -1
        folded = _wrapped(folded, teq.in_bits) if variant.short_pre_adder else folded
        operands = np.hstack([folded, operands[:, pairs : teq.taps - pairs]])
    sums = _wrapped(
        _wrapped(operands * taps[: operands.shape[1]], variant.product_bits).sum(axis=1), variant.sum_bits
    )
    if variant.exact:
        return sums
    node = replace(
        teq.out, rounding=variant.rounding or teq.out.rounding, overflow=variant.overflow or teq.out.overflow
    )
    return round_limit(sums, min(teq.shift + variant.more_shift, MAX_SUM_BITS - 1), node)[0]


def _unsigned(teq: TeqSettings) -> list[dict[str, Any]]:
    natural = teq.in_bits + teq.coef_bits
    products = (MAX_SUM_BITS, natural, natural + 1)
    sums = (MAX_SUM_BITS, *range(natural, teq.sum_bits + 9), 32, 40, 48)
    samples = ("no", "input", "pre-adder") if teq.symmetric else ("no", "input")
    return [
        {"unsigned_samples": sample, "unsigned_taps": tap, "product_bits": product_bits, "sum_bits": sum_bits}
        for sample, tap, product_bits, sum_bits in product(
            samples, (False, True), products, dict.fromkeys(sums)
        )
        if tap or sample != "no"
    ]


def _faults(teq: TeqSettings, right: Variant) -> Iterator[Fault]:
    if right.exact:
        yield "the output is rounded as the vectors are: leave out full_precision", [{"exact": False}]
    else:
        yield "the output is the exact sum: if that is meant, set full_precision = true", [{"exact": True}]
    rounding, overflow = teq.out.rounding, teq.out.overflow
    for mode in Rounding:
        if mode is not rounding:
            yield f"another rounding mode: {mode}, where the vectors have {rounding}", [{"rounding": mode}]
    other = Overflow.WRAP if overflow is Overflow.SATURATE else Overflow.SATURATE
    yield f"{other} on overflow, where the vectors {overflow}", [{"overflow": other}]
    for more in (1, -1, 2, -2):
        if teq.shift + more >= 0:
            off = "one" if abs(more) == 1 else "two"
            yield (
                f"a shift off by {off}: {teq.shift + more}, where the vectors have {teq.shift}",
                [{"more_shift": more}],
            )
    if teq.symmetric:
        yield "reversed taps: the stored half runs from the centre outward", [{"order": "centre-out"}]
    else:
        yield "reversed taps: coefficient 0 meets the oldest sample", [{"order": "reversed"}]
    for bits in range(min(teq.in_bits, teq.sum_bits - 1), teq.sum_bits):
        about = f"a sum that wraps: any input fits in {teq.sum_bits} bits"
        yield f"{about}, and the design's is too short at {bits}", [{"sum_bits": bits}]
    natural = teq.in_bits + teq.coef_bits
    for bits in range(teq.in_bits, natural):
        about = f"a product that wraps: any fits in {natural} bits, and the design's is too short at {bits}"
        yield about, [{"product_bits": bits}]
    if teq.symmetric:
        about = f"a pre-adder that wraps: the sum of two samples needs {teq.in_bits + 1} bits"
        yield about, [{"short_pre_adder": True}]
        about = f"a product that wraps: behind a pre-adder, the most negative codes need {natural + 1} bits"
        yield about, [{"folded": True, "product_bits": natural}]
    yield "an unsigned operand: one is enough to make a whole Verilog expression unsigned", _unsigned(teq)


def suspects(teq: TeqSettings, right: Variant, together: int) -> Iterator[tuple[str, Variant]]:
    """Each set of this many faults."""
    for faults in combinations(_faults(teq, right), together):
        for changes in product(*(ways for _, ways in faults)):
            merged = {key: value for change in changes for key, value in change.items()}
            if len(merged) == sum(map(len, changes)):
                yield "; and ".join(about for about, _ in faults), replace(right, **merged)
