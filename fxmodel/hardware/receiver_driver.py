"""The registers of `receiver`. Generated from registers.rdl: edit that, and run `make generate`."""

from typing import NamedTuple

from fxmodel.hardware.registers import Bus, Field, Register

CONTROL = Register(
    "CONTROL",
    0x000,
    "stored",
    {
        "run": Field(lsb=0, bits=1, signed=False, reset=0),
        "adapt": Field(lsb=1, bits=1, signed=False, reset=0),
        "freeze": Field(lsb=2, bits=1, signed=False, reset=0),
    },
    1,
    True,
    True,
)
COMMAND = Register(
    "COMMAND",
    0x004,
    "pulse",
    {
        "restart": Field(lsb=0, bits=1, signed=False, reset=0),
        "commit": Field(lsb=1, bits=1, signed=False, reset=0),
    },
    1,
    False,
    True,
)
OVERFLOW = Register(
    "OVERFLOW",
    0x008,
    "sticky",
    {
        "teq": Field(lsb=0, bits=1, signed=False, reset=0),
        "fft": Field(lsb=1, bits=1, signed=False, reset=0),
        "feq": Field(lsb=2, bits=1, signed=False, reset=0),
        "merry": Field(lsb=3, bits=1, signed=False, reset=0),
    },
    1,
    True,
    True,
)
DELAY = Register(
    "DELAY", 0x00C, "stored", {"value": Field(lsb=0, bits=24, signed=False, reset=0)}, 1, True, True
)
STEP = Register(
    "STEP",
    0x010,
    "stored",
    {
        "exponent": Field(lsb=0, bits=6, signed=True, reset=0),
        "gears": Field(lsb=8, bits=5, signed=False, reset=0),
    },
    1,
    True,
    True,
)
GEAR_START = Register(
    "GEAR_START", 0x014, "stored", {"value": Field(lsb=0, bits=24, signed=False, reset=0)}, 1, True, True
)
GEAR_SYMBOLS = Register(
    "GEAR_SYMBOLS", 0x018, "stored", {"value": Field(lsb=0, bits=24, signed=False, reset=0)}, 1, True, True
)
FLOOR_LOW = Register(
    "FLOOR_LOW", 0x01C, "stored", {"value": Field(lsb=0, bits=32, signed=False, reset=0)}, 1, True, True
)
FLOOR_HIGH = Register(
    "FLOOR_HIGH", 0x020, "stored", {"value": Field(lsb=0, bits=32, signed=False, reset=0)}, 1, True, True
)
FEQ_REAL = Register(
    "FEQ_REAL", 0x024, "stored", {"value": Field(lsb=0, bits=32, signed=True, reset=0)}, 1, True, True
)
FEQ_IMAG = Register(
    "FEQ_IMAG", 0x028, "stored", {"value": Field(lsb=0, bits=32, signed=True, reset=0)}, 1, True, True
)
FEQ_WRITE = Register(
    "FEQ_WRITE",
    0x02C,
    "external",
    {
        "shift": Field(lsb=0, bits=7, signed=True, reset=0),
        "tone": Field(lsb=16, bits=12, signed=False, reset=0),
    },
    1,
    False,
    True,
)
TEQ_COEF = Register(
    "TEQ_COEF", 0x400, "external", {"value": Field(lsb=0, bits=32, signed=True, reset=0)}, 256, False, True
)
MERRY_REGISTER = Register(
    "MERRY_REGISTER",
    0x800,
    "external",
    {"value": Field(lsb=0, bits=32, signed=True, reset=0)},
    256,
    True,
    True,
)
REGISTERS = (
    CONTROL,
    COMMAND,
    OVERFLOW,
    DELAY,
    STEP,
    GEAR_START,
    GEAR_SYMBOLS,
    FLOOR_LOW,
    FLOOR_HIGH,
    FEQ_REAL,
    FEQ_IMAG,
    FEQ_WRITE,
    TEQ_COEF,
    MERRY_REGISTER,
)


class Control(NamedTuple):
    run: int
    adapt: int
    freeze: int


