"""The bit-accurate blocks behind the register map of `fxmodel_core`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.fixed.feq import Feq
from fxmodel.fixed.formats import Node, Overflow, Rounding, highest, lowest
from fxmodel.fixed.merry import Trajectory
from fxmodel.fixed.receiver import Receiver, Traces
from fxmodel.fixed.settings import (
    AdcSettings,
    FeqSettings,
    FftSettings,
    MerrySettings,
    PrefixSettings,
    ReceiverSettings,
    TeqSettings,
    teq_multipliers,
)
from fxmodel.hardware import core_driver as regs
from fxmodel.hardware.registers import Field, Register

_COUNTER = 1 << regs.SYMBOLS.fields["value"].bits
_BY_ADDRESS = {register.address: register for register in regs.REGISTERS}
_ARRAYS = [register for register in regs.REGISTERS if register.count > 1]
_MEASURES = ("ADC_PEAK", "TEQ_PEAK", "FFT_PEAK", "CLIPS", "OVERFLOWS")
# More than the pipeline holds.
_STALL_SYMBOLS = 5


class Outputs(NamedTuple):
    """What has left the core since it was last asked, and its pins."""

    tones: Ints
    """[n, 2]"""
    flags: Ints
    """For each tone, {tlast, tuser}."""
    messages: list[int]
    irq: int
    gain: int


def register_at(address: int) -> tuple[Register, int]:
    """And which of its words."""
    if address in _BY_ADDRESS:
        return _BY_ADDRESS[address], 0
    for register in _ARRAYS:
        if 0 <= address - register.address < 4 * register.count:
            return register, (address - register.address) // 4
    raise InputError(f"the core has no register at 0x{address:x}")


def _peak(words: Ints) -> int:
    return int((words ^ words >> 63).max(initial=0))


class Core:
    """It takes the Verilog's parameters. After any samples, it is in the state that the Verilog drains to."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self._built = built = {"compact": 0} | {
            name.lower(): int(value) for name, value in parameters.items()
        }
        terms, size = teq_multipliers(built["taps"], bool(built["symmetric"])), built["size"]
        self._words = {register.name: register.reset for register in regs.REGISTERS}
        for register in regs.REGISTERS:
            if register.name.startswith("BUILD"):
                self._words[register.name] = register.word(**{name: built[name] for name in register.fields})
        self._arrays = {
            name: np.zeros(count, np.int64)
            for name, count in (
                ("TEQ_COEF", terms),
                ("MERRY_REGISTER", terms * built["merry"]),
                ("TONES", size),
                ("SAMPLES", 2 * size),
            )
        }
        self._tables, self._history = np.zeros((2, 3, size // 2), np.int64), np.zeros(built["taps"], np.int64)
        self._receiver: Receiver | None = None
        self._waiting = self._timed = self._stopped = self._stale_table = False
        self._symbol = self._first_symbol = self._left = self._bank = 0
        self._left_core: list[Traces] = []
        self._messages: list[int] = []
        self.gain = self._gain_pins()
        self.samples = 0
        """Taken so far."""
        self.frame_start = 0
        """The sample at which the first symbol of the last commit began."""
        self.trajectories: list[Trajectory] = []
        """What MERRY has done since the last commit that set it going."""
        self.sink_stalled = False

    def _values(self, register: Register) -> list[int]:
        return register.values(self._words[register.name])

    def _gain_pins(self) -> int:
        mantissa, exponent = self._values(regs.GAIN)
        return exponent % 64 << 5 | mantissa

    def _node(self, bits: str, block: str) -> Node:
        overflow = Overflow.SATURATE if self._built[f"{block}_saturate"] else Overflow.WRAP
        return Node(self._built[bits], list(Rounding)[self._built[f"{block}_rounding"]], overflow)

    def _feq(self) -> FeqSettings:
        built, (real, imag, shifts) = self._built, self._tables[self._bank].tolist()
        out = self._node("out_bits", "feq")
        return FeqSettings(real, imag, shifts, built["feq_coef_bits"], built["fft_bits"], out)

    def _merry(self) -> MerrySettings:
        built, words, (exponent, gears) = self._built, self._words, self._values(regs.STEP)
        return MerrySettings(
            tuple(self._arrays["MERRY_REGISTER"].tolist()),
            built["merry_bits"],
            list(Rounding)[built["merry_rounding"]],
            exponent,
            (words["FLOOR_HIGH"] << 32 | words["FLOOR_LOW"]) % (1 << 2 * built["in_bits"] + 4),
            words["GEAR_START"],
            words["GEAR_SYMBOLS"],
            gears,
        )

    def _apply(self) -> None:
        built, words, size = self._built, self._words, self._built["size"]
        prefix, adapt, self._bank = self._values(regs.MODE)
        in_shift, schedule = self._values(regs.FFT_SCALING)
        stages = tuple(schedule >> stage & 1 for stage in range(size.bit_length() - 1))
        form = built["teq_coef_bits"], built["in_bits"], words["TEQ_SHIFT"], self._node("teq_bits", "teq")
        teq = TeqSettings((0,) * built["taps"], *form, bool(built["symmetric"]))
        fft = size, built["teq_bits"], in_shift, stages, built["twiddle_bits"], self._node("fft_bits", "fft")
        self._receiver = Receiver(
            ReceiverSettings(
                AdcSettings(1.0, Node(built["in_bits"])),
                teq.with_stored(self._arrays["TEQ_COEF"].tolist()),
                PrefixSettings(size, built["prefix"] * prefix, words["DELAY"]),
                FftSettings(*fft),
                self._feq(),
                self._merry() if built["merry"] and adapt and prefix else None,
            )
        )
        self._receiver.teq.continue_from(self._history)
        self.trajectories = [] if self._receiver.merry else self.trajectories
        self._waiting, self._stale_table, self.gain = False, False, self._gain_pins()
        self._first_symbol, self._left = self._symbol, words["DELAY"] + self.period
        self.frame_start = self.samples + words["DELAY"]

    @property
    def settings(self) -> ReceiverSettings:
        """Those in use. The delay is counted from the commit, and the ADC's gain is not the core's."""
        assert self._receiver
        return replace(self._receiver.settings, feq=self._feq())

    @property
    def period(self) -> int:
        assert self._receiver
        return self._receiver.settings.prefix.size + self._receiver.settings.prefix.prefix

    @property
    def symbol(self) -> int:
        """The number of the one that is coming in, without the wrap of the core's counter."""
        return self._symbol

    @property
    def irq(self) -> int:
        return int(bool(self._words["EVENTS"] & self._words["IRQ_ENABLE"]))

    def _until_end_of(self, number: int) -> int:
        return self._left + (number - self._symbol) % _COUNTER * self.period

    def _until_commit(self) -> int:
        return self._until_end_of(self._words["COMMIT_AFTER"] if self._timed else self._symbol)

    def until_event(self) -> int:
        """The samples after which the gain or the interrupt may next change."""
        if not self._receiver:
            raise InputError("the core takes no samples before its first commit")
        if self.sink_stalled:
            return _STALL_SYMBOLS * self.period
        until_alarm = self._until_end_of(self._words["ALARM"])
        return min(until_alarm, self._until_commit()) if self._waiting else until_alarm

    def _array(self, register: Register, index: int, count: int) -> Ints:
        if index + count > (words := self._arrays[register.name]).size:
            raise InputError(f"this core's {register.name} has only {words.size} words")
        return words[index : index + count]

    def read_many(self, address: int, count: int) -> Ints:
        register, index = register_at(address)
        if not register.readable:
            raise InputError(f"the register {register.name} cannot be read")
        if register.count > 1:
            return self._array(register, index, count) & 0xFFFFFFFF
        running = self._receiver is not None
        busy = self._waiting or (running and self._symbol == self._first_symbol)
        self._words["STATUS"] = regs.STATUS.word(running=running, busy=busy)
        return np.array([self._words[register.name]])

    def _command(self, word: int) -> None:
        commit, timed, record, clear = regs.COMMAND.values(word)
        self._stopped &= not record
        self._words |= dict.fromkeys(_MEASURES * clear, 0)
        if commit or timed:
            self._waiting, self._timed = True, bool(timed)
            if not self._receiver:
                self._apply()

    def write(self, address: int, word: int) -> None:
        (register, index), built = register_at(address), self._built

        def low(value: int, bits: str) -> int:
            return int(Field(0, built[bits], True).value_in(value))

        if not register.writable:
            raise InputError(f"the register {register.name} cannot be written")
        if register.kind == "stored":
            self._words[register.name] = word & register.mask
        elif register is regs.EVENTS:
            self._words["EVENTS"] &= ~word
        elif register is regs.COMMAND:
            self._command(word)
        elif register is regs.MESSAGE:
            self._messages.append(word & register.mask)
        elif register is regs.FEQ_WRITE:
            shift, tone, bank = register.values(word)
            parts = (low(self._words[name], "feq_coef_bits") for name in ("FEQ_REAL", "FEQ_IMAG"))
            self._tables[bank, :, tone % (built["size"] // 2)] = *parts, shift
            self._stale_table |= bank == self._bank
        elif register is regs.MERRY_REGISTER:
            self._array(register, index, 1)[0] = low(word, "merry_bits")
        elif not (self._receiver and self._receiver.merry):
            self._array(register, index, 1)[0] = low(word, "teq_coef_bits")

    def _measure(self, traces: Traces) -> None:
        words, codes, bits = self._words, traces.teq_in, self._built["in_bits"]
        for name, stream in (("ADC", codes), ("TEQ", traces.teq_out), ("FFT", traces.fft_out[..., 0])):
            words[f"{name}_PEAK"] = max(words[f"{name}_PEAK"], _peak(stream))
        clips = np.count_nonzero((codes == lowest(bits)) | (codes == highest(bits)))
        words["CLIPS"] = min(words["CLIPS"] + int(clips), regs.CLIPS.mask)
        flags = traces.teq_overflow, traces.fft_overflow, traces.feq_overflow
        counts = zip(regs.OVERFLOWS.fields, self._values(regs.OVERFLOWS), flags, strict=True)
        words["OVERFLOWS"] = regs.OVERFLOWS.word(
            **{name: min(count + int(np.count_nonzero(new)), 255) for name, count, new in counts}
        )

    def _note_updates(self, path: Trajectory, count: int) -> None:
        if count > 0:
            path = Trajectory(*(column[:count] for column in vars(path).values()))
            self.trajectories.append(path)
            self._arrays["MERRY_REGISTER"][:] = path.registers[-1]
            self._arrays["TEQ_COEF"][:] = path.coefficients[-1]
            self._words["EVENTS"] |= regs.EVENTS.word(excursion=bool(path.excursions.any()))

    def _run(self, codes: Ints) -> None:
        """No further than the next event."""
        assert self._receiver
        commits = self._waiting and codes.size == self._until_commit()
        rings = codes.size == self._until_end_of(self._words["ALARM"])
        if self._stale_table:
            self._receiver.feq, self._stale_table = Feq(self._feq()), False
        self._left_core.append(traces := self._receiver.process(codes))
        self._measure(traces)
        if traces.merry:
            self._note_updates(traces.merry, len(traces.merry.errors) - commits)
        self._history = np.concatenate([self._history, codes[-self._history.size :]])[-self._history.size :]
        if not self._stopped:
            kept = self._arrays["SAMPLES"]
            kept[:] = np.concatenate([codes[: -kept.size - 1 : -1], kept])[: kept.size]
        if rings:
            self._stopped, self._arrays["TONES"][:] = True, traces.feq_out[-1].reshape(-1)
            self._words["EVENTS"] |= regs.EVENTS.word(alarm=1)
        self._symbol, self.samples = self._symbol + len(traces.feq_out), self.samples + codes.size
        self._left += len(traces.feq_out) * self.period - codes.size
        self._words["SYMBOLS"] = self._symbol % _COUNTER
        if commits:
            self._apply()

    def feed(self, codes: Ints) -> None:
        if self.sink_stalled:
            self._words["EVENTS"] |= regs.EVENTS.word(overrun=codes.size >= self.until_event())
            return
        while codes.size:
            count = self.until_event()
            self._run(codes[:count])
            codes = codes[count:]

    def settle(self) -> Outputs:
        tones, flags = [np.zeros((0, 2), np.int64)], [np.zeros(0, np.int64)]
        for traces in self._left_core:
            user = traces.feq_overflow + 2 * traces.fft_overflow[:, None]
            user[:, -1] += 4
            tones.append(traces.feq_out.reshape(-1, 2))
            flags.append(user.reshape(-1))
        outputs = Outputs(np.concatenate(tones), np.concatenate(flags), self._messages, self.irq, self.gain)
        self._left_core, self._messages = [], []
        return outputs
