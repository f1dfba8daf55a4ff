"""The register writes that make `receiver` or `fxmodel_core` run with given settings."""

from fxmodel.errors import InputError
from fxmodel.fixed.settings import FeqSettings, MerrySettings, ReceiverSettings
from fxmodel.hardware.core_driver import CoreDriver
from fxmodel.hardware.receiver_driver import ReceiverDriver

Write = tuple[int, int]
"""An address and a word."""


class _Recorder(list[Write]):
    """A bus that only keeps its writes."""

    def read(self, address: int) -> int:
        raise NotImplementedError

    def write(self, address: int, word: int) -> None:
        self.append((address, word))


def table_writes(feq: FeqSettings) -> list[Write]:
    driver = ReceiverDriver(writes := _Recorder())
    for tone, (real, imag, shift) in enumerate(zip(feq.real, feq.imag, feq.shifts, strict=True)):
        driver.write_feq_real(real)
        driver.write_feq_imag(imag)
        driver.write_feq_write(shift=shift, tone=tone)
    return list(writes)


def _set_merry(driver: ReceiverDriver | CoreDriver, merry: MerrySettings, in_bits: int) -> None:
    if merry.floor >> 2 * in_bits + 4:
        raise InputError("MERRY's floor is wider than the RTL's port")
    for j, word in enumerate(merry.start):
        driver.write_merry_register(j, word)
    driver.write_step(exponent=merry.step_exponent, gears=merry.gears)
    driver.write_gear_start(merry.gear_start)
    driver.write_gear_symbols(merry.gear_symbols)
    driver.write_floor_low(merry.floor & 0xFFFFFFFF)
    driver.write_floor_high(merry.floor >> 32)


def start_writes(settings: ReceiverSettings, freeze: bool = False) -> list[Write]:
    """All but the FEQ's table, ending with the write that lets samples in.

    A setting that the hardware is too narrow for is an `InputError`.
    """
    driver = ReceiverDriver(writes := _Recorder())
    for j, tap in enumerate(settings.teq.stored_coefficients):
        driver.write_teq_coef(j, tap)
    driver.write_command(commit=1)
    driver.write_delay(settings.prefix.delay)
    if settings.merry:
        _set_merry(driver, settings.merry, settings.teq.in_bits)
    driver.write_control(run=1, adapt=settings.merry is not None, freeze=freeze)
    return list(writes)


def write_settings(core: CoreDriver, settings: ReceiverSettings, bank: int, with_merry: bool = True) -> None:
    """All but the gain. They take effect with the next commit."""
    feq = settings.feq
    for tone, (real, imag, shift) in enumerate(zip(feq.real, feq.imag, feq.shifts, strict=True)):
        core.write_feq_real(real)
        core.write_feq_imag(imag)
        core.write_feq_write(shift=shift, tone=tone, bank=bank)
    for j, tap in enumerate(settings.teq.stored_coefficients):
        core.write_teq_coef(j, tap)
    if settings.merry and with_merry:
        _set_merry(core, settings.merry, settings.teq.in_bits)
    core.write_mode(prefix=settings.prefix.prefix > 0, adapt=settings.merry is not None, bank=bank)
    core.write_delay(settings.prefix.delay)
    core.write_teq_shift(settings.teq.shift)
    core.write_fft_scaling(in_shift=settings.fft.in_shift, schedule=settings.fft.schedule_word)


def start_core(core: CoreDriver, settings: ReceiverSettings) -> None:
    write_settings(core, settings, bank=1)
    core.write_command(commit=1)
