"""The kinds of block that a user's design may be: what goes in, what must come out, and their corners."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.feq import Feq
from fxmodel.fixed.fft import Fft
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.settings import ReceiverSettings, TeqSettings, feq_shift_range
from fxmodel.study.scoring.recognition import Layout, layouts
from fxmodel.vectors import symbol_corners as corners
from fxmodel.vectors.teq_corners import mixed_cases, probe_cases
from hdl_tb.drivers.dut import LONGEST_LATENCY, Framing
from hdl_tb.dut.faults import Variant, outputs_of
from hdl_tb.dut.judge import UNKNOWN
from hdl_tb.dut.port_map import PortMap

SHIFTS_CASE = "probe_shifts"


class Subject(ABC):
    """Inputs and outputs have a row for each word, with a column for each of its parts."""

    inward: ClassVar[tuple[str, ...]]
    outward: ClassVar[tuple[str, ...]]
    """A case's streams."""
    in_bits: int
    out_bits: int
    framing = Framing()
    symbol = 1
    """The inputs of one symbol."""
    memory = 0
    """The inputs before an output on which it depends, apart from those of its symbol."""
    longest_latency = LONGEST_LATENCY
    """In inputs. This many zeros follow a test, for a pipeline that moves only when it is fed."""

    def __init__(self, dut: PortMap, main: GoldenCase) -> None:
        self.dut, self.main = dut, main

    @abstractmethod
    def _computed(self, case: GoldenCase, inputs: Ints) -> Ints:
        """The outward streams, side by side."""

    @abstractmethod
    def _hardware(self, case: GoldenCase) -> object:
        """Equal for two cases if one design can run both."""

    @abstractmethod
    def probes(self, cases: Sequence[GoldenCase]) -> tuple[list[GoldenCase], list[GoldenCase]]:
        """More cases that run steadily, and mixes of all their corners for the stresses."""

    def inputs(self, case: GoldenCase) -> Ints:
        return np.stack([case.stream(name) for name in self.inward], axis=1)

    def expected(self, case: GoldenCase) -> Ints:
        """UNKNOWN stands for a word that may be anything."""
        return np.stack([case.stream(name) for name in self.outward], axis=1)

    def fed(self, case: GoldenCase, inputs: Ints, name: str | None = None) -> GoldenCase:
        """A case with the same settings and other inputs."""
        inputs = inputs.reshape(-1, len(self.inward))
        words = [*inputs.T, *self._computed(case, inputs).reshape(-1, len(self.outward)).T]
        streams = dict(zip(self.inward + self.outward, words, strict=True))
        return replace(case, name=name or case.name, streams=streams)

    def fitting(self, cases: Sequence[GoldenCase]) -> list[GoldenCase]:
        """Those that the design can run, as it must run them."""
        own = self._hardware(self.main)
        return [case for case in cases if not case.adapts and self._hardware(case) == own]

    def _teq_hardware(self, teq: TeqSettings) -> TeqSettings:
        stored = list(teq.stored_coefficients)
        loaded = len(stored) - (teq.taps % 2 if self.dut.load == "pairs" else 0)
        return teq.with_stored([0] * loaded + stored[loaded:]) if self.dut.ports.coef_data else teq


class TeqSubject(Subject):
    inward, outward = ("teq_in",), ("teq_out",)

    def __init__(self, dut: PortMap, main: GoldenCase) -> None:
        super().__init__(dut, main)
        self.in_bits, self.memory, self.right = (
            main.teq.in_bits,
            main.teq.taps,
            Variant(exact=dut.full_precision),
        )
        self.out_bits = main.teq.in_bits if dut.full_precision else main.teq.out.bits

    def _computed(self, case: GoldenCase, inputs: Ints) -> Ints:
        return outputs_of(case.teq, inputs[:, 0], self.right)

    def _hardware(self, case: GoldenCase) -> object:
        return self._teq_hardware(case.teq)

    def probes(self, cases: Sequence[GoldenCase]) -> tuple[list[GoldenCase], list[GoldenCase]]:
        return list(probe_cases(self.main.teq)), list(mixed_cases(self.main.teq))

    def fitting(self, cases: Sequence[GoldenCase]) -> list[GoldenCase]:
        own = self.main.teq
        if self.dut.load == "pairs" and own.symmetric and own.taps % 2:
            centre = own.stored_coefficients[-1]
            alike = (case for case in cases if (case.teq.taps, case.teq.symmetric) == (own.taps, True))
            cases = [
                replace(c, teq=c.teq.with_stored([*c.teq.stored_coefficients[:-1], centre])) for c in alike
            ]
        elif not self.dut.full_precision:
            return super().fitting(cases)
        return [self.fed(case, self.inputs(case)) for case in super().fitting(cases)]


