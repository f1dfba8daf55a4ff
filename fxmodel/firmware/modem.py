"""What every step works with: the core, the constants, the state and the passing of symbols."""

from collections.abc import Callable, Iterator
from typing import Literal

from fxmodel.errors import StartupError
from fxmodel.firmware.arithmetic import Alu
from fxmodel.firmware.constants import Constants
from fxmodel.firmware.protocol import MEDLEY_SYMBOLS, MESSAGE_SYMBOLS, Message
from fxmodel.firmware.state import State
from fxmodel.fixed.settings import teq_multipliers
from fxmodel.hardware.core_driver import ID, VERSION, CoreDriver

Event = Literal["step ends", "acquired", "designed", "adapted", "judged", "kept", "round", "retrained"]

LEAD = 2
"""The symbols between an interrupt and the soonest edge at which the firmware asks for a commit."""
_SYMBOL_MASK = 0xFFFF
# Raw samples take a symbol to arrive and one to be read, and the interrupt may come a symbol late.
RAW_SPACING = 3


class Modem:
    """`log` is told of each event, as a debug port would be. Nothing comes back from it."""

    def __init__(
        self, core: CoreDriver, constants: Constants, log: Callable[[Event], None] = lambda event: None
    ) -> None:
        self.core, self.constants, self.build, self.log = core, constants, constants.build, log
        self.size, self.prefix, self.taps = self.build["size"], self.build["prefix"], self.build["taps"]
        self.terms = teq_multipliers(self.taps, bool(self.build["symmetric"]))
        self.alu, self.state = Alu(), State(self.size, self.prefix, self.taps, self.terms, constants.design)
        self.step = "set-up"
        """What it is doing, for the counts of its work."""

    def begin(self, step: str) -> None:
        self.log("step ends")
        self.step = step

    def check_core(self) -> None:
        core = self.core
        if (core.read_id(), core.read_version()) != (ID.reset, VERSION.reset):
            raise StartupError("wrong-core", "its ID or its version is not the one that the driver is for")
        for part in (
            core.read_build_frame(),
            core.read_build_teq(),
            core.read_build_bits(),
            core.read_build_modes(),
        ):
            for name, value in part._asdict().items():
                if value != self.build[name]:
                    raise StartupError("wrong-core", f"its {name.upper()} is {value}, not {self.build[name]}")

    def send(self, message: Message, tone: int = 0, bits: int = 0) -> None:
        self.core.write_message(message.word(tone, bits))

    def sleep(self, symbols: int, record: bool = False) -> None:
        """Until so many more have left the core. The last of them can then be read."""
        core, state = self.core, self.state
        state.now += symbols
        while 0 < state.medley_end < state.now + 2 * MESSAGE_SYMBOLS:
            self.send(Message.MORE)
            state.medley_end += MEDLEY_SYMBOLS
        core.write_alarm(state.now & _SYMBOL_MASK)
        if record:
            core.write_command(record=1)
        core.write_events(alarm=1)
        core.wait_for_interrupt()
        if core.read_events().overrun:
            raise StartupError("stalled", "the core has lost samples, since its sink does not take the tones")

    def raw_symbols(self, count: int, spacing: int = RAW_SPACING) -> Iterator[int]:
        """Each time, the core holds the ADC's codes up to the end of another symbol."""
        for index in range(count):
            self.sleep(spacing, record=True)
            yield index

    def commit(self, prefix: bool, slip: int = 0, adapt: bool = False, lead: int = LEAD) -> None:
        """Puts the settings to use after `lead` more symbols and `slip` samples, and waits out one symbol."""
        core, state = self.core, self.state
        lead = lead if state.period else 0
        core.write_mode(prefix=prefix, adapt=adapt, bank=state.bank)
        core.write_delay(slip)
        core.write_commit_after(state.now + lead & _SYMBOL_MASK)
        core.write_command(timed_commit=1)
        passed = state.now + lead + 1 - state.first_symbol & self.size - 1
        state.position = state.position + passed * state.period + slip & self.size - 1
        state.first_symbol, state.period = state.now + lead + 1, self.size + self.prefix * prefix
        self.sleep(lead + 1)
        if core.read_status().busy or core.read_symbols() - state.now - 1 & _SYMBOL_MASK > 1:
            raise StartupError("stalled", "the firmware has fallen behind the line")

    def load_taps(self) -> None:
        for j, tap in enumerate(self.state.taps.tolist()):
            self.core.write_teq_coef(j, tap)

    def all_taps(self) -> list[int]:
        stored = self.state.taps.tolist()
        return [*stored, *reversed(stored[: self.taps - self.terms])]
