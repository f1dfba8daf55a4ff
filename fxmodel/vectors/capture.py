"""A user's recording as ADC codes, and through the receiver."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError, warn
from fxmodel.files.read.capture import read_samples
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.headings import is_no_voltage, volts_of
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import Node, highest, lowest
from fxmodel.fixed.receiver import Receiver, Traces
from fxmodel.fixed.settings import AdcSettings, ReceiverSettings
from fxmodel.scenario.profiles import Profile
from fxmodel.scenario.receiver_sections import Capture
from fxmodel.vectors.capture_levels import Levels


def _volts(block: Table, full_scale: float | None) -> float:
    """The volts in one unit of the column, or 1 if it states no unit."""
    heading = "".join(block.names)
    # Above a single column may stand a title, such as "tone at -6 dB".
    if is_no_voltage(re.sub(r"(?i)[0-9] ?db\w*", "", heading)):
        raise block.error(f"{heading!r} is no heading for samples, which are codes or volts")
    if volts_of(heading) and not full_scale:
        raise block.error(f"{heading!r} is a voltage; set capture.full_scale, in volts")
    return volts_of(heading) or 1.0


def _codes(block: Table, capture: Capture, node: Node, levels: Levels) -> Ints:
    values, bits = block.values[:, 0] * _volts(block, capture.full_scale), node.bits
    if capture.full_scale:
        adc = Adc(AdcSettings(2 ** (bits - 1) / capture.full_scale, node))
        converted = adc.process(values)
        levels.beyond += adc.overflows
        return converted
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
            raise block.error(f"{values[row]:.10g} {cause}", row)
    return np.asarray(codes, np.int64)


def capture_codes(path: Path, capture: Capture, rate: float, adc: Node) -> Iterator[Ints]:
    bits, levels = adc.bits + capture.shift, Levels(adc.bits)
    for block in read_samples(path, rate, bits, capture.raw_type, capture.offset_binary, capture.column):
        levels.add(codes := _codes(block, capture, adc, levels))
        yield codes
    for doubt in levels.doubts(scaled=bool(capture.full_scale)):
        warn(f"{path}: {doubt}")


def capture_traces(
    path: Path, capture: Capture, link: Profile, settings: ReceiverSettings
) -> Iterator[Traces]:
    """A block at a time."""
    receiver, count = Receiver(settings), 0
    for codes in capture_codes(path, capture, link.adc_rate, settings.adc.out):
        yield receiver.process(codes[max(capture.skip - count, 0) :])
        count += codes.size
    if count < (least := capture.skip + (settings.prefix.delay + link.period) * link.oversampling):
        raise InputError(f"{path}: holds {count} samples, and one whole symbol needs {least}")


def capture_samples(path: Path, capture: Capture, rate: float, adc: Node, most: int) -> Reals:
    """The first samples of a recording, in its own units, whatever those are."""
    blocks, count = [np.zeros(0)], 0
    for block in read_samples(
        path, rate, adc.bits + capture.shift, capture.raw_type, capture.offset_binary, capture.column
    ):
        blocks.append(block.values[:, 0] * _volts(block, full_scale=1))
        if (count := count + blocks[-1].size) >= most:
            break
    return np.concatenate(blocks)