class Overflow(NamedTuple):
    teq: int
    fft: int
    feq: int
    merry: int


class Step(NamedTuple):
    exponent: int
    gears: int


class ReceiverDriver:
    """A method for each access. A value that its field cannot hold is an `InputError`."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus

    def read_control(self) -> Control:
        return Control(*CONTROL.values(self._bus.read(CONTROL.address)))

    def write_control(self, *, run: int = 0, adapt: int = 0, freeze: int = 0) -> None:
        self._bus.write(CONTROL.address, CONTROL.word(run=run, adapt=adapt, freeze=freeze))

    def write_command(self, *, restart: int = 0, commit: int = 0) -> None:
        self._bus.write(COMMAND.address, COMMAND.word(restart=restart, commit=commit))

    def read_overflow(self) -> Overflow:
        return Overflow(*OVERFLOW.values(self._bus.read(OVERFLOW.address)))

    def write_overflow(self, *, teq: int = 0, fft: int = 0, feq: int = 0, merry: int = 0) -> None:
        self._bus.write(OVERFLOW.address, OVERFLOW.word(teq=teq, fft=fft, feq=feq, merry=merry))

    def read_delay(self) -> int:
        return int(*DELAY.values(self._bus.read(DELAY.address)))

    def write_delay(self, value: int) -> None:
        self._bus.write(DELAY.address, DELAY.word(value=value))

    def read_step(self) -> Step:
        return Step(*STEP.values(self._bus.read(STEP.address)))

    def write_step(self, *, exponent: int = 0, gears: int = 0) -> None:
        self._bus.write(STEP.address, STEP.word(exponent=exponent, gears=gears))

    def read_gear_start(self) -> int:
        return int(*GEAR_START.values(self._bus.read(GEAR_START.address)))

    def write_gear_start(self, value: int) -> None:
        self._bus.write(GEAR_START.address, GEAR_START.word(value=value))

    def read_gear_symbols(self) -> int:
        return int(*GEAR_SYMBOLS.values(self._bus.read(GEAR_SYMBOLS.address)))

    def write_gear_symbols(self, value: int) -> None:
        self._bus.write(GEAR_SYMBOLS.address, GEAR_SYMBOLS.word(value=value))

    def read_floor_low(self) -> int:
        return int(*FLOOR_LOW.values(self._bus.read(FLOOR_LOW.address)))

    def write_floor_low(self, value: int) -> None:
        self._bus.write(FLOOR_LOW.address, FLOOR_LOW.word(value=value))

    def read_floor_high(self) -> int:
        return int(*FLOOR_HIGH.values(self._bus.read(FLOOR_HIGH.address)))

    def write_floor_high(self, value: int) -> None:
        self._bus.write(FLOOR_HIGH.address, FLOOR_HIGH.word(value=value))

    def read_feq_real(self) -> int:
        return int(*FEQ_REAL.values(self._bus.read(FEQ_REAL.address)))

    def write_feq_real(self, value: int) -> None:
        self._bus.write(FEQ_REAL.address, FEQ_REAL.word(value=value))

    def read_feq_imag(self) -> int:
        return int(*FEQ_IMAG.values(self._bus.read(FEQ_IMAG.address)))

    def write_feq_imag(self, value: int) -> None:
        self._bus.write(FEQ_IMAG.address, FEQ_IMAG.word(value=value))

    def write_feq_write(self, *, shift: int = 0, tone: int = 0) -> None:
        self._bus.write(FEQ_WRITE.address, FEQ_WRITE.word(shift=shift, tone=tone))

    def write_teq_coef(self, index: int, value: int) -> None:
        self._bus.write(TEQ_COEF.at(index), TEQ_COEF.word(value=value))

    def read_merry_register(self, index: int) -> int:
        return int(*MERRY_REGISTER.values(self._bus.read(MERRY_REGISTER.at(index))))

    def write_merry_register(self, index: int, value: int) -> None:
        self._bus.write(MERRY_REGISTER.at(index), MERRY_REGISTER.word(value=value))
