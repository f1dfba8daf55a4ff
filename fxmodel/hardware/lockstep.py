"""The model of the core, with a second core held against it and a script of all that passed."""

from typing import Protocol

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import StartupError
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.core_model import Core, Outputs, register_at
from fxmodel.hardware.script import SCRIPT_BITS, Action, lines_of


def script_bits(settings: ReceiverSettings) -> dict[str, int]:
    """The streams of a recording, and their widths."""
    tones = dict.fromkeys(("feq_out_re", "feq_out_im"), settings.feq.out.bits)
    return {
        "script": SCRIPT_BITS,
        "teq_in": settings.teq.in_bits,
        **tones,
        "feq_overflow": 1,
        "fft_overflow": 1,
    }


class Hardware(Protocol):
    def read_many(self, address: int, count: int) -> Ints: ...

    def write(self, address: int, word: int) -> None: ...

    def feed(self, codes: Ints) -> None: ...

    def settle(self) -> Outputs: ...


class Verilog(Hardware, Protocol):
    build: str

    @property
    def clocks(self) -> int: ...


class Recording:
    def __init__(self) -> None:
        self._parts = {name: [np.zeros(0, np.int64)] for name in ("script", "teq_in", "re", "im", "flags")}

    def add(self, **parts: Ints) -> None:
        for name, words in parts.items():
            self._parts[name].append(words)

    def note(self, action: Action, addresses: Ints | int, words: Ints | int) -> None:
        self.add(script=np.atleast_1d(action << 52 | addresses << 32 | words))

    def streams(self) -> dict[str, Ints]:
        """As a golden case names them."""
        script, codes, re, im, flags = map(np.concatenate, self._parts.values())
        tones = {"feq_out_re": re, "feq_out_im": im, "feq_overflow": flags & 1}
        return {"script": script, "teq_in": codes, **tones, "fft_overflow": flags[flags > 3] >> 1 & 1}


class Lockstep:
    """If there is an `other` core, what is read comes from that. Any difference is a `StartupError`."""

    def __init__(
        self, model: Core, other: Hardware | None = None, recording: Recording | None = None
    ) -> None:
        self.model, self._other, self._recording = model, other, recording
        self.accesses = self._tones = 0

    def _differ(self, what: str, wanted: object, found: object, symbols_ago: int = 1) -> StartupError:
        symbol = max(self.model.symbol - symbols_ago, 0)
        message = f"at symbol {symbol}, {what} is {found} in the Verilog and {wanted} in the model"
        return StartupError("mismatch", message, matches_model=False, symbol=symbol, register=what)

    def read_many(self, address: int, count: int) -> Ints:
        self.accesses += count
        wanted = self.model.read_many(address, count)
        found = self._other.read_many(address, count) if self._other else wanted
        for n in np.flatnonzero(found != wanted)[:1] if self._other else ():
            register, index = register_at(address + 4 * int(n))
            name = register.name + f"[{index}]" * (register.count > 1)
            raise self._differ(name, hex(wanted[n]), hex(found[n]) if found[n] >= 0 else "a bus error")
        if self._recording:
            self._recording.note(Action.READ, address + 4 * np.arange(count), found)
        return found

    def read(self, address: int) -> int:
        return int(self.read_many(address, 1)[0])

    def write(self, address: int, word: int) -> None:
        self.accesses += 1
        self.model.write(address, word)
        if self._other:
            self._other.write(address, word)
        if self._recording:
            self._recording.note(Action.WRITE, address, word)

    def feed(self, codes: Ints) -> None:
        self.model.feed(codes)
        if self._other:
            self._other.feed(codes)
        if self._recording:
            self._recording.note(Action.FEED, 0, codes.size)
            self._recording.add(teq_in=codes)

    def _compare(self, wanted: Outputs, found: Outputs) -> None:
        if len(found.tones) != len(wanted.tones):
            raise self._differ("the number of new tones", len(wanted.tones), len(found.tones))
        if not (np.array_equal(found.tones, wanted.tones) and np.array_equal(found.flags, wanted.flags)):
            rows = [np.column_stack([side.tones, side.flags]) for side in (wanted, found)]
            n, tones = int((rows[0] != rows[1]).any(axis=1).argmax()), int((wanted.flags > 3).argmax()) + 1
            ago = len(wanted.tones) // tones - n // tones
            raise self._differ(f"tone {n % tones}", rows[0][n].tolist(), rows[1][n].tolist(), ago)
        for pin in ("messages", "irq", "gain"):
            if getattr(found, pin) != getattr(wanted, pin):
                raise self._differ(pin, getattr(wanted, pin), getattr(found, pin))

    def settle(self) -> Outputs:
        outputs = self.model.settle()
        if self._other:
            self._compare(outputs, self._other.settle())
        self._tones += len(outputs.tones)
        if self._recording:
            self._recording.add(re=outputs.tones[:, 0], im=outputs.tones[:, 1], flags=outputs.flags)
            self._recording.note(Action.SETTLE, outputs.irq << 11 | outputs.gain, self._tones)
            for message in outputs.messages:
                self._recording.note(Action.MESSAGE, 0, message)
        return outputs

    def wait_for_interrupt(self) -> None:
        raise NotImplementedError("it takes a board, to bring the samples")

    def play(self, script: Ints, codes: Ints) -> None:
        """Does again what a script says. What it expects is not looked at: compare the recordings."""
        for action, address, word in lines_of(script.tolist()):
            if action is Action.WRITE:
                self.write(address, word)
            elif action is Action.READ:
                self.read(address)
            elif action is Action.FEED:
                self.feed(codes[:word])
                codes = codes[word:]
            elif action is Action.SETTLE:
                self.settle()
