"""A user's recording as ADC codes, and through the receiver."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError, warn
from fxmodel.files.capture import read_samples
from fxmodel.files.table import Table
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import highest, lowest
from fxmodel.fixed.receiver import Receiver, Traces
from fxmodel.fixed.settings import AdcSettings, ReceiverSettings
from fxmodel.scenario.schema import Scenario

# From this many samples, a pattern in the codes is no accident.
_ENOUGH = 256


def _codes(block: Table, scenario: Scenario) -> Ints:
    capture, bits, values = scenario.capture, scenario.bits.adc, block.values[:, 0]
    if capture.full_scale:
        return Adc(AdcSettings(2 ** (bits - 1) / capture.full_scale, scenario.node("adc"))).process(values)
    codes = values / 2**capture.shift + capture.offset_binary * lowest(bits)
    for wrong, cause in (
        (values != np.rint(values), "is no whole code; for volts or fractions, set capture.full_scale"),
        (codes != np.rint(codes), f"uses the low bits that capture.shift = {capture.shift} would drop"),
        (
            (codes < lowest(bits)) | (codes > highest(bits)),
            f"does not fit the {bits}-bit ADC; check bits.adc, capture.shift and capture.offset_binary",
        ),
    ):
        for row in np.flatnonzero(wrong)[:1]:
            raise InputError(f"{block.where(row)}: {values[row]:.10g} {cause}")
    return np.asarray(codes, np.int64)


def capture_codes(scenario: Scenario, path: Path) -> Iterator[Ints]:
    capture, rate = scenario.capture, scenario.link.resolved.adc_rate
    bits = scenario.bits.adc + capture.shift
    for block in read_samples(path, rate, bits, capture.raw_type, capture.offset_binary, capture.column):
        yield _codes(block, scenario)


def capture_traces(scenario: Scenario, path: Path, settings: ReceiverSettings) -> Iterator[Traces]:
    """A block at a time."""
    capture, link, receiver = scenario.capture, scenario.link.resolved, Receiver(settings)
    count, any_bit, negative = 0, 0, False
    for codes in capture_codes(scenario, path):
        any_bit, negative = any_bit | int(np.bitwise_or.reduce(codes)), negative or bool((codes < 0).any())
        yield receiver.process(codes[max(capture.skip - count, 0) :])
        count += codes.size
    if count < (
        least := capture.skip + (settings.prefix.delay + link.fft_size + link.prefix) * link.oversampling
    ):
        raise InputError(f"{path}: holds {count} samples, and one whole symbol needs {least}")
    if count >= _ENOUGH and any_bit and not negative:
        warn(f"{path}: no sample is negative; check bits.adc, and capture.offset_binary for unsigned codes")
    elif count >= _ENOUGH and any_bit and not any_bit & 1:
        warn(f"{path}: the lowest bit is always 0; for left-justified codes, set capture.shift")
