"""The registers of `fxmodel_core`. Generated from core_registers.rdl: edit that, and run `make generate`."""

from typing import NamedTuple

from fxmodel.arrays import Ints
from fxmodel.hardware.registers import CoreBus, Field, Register

ID = Register(
    "ID", 0x000, "constant", {"value": Field(lsb=0, bits=32, signed=False, reset=1180192067)}, 1, True, False
)
VERSION = Register(
    "VERSION", 0x004, "constant", {"value": Field(lsb=0, bits=32, signed=False, reset=1)}, 1, True, False
)
BUILD_FRAME = Register(
    "BUILD_FRAME",
    0x008,
    "external",
    {
        "size": Field(lsb=0, bits=16, signed=False, reset=0),
        "prefix": Field(lsb=16, bits=16, signed=False, reset=0),
    },
    1,
    True,
    False,
)
BUILD_TEQ = Register(
    "BUILD_TEQ",
    0x00C,
    "external",
    {
        "taps": Field(lsb=0, bits=9, signed=False, reset=0),
        "symmetric": Field(lsb=9, bits=1, signed=False, reset=0),
        "merry": Field(lsb=10, bits=1, signed=False, reset=0),
        "in_bits": Field(lsb=20, bits=6, signed=False, reset=0),
        "merry_bits": Field(lsb=26, bits=6, signed=False, reset=0),
    },
    1,
    True,
    False,
)
BUILD_BITS = Register(
    "BUILD_BITS",
    0x010,
    "external",
    {
        "teq_coef_bits": Field(lsb=0, bits=6, signed=False, reset=0),
        "teq_bits": Field(lsb=6, bits=6, signed=False, reset=0),
        "fft_bits": Field(lsb=12, bits=6, signed=False, reset=0),
        "twiddle_bits": Field(lsb=18, bits=6, signed=False, reset=0),
        "feq_coef_bits": Field(lsb=24, bits=6, signed=False, reset=0),
    },
    1,
    True,
    False,
)
BUILD_MODES = Register(
    "BUILD_MODES",
    0x014,
    "external",
    {
        "teq_rounding": Field(lsb=0, bits=3, signed=False, reset=0),
        "teq_saturate": Field(lsb=3, bits=1, signed=False, reset=0),
        "fft_rounding": Field(lsb=4, bits=3, signed=False, reset=0),
        "fft_saturate": Field(lsb=7, bits=1, signed=False, reset=0),
        "feq_rounding": Field(lsb=8, bits=3, signed=False, reset=0),
        "feq_saturate": Field(lsb=11, bits=1, signed=False, reset=0),
        "merry_rounding": Field(lsb=12, bits=3, signed=False, reset=0),
        "out_bits": Field(lsb=16, bits=6, signed=False, reset=0),
    },
    1,
    True,
    False,
)
BUILD_SHARING = Register(
    "BUILD_SHARING",
    0x018,
    "external",
    {
        "multipliers": Field(lsb=0, bits=9, signed=False, reset=0),
        "compact": Field(lsb=9, bits=1, signed=False, reset=0),
    },
    1,
    True,
    False,
)
COMMAND = Register(
    "COMMAND",
    0x020,
    "pulse",
    {
        "commit": Field(lsb=0, bits=1, signed=False, reset=0),
        "timed_commit": Field(lsb=1, bits=1, signed=False, reset=0),
        "record": Field(lsb=2, bits=1, signed=False, reset=0),
        "clear": Field(lsb=3, bits=1, signed=False, reset=0),
    },
    1,
    False,
    True,
)
STATUS = Register(
    "STATUS",
    0x024,
    "status",
    {
        "running": Field(lsb=0, bits=1, signed=False, reset=0),
        "busy": Field(lsb=1, bits=1, signed=False, reset=0),
    },
    1,
    True,
    False,
)
EVENTS = Register(
    "EVENTS",
    0x028,
    "sticky",
    {
        "alarm": Field(lsb=0, bits=1, signed=False, reset=0),
        "overrun": Field(lsb=1, bits=1, signed=False, reset=0),
        "excursion": Field(lsb=2, bits=1, signed=False, reset=0),
    },
    1,
    True,
    True,
)
IRQ_ENABLE = Register(
    "IRQ_ENABLE", 0x02C, "stored", {"value": Field(lsb=0, bits=3, signed=False, reset=0)}, 1, True, True
)
COMMIT_AFTER = Register(
    "COMMIT_AFTER", 0x030, "stored", {"value": Field(lsb=0, bits=16, signed=False, reset=0)}, 1, True, True
)
ALARM = Register(
    "ALARM", 0x034, "stored", {"value": Field(lsb=0, bits=16, signed=False, reset=0)}, 1, True, True
)
MESSAGE = Register(
    "MESSAGE", 0x038, "external", {"value": Field(lsb=0, bits=20, signed=False, reset=0)}, 1, False, True
)
MODE = Register(
    "MODE",
    0x040,
    "stored",
    {
        "prefix": Field(lsb=0, bits=1, signed=False, reset=0),
        "adapt": Field(lsb=1, bits=1, signed=False, reset=0),
        "bank": Field(lsb=2, bits=1, signed=False, reset=0),
    },
    1,
    True,
    True,
)
DELAY = Register(
    "DELAY", 0x044, "stored", {"value": Field(lsb=0, bits=16, signed=False, reset=0)}, 1, True, True
)
TEQ_SHIFT = Register(
    "TEQ_SHIFT", 0x048, "stored", {"value": Field(lsb=0, bits=6, signed=False, reset=0)}, 1, True, True
)
FFT_SCALING = Register(
    "FFT_SCALING",
    0x04C,
    "stored",
    {
        "in_shift": Field(lsb=0, bits=7, signed=True, reset=0),
        "schedule": Field(lsb=16, bits=13, signed=False, reset=0),
    },
    1,
    True,
    True,
)
GAIN = Register(
    "GAIN",
    0x050,
    "stored",
    {
        "mantissa": Field(lsb=0, bits=5, signed=False, reset=16),
        "exponent": Field(lsb=8, bits=6, signed=True, reset=0),
    },
    1,
    True,
    True,
)
STEP = Register(
    "STEP",
    0x060,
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
    "GEAR_START", 0x064, "stored", {"value": Field(lsb=0, bits=16, signed=False, reset=0)}, 1, True, True
)
GEAR_SYMBOLS = Register(
    "GEAR_SYMBOLS", 0x068, "stored", {"value": Field(lsb=0, bits=16, signed=False, reset=1)}, 1, True, True
)
FLOOR_LOW = Register(
    "FLOOR_LOW", 0x06C, "stored", {"value": Field(lsb=0, bits=32, signed=False, reset=0)}, 1, False, True
)
FLOOR_HIGH = Register(
    "FLOOR_HIGH", 0x070, "stored", {"value": Field(lsb=0, bits=32, signed=False, reset=0)}, 1, False, True
)
FEQ_REAL = Register(
    "FEQ_REAL", 0x080, "stored", {"value": Field(lsb=0, bits=32, signed=True, reset=0)}, 1, False, True
)
FEQ_IMAG = Register(
    "FEQ_IMAG", 0x084, "stored", {"value": Field(lsb=0, bits=32, signed=True, reset=0)}, 1, False, True
)
FEQ_WRITE = Register(
    "FEQ_WRITE",
    0x088,
    "external",
    {
        "shift": Field(lsb=0, bits=7, signed=True, reset=0),
        "tone": Field(lsb=16, bits=12, signed=False, reset=0),
        "bank": Field(lsb=28, bits=1, signed=False, reset=0),
    },
    1,
    False,
    True,
)
SYMBOLS = Register(
    "SYMBOLS", 0x0A0, "status", {"value": Field(lsb=0, bits=16, signed=False, reset=0)}, 1, True, False
)
ADC_PEAK = Register(
    "ADC_PEAK", 0x0A4, "status", {"value": Field(lsb=0, bits=32, signed=False, reset=0)}, 1, True, False
)
TEQ_PEAK = Register(
    "TEQ_PEAK", 0x0A8, "status", {"value": Field(lsb=0, bits=32, signed=False, reset=0)}, 1, True, False
)
FFT_PEAK = Register(
    "FFT_PEAK", 0x0AC, "status", {"value": Field(lsb=0, bits=32, signed=False, reset=0)}, 1, True, False
)
CLIPS = Register(
    "CLIPS", 0x0B0, "status", {"value": Field(lsb=0, bits=16, signed=False, reset=0)}, 1, True, False
)
OVERFLOWS = Register(
    "OVERFLOWS",
    0x0B4,
    "status",
    {
        "teq": Field(lsb=0, bits=8, signed=False, reset=0),
        "fft": Field(lsb=8, bits=8, signed=False, reset=0),
        "feq": Field(lsb=16, bits=8, signed=False, reset=0),
    },
    1,
    True,
    False,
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
TONES = Register(
    "TONES", 0x8000, "external", {"value": Field(lsb=0, bits=32, signed=True, reset=0)}, 8192, True, False
)
SAMPLES = Register(
    "SAMPLES", 0x10000, "external", {"value": Field(lsb=0, bits=32, signed=True, reset=0)}, 16384, True, False
)
REGISTERS = (
    ID,
    VERSION,
    BUILD_FRAME,
    BUILD_TEQ,
    BUILD_BITS,
    BUILD_MODES,
    BUILD_SHARING,
    COMMAND,
    STATUS,
    EVENTS,
    IRQ_ENABLE,
    COMMIT_AFTER,
    ALARM,
    MESSAGE,
    MODE,
    DELAY,
    TEQ_SHIFT,
    FFT_SCALING,
    GAIN,
    STEP,
    GEAR_START,
    GEAR_SYMBOLS,
    FLOOR_LOW,
    FLOOR_HIGH,
    FEQ_REAL,
    FEQ_IMAG,
    FEQ_WRITE,
    SYMBOLS,
    ADC_PEAK,
    TEQ_PEAK,
    FFT_PEAK,
    CLIPS,
    OVERFLOWS,
    TEQ_COEF,
    MERRY_REGISTER,
    TONES,
    SAMPLES,
)


class BuildFrame(NamedTuple):
    size: int
    prefix: int


class BuildTeq(NamedTuple):
    taps: int
    symmetric: int
    merry: int
    in_bits: int
    merry_bits: int


class BuildBits(NamedTuple):
    teq_coef_bits: int
    teq_bits: int
    fft_bits: int
    twiddle_bits: int
    feq_coef_bits: int


class BuildModes(NamedTuple):
    teq_rounding: int
    teq_saturate: int
    fft_rounding: int
    fft_saturate: int
    feq_rounding: int
    feq_saturate: int
    merry_rounding: int
    out_bits: int


class BuildSharing(NamedTuple):
    multipliers: int
    compact: int


class Status(NamedTuple):
    running: int
    busy: int


class Events(NamedTuple):
    alarm: int
    overrun: int
    excursion: int


class Mode(NamedTuple):
    prefix: int
    adapt: int
    bank: int


class FftScaling(NamedTuple):
    in_shift: int
    schedule: int


class Gain(NamedTuple):
    mantissa: int
    exponent: int


class Step(NamedTuple):
    exponent: int
    gears: int


class Overflows(NamedTuple):
    teq: int
    fft: int
    feq: int


class CoreDriver:
    """A method for each access. A value that its field cannot hold is an `InputError`."""

    def __init__(self, bus: CoreBus) -> None:
        self._bus = bus

    def wait_for_interrupt(self) -> None:
        self._bus.wait_for_interrupt()

    def read_id(self) -> int:
        return int(*ID.values(self._bus.read(ID.address)))

    def read_version(self) -> int:
        return int(*VERSION.values(self._bus.read(VERSION.address)))

    def read_build_frame(self) -> BuildFrame:
        return BuildFrame(*BUILD_FRAME.values(self._bus.read(BUILD_FRAME.address)))

    def read_build_teq(self) -> BuildTeq:
        return BuildTeq(*BUILD_TEQ.values(self._bus.read(BUILD_TEQ.address)))

    def read_build_bits(self) -> BuildBits:
        return BuildBits(*BUILD_BITS.values(self._bus.read(BUILD_BITS.address)))

    def read_build_modes(self) -> BuildModes:
        return BuildModes(*BUILD_MODES.values(self._bus.read(BUILD_MODES.address)))

    def read_build_sharing(self) -> BuildSharing:
        return BuildSharing(*BUILD_SHARING.values(self._bus.read(BUILD_SHARING.address)))

    def write_command(
        self, *, commit: int = 0, timed_commit: int = 0, record: int = 0, clear: int = 0
    ) -> None:
        self._bus.write(
            COMMAND.address,
            COMMAND.word(commit=commit, timed_commit=timed_commit, record=record, clear=clear),
        )

    def read_status(self) -> Status:
        return Status(*STATUS.values(self._bus.read(STATUS.address)))

    def read_events(self) -> Events:
        return Events(*EVENTS.values(self._bus.read(EVENTS.address)))

    def write_events(self, *, alarm: int = 0, overrun: int = 0, excursion: int = 0) -> None:
        self._bus.write(EVENTS.address, EVENTS.word(alarm=alarm, overrun=overrun, excursion=excursion))

    def read_irq_enable(self) -> int:
        return int(*IRQ_ENABLE.values(self._bus.read(IRQ_ENABLE.address)))

    def write_irq_enable(self, value: int) -> None:
        self._bus.write(IRQ_ENABLE.address, IRQ_ENABLE.word(value=value))

    def read_commit_after(self) -> int:
        return int(*COMMIT_AFTER.values(self._bus.read(COMMIT_AFTER.address)))

    def write_commit_after(self, value: int) -> None:
        self._bus.write(COMMIT_AFTER.address, COMMIT_AFTER.word(value=value))

    def read_alarm(self) -> int:
        return int(*ALARM.values(self._bus.read(ALARM.address)))

    def write_alarm(self, value: int) -> None:
        self._bus.write(ALARM.address, ALARM.word(value=value))

    def write_message(self, value: int) -> None:
        self._bus.write(MESSAGE.address, MESSAGE.word(value=value))

    def read_mode(self) -> Mode:
        return Mode(*MODE.values(self._bus.read(MODE.address)))

    def write_mode(self, *, prefix: int = 0, adapt: int = 0, bank: int = 0) -> None:
        self._bus.write(MODE.address, MODE.word(prefix=prefix, adapt=adapt, bank=bank))

    def read_delay(self) -> int:
        return int(*DELAY.values(self._bus.read(DELAY.address)))

    def write_delay(self, value: int) -> None:
        self._bus.write(DELAY.address, DELAY.word(value=value))

    def read_teq_shift(self) -> int:
        return int(*TEQ_SHIFT.values(self._bus.read(TEQ_SHIFT.address)))

    def write_teq_shift(self, value: int) -> None:
        self._bus.write(TEQ_SHIFT.address, TEQ_SHIFT.word(value=value))

    def read_fft_scaling(self) -> FftScaling:
        return FftScaling(*FFT_SCALING.values(self._bus.read(FFT_SCALING.address)))

    def write_fft_scaling(self, *, in_shift: int = 0, schedule: int = 0) -> None:
        self._bus.write(FFT_SCALING.address, FFT_SCALING.word(in_shift=in_shift, schedule=schedule))

    def read_gain(self) -> Gain:
        return Gain(*GAIN.values(self._bus.read(GAIN.address)))

    def write_gain(self, *, mantissa: int = 0, exponent: int = 0) -> None:
        self._bus.write(GAIN.address, GAIN.word(mantissa=mantissa, exponent=exponent))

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

    def write_floor_low(self, value: int) -> None:
        self._bus.write(FLOOR_LOW.address, FLOOR_LOW.word(value=value))

    def write_floor_high(self, value: int) -> None:
        self._bus.write(FLOOR_HIGH.address, FLOOR_HIGH.word(value=value))

    def write_feq_real(self, value: int) -> None:
        self._bus.write(FEQ_REAL.address, FEQ_REAL.word(value=value))

    def write_feq_imag(self, value: int) -> None:
        self._bus.write(FEQ_IMAG.address, FEQ_IMAG.word(value=value))

    def write_feq_write(self, *, shift: int = 0, tone: int = 0, bank: int = 0) -> None:
        self._bus.write(FEQ_WRITE.address, FEQ_WRITE.word(shift=shift, tone=tone, bank=bank))

    def read_symbols(self) -> int:
        return int(*SYMBOLS.values(self._bus.read(SYMBOLS.address)))

    def read_adc_peak(self) -> int:
        return int(*ADC_PEAK.values(self._bus.read(ADC_PEAK.address)))

    def read_teq_peak(self) -> int:
        return int(*TEQ_PEAK.values(self._bus.read(TEQ_PEAK.address)))

    def read_fft_peak(self) -> int:
        return int(*FFT_PEAK.values(self._bus.read(FFT_PEAK.address)))

    def read_clips(self) -> int:
        return int(*CLIPS.values(self._bus.read(CLIPS.address)))

    def read_overflows(self) -> Overflows:
        return Overflows(*OVERFLOWS.values(self._bus.read(OVERFLOWS.address)))

    def write_teq_coef(self, index: int, value: int) -> None:
        self._bus.write(TEQ_COEF.at(index), TEQ_COEF.word(value=value))

    def read_merry_register(self, index: int, count: int) -> Ints:
        values: Ints = MERRY_REGISTER.fields["value"].value_in(
            self._bus.read_many(MERRY_REGISTER.at(index), count)
        )
        return values

    def write_merry_register(self, index: int, value: int) -> None:
        self._bus.write(MERRY_REGISTER.at(index), MERRY_REGISTER.word(value=value))

    def read_tones(self, index: int, count: int) -> Ints:
        values: Ints = TONES.fields["value"].value_in(self._bus.read_many(TONES.at(index), count))
        return values

    def read_samples(self, index: int, count: int) -> Ints:
        values: Ints = SAMPLES.fields["value"].value_in(self._bus.read_many(SAMPLES.at(index), count))
        return values