def settings_of(case: GoldenCase) -> ReceiverSettings:
    if not case.receiver:
        raise InputError(f"case {case.name} is for the TEQ alone")
    return case.receiver


class SymbolSubject(Subject):
    """A block that gives tones."""

    blocks: ClassVar[tuple[str, ...]]
    """Those of the receiver's that it holds."""

    def __init__(self, dut: PortMap, main: GoldenCase) -> None:
        super().__init__(dut, main)
        self.settings = settings = settings_of(main)
        self.size, self.rng = settings.fft.size, np.random.default_rng(0)
        self.in_bits = getattr(settings, self.blocks[0]).in_bits
        self.out_bits = getattr(settings, self.blocks[-1]).out.bits
        self.layout = Layout(self.size, self.size // 2, "natural", self.size // 2)
        if not self._takes(shifts := settings.feq.shifts):
            raise InputError(
                f"table_shifts must hold those of the vectors, from {min(shifts)} to {max(shifts)}"
            )

    def _takes(self, shifts: Sequence[int]) -> bool:
        low, high = self.shift_range
        return low <= min(shifts) and max(shifts) <= high

    @abstractmethod
    def tones(self, settings: ReceiverSettings, inputs: Ints) -> Ints:
        """[symbols, size/2, 2]"""

    def _computed(self, case: GoldenCase, inputs: Ints) -> Ints:
        return self.tones(settings_of(case), inputs)

    def _hardware(self, case: GoldenCase) -> object:
        if not (case.receiver and self._takes(case.receiver.feq.shifts)):
            return None
        feq, blank = case.receiver.feq, (0,) * (case.receiver.fft.size // 2)
        parts: dict[str, Any] = vars(case.receiver) | {
            "teq": (self._teq_hardware(case.teq), case.receiver.prefix)
        }
        parts |= (
            {"feq": replace(feq, real=blank, imag=blank, shifts=blank)} if self.dut.ports.table_write else {}
        )
        return [parts[name] for name in self.blocks]

    def expected(self, case: GoldenCase) -> Ints:
        words = self.layout.spread(super().expected(case).reshape(-1, self.size // 2, 2), UNKNOWN)
        place, ports = np.arange(len(words)) % self.layout.slots, self.dut.ports
        marks = [place == 0] * bool(ports.out_first) + [place == self.layout.outputs - 1] * bool(
            ports.out_last
        )
        return np.column_stack([words, *marks])

    def _symbols(self, case: GoldenCase) -> Ints:
        """Its inputs, as [symbols, words, parts]."""
        inputs = self.inputs(case)[self.framing.lead :]
        return inputs[: len(inputs) - len(inputs) % self.symbol].reshape(-1, self.symbol, len(self.inward))

    def _stream(self, symbols: Ints) -> Ints:
        return np.pad(symbols.reshape(-1, len(self.inward)), ((self.framing.lead, 0), (0, 0)))

    def _own_corners(self, case: GoldenCase, cases: Sequence[GoldenCase]) -> Iterator[Ints]:
        yield self._symbols(self.main)[:1]

    def _mixed(self, case: GoldenCase, cases: Sequence[GoldenCase], name: str) -> GoldenCase:
        shape = self.symbol, len(self.inward)
        telling = corners.witnesses(
            lambda settings, symbols: self.tones(settings, self._stream(symbols)),
            settings_of(case),
            self.blocks,
            corners.random_symbols(self.in_bits, shape, self.rng),
        )
        pieces = [*self._own_corners(case, cases), telling, corners.extremes(self.in_bits, shape, self.rng)]
        return self.fed(case, self._stream(np.concatenate(pieces)), name)

    def probes(self, cases: Sequence[GoldenCase]) -> tuple[list[GoldenCase], list[GoldenCase]]:
        mixed = [self._mixed(self.main, cases, "probe_mixed")]
        if not self.dut.ports.table_write:
            return [], mixed
        loud = corners.loud_table(self.settings.feq, self.rng)
        tables = {"probe_loud": loud, SHIFTS_CASE: corners.with_every_shift(loud, *self.shift_range)}
        loaded = {
            name: replace(self.main, receiver=replace(self.settings, feq=feq)) for name, feq in tables.items()
        }
        return [self._mixed(case, cases, name) for name, case in loaded.items()], mixed

    @property
    def shift_range(self) -> tuple[int, int]:
        """Of the entries that the design's table must take."""
        least, most = feq_shift_range(self.settings.feq.in_bits, self.settings.feq.coef_bits)
        low, high = self.dut.table_shifts or (least, most)
        return max(low, least), min(high, most)


class FftSubject(SymbolSubject):
    inward, outward, blocks = ("fft_in",), ("fft_out_re", "fft_out_im"), ("fft",)

    def __init__(self, dut: PortMap, main: GoldenCase) -> None:
        super().__init__(dut, main)
        self.usual = list(layouts(self.size, gapless=not dut.ports.out_valid))
        self.stated = [
            layout
            for layout in self.usual
            if dut.outputs in (None, layout.outputs) and dut.order in (None, layout.order)
        ]
        if not self.stated:
            counts = " or ".join(
                sorted({str(each.outputs) for each in self.usual if dut.order in (None, each.order)})
            )
            raise InputError(
                f"outputs must be {counts} for this FFT of {self.size} points, not {dut.outputs}"
            )
        self.layout, self.symbol = self.stated[0], self.size
        self.longest_latency = 4 * self.size + LONGEST_LATENCY
        if dut.ports.out_valid:
            self.framing = Framing(0, self.size, self.layout.slots)

    def tones(self, settings: ReceiverSettings, inputs: Ints) -> Ints:
        whole = len(inputs) - len(inputs) % self.size
        return Fft(settings.fft).process(inputs[:whole].reshape(-1, self.size))

    def _own_corners(self, case: GoldenCase, cases: Sequence[GoldenCase]) -> Iterator[Ints]:
        yield from super()._own_corners(case, cases)
        yield from (self._symbols(other)[:1] for other in cases if other.kind == "twiddle_ties")


class FeqSubject(SymbolSubject):
    inward, outward, blocks = ("fft_out_re", "fft_out_im"), ("feq_out_re", "feq_out_im"), ("feq",)

    def __init__(self, dut: PortMap, main: GoldenCase) -> None:
        super().__init__(dut, main)
        self.symbol = self.size // 2
        self.longest_latency = self.size + LONGEST_LATENCY

    def tones(self, settings: ReceiverSettings, inputs: Ints) -> Ints:
        return Feq(settings.feq).process(inputs.reshape(-1, self.symbol, 2))

    def _own_corners(self, case: GoldenCase, cases: Sequence[GoldenCase]) -> Iterator[Ints]:
        yield from super()._own_corners(case, cases)
        yield corners.feq_edges(settings_of(case).feq, self.rng)


class ReceiverSubject(SymbolSubject):
    inward, outward, blocks = ("teq_in",), ("feq_out_re", "feq_out_im"), ("teq", "fft", "feq")

    def __init__(self, dut: PortMap, main: GoldenCase) -> None:
        super().__init__(dut, main)
        self.symbol = self.size + self.settings.prefix.prefix
        self.framing = Framing(self.settings.prefix.delay, self.symbol, self.size // 2)
        self.longest_latency = 4 * self.symbol + LONGEST_LATENCY

    def tones(self, settings: ReceiverSettings, inputs: Ints) -> Ints:
        return Receiver(settings).process(inputs[:, 0]).feq_out


SUBJECTS: dict[str, type[Subject]] = {
    "teq": TeqSubject,
    "fft": FftSubject,
    "feq": FeqSubject,
    "receiver": ReceiverSubject,
}
