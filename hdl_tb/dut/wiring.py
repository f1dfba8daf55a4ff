"""How a block's words lie on the ports of a user's design."""

from collections.abc import Iterator, Mapping

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.settings import FEQ_SHIFT_BITS
from hdl_tb.benches.plan import packed
from hdl_tb.bus.stream import Field
from hdl_tb.dut.port_map import PortMap
from hdl_tb.dut.subjects import Subject, settings_of
from hdl_tb.sim.simulator import Port

_IN_ROLES = ("in_data", "in_re", "in_im", "in_first", "in_last", "in_index")


class Wiring:
    def __init__(self, dut: PortMap, subject: Subject, ports: Mapping[str, Port]) -> None:
        self._dut, self._subject, self._names = dut, subject, dut.ports.by_role
        self._bits = {role: ports[name].bits for role, name in self._names.items() if name in ports}
        self.in_roles = [role for role in _IN_ROLES if role in self._names]
        roomy = dut.block == "fft" and self._bits.get("in_data", 0) >= 2 * subject.in_bits
        self._packs_input = dut.block == "feq" or dut.input == "complex" or (dut.input == "auto" and roomy)

    @property
    def word_bits(self) -> dict[str, int]:
        """Of one part, on each input that carries data."""
        main = self._subject.main
        bits = dict.fromkeys(_IN_ROLES[:3], self._subject.in_bits) | {"coef_data": main.teq.coef_bits}
        if self._dut.ports.table_write:
            bits |= dict.fromkeys(("table_data", "table_re", "table_im"), settings_of(main).feq.coef_bits)
        return {role: count for role, count in bits.items() if role in self._names}

    def needed_bits(self, out_bits: int) -> dict[str, int]:
        subject, needed = self._subject, self.word_bits
        if "in_data" in needed:
            needed["in_data"] *= 1 + self._packs_input
        if "table_data" in needed:
            needed["table_data"] = 2 * needed["table_data"] + FEQ_SHIFT_BITS
        if self._dut.ports.table_write:
            shifts = settings_of(subject.main).feq.shifts
            needed |= {"table_addr": (len(shifts) - 1).bit_length(), "table_shift": max(shifts).bit_length()}
        outputs = {"out_data": out_bits * len(subject.outward), "out_re": out_bits, "out_im": out_bits}
        return needed | outputs | {"in_index": (subject.symbol - 1).bit_length()}

    @property
    def fields(self) -> list[Field]:
        names, bits = self._names, self._bits
        if "out_re" in names:
            parts = [(names[role], 0, bits[role]) for role in ("out_re", "out_im")]
        else:
            width = bits["out_data"] // (count := len(self._subject.outward))
            parts = [(names["out_data"], part * width, width) for part in range(count)][:: self._part_step]
        labels = ("real part", "imaginary part") if parts[1:] else ("",)
        marks = [Field(role, names[role], 0, 1, False) for role in ("out_first", "out_last") if role in names]
        return [Field(label, *part, True) for label, part in zip(labels, parts, strict=True)] + marks

    @property
    def _part_step(self) -> int:
        return 1 if self._dut.packing == "re-low" else -1

    def words(self, inputs: Ints) -> list[int]:
        """One number for each row, which holds the ports of `in_roles` from its low end."""
        re, im = np.pad(inputs, ((0, 0), (0, 1))).T[:2]
        place = np.arange(len(inputs)) % self._subject.symbol
        columns = {"in_data": re, "in_re": re, "in_im": im, "in_index": place}
        columns |= {"in_first": 1 * (place == 0), "in_last": 1 * (place == self._subject.symbol - 1)}
        parts = [(columns[role], self._bits[role]) for role in self.in_roles]
        if self._packs_input and "in_data" in self._names:
            (low, high), bits = (re, im)[:: self._part_step], self._bits["in_data"]
            parts[:1] = (low, bits // 2), (high, bits - bits // 2)
        return packed(*parts)

    def taps(self, case: GoldenCase) -> tuple[int, ...]:
        """Those that are written."""
        teq, load = case.teq, self._dut.load
        if load == "pairs" and teq.symmetric:
            return teq.coefficients[: teq.taps // 2]
        narrow = load == "auto" and self.tap_places < teq.taps
        return teq.stored_coefficients if load == "half" or narrow else teq.coefficients

    @property
    def tap_places(self) -> int:
        return 1 << self._bits.get("coef_addr", 16)

    def loads(self, case: GoldenCase) -> Iterator[dict[str, int]]:
        """What each role gets, for each write after a reset."""
        if self._dut.ports.table_write:
            feq = settings_of(case).feq
            re, im, shifts = np.array([feq.real, feq.imag, feq.shifts])
            low, high = (re, im)[:: self._part_step]
            entries = packed((low, feq.coef_bits), (high, feq.coef_bits), (shifts, FEQ_SHIFT_BITS))
            roles = ("table_addr", "table_data", "table_re", "table_im", "table_shift")
            for values in zip(range(shifts.size), entries, feq.real, feq.imag, feq.shifts, strict=True):
                yield {"table_write": 1, **dict(zip(roles, values, strict=True))}
        if self._dut.ports.coef_write:
            for address, tap in list(enumerate(self.taps(case)))[
                :: 1 if self._dut.load_order == "forward" else -1
            ]:
                yield {"coef_write": 1, "coef_addr": address, "coef_data": tap}
            yield {"coef_commit": 1}
