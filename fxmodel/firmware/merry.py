"""One run of the core's MERRY engine."""

import numpy as np

from fxmodel.errors import StartupError
from fxmodel.firmware.arithmetic import normalised, shifted
from fxmodel.firmware.modem import LEAD, Modem
from fxmodel.firmware.timing import slip_to

GEARS = 4
# Without a floor, a symbol that happens to show little mismatch would take a huge step on noise.
FLOOR_SHIFT = 7
# For each term. Where the mismatch is a few ADC steps, a full step can cancel the register exactly, for good.
LEAST_FLOOR = 16
EXTRA_SYMBOLS = LEAD + 2
"""A run takes this many more symbols than it adapts on."""


def gear_schedule(symbols: int) -> tuple[int, int]:
    """When the step first halves, and the symbols in each gear, for a run that ends in its lowest."""
    length = max(min(16, symbols // (2 * GEARS)), 1)
    return max(symbols - GEARS * length, 0), length


def run_merry(modem: Modem, offset: int, symbols: int) -> None:
    """Adapts the register in the state."""
    modem.begin("MERRY")
    core, state = modem.core, modem.state
    for j, word in enumerate(state.register.tolist()):
        core.write_merry_register(j, word)
    level = int(modem.alu.mul(state.mismatch_rms, state.mismatch_rms))
    floor = min(max(level >> FLOOR_SHIFT, LEAST_FLOOR * modem.terms), (16 << 2 * modem.build["in_bits"]) - 1)
    start, length = gear_schedule(symbols)
    core.write_step(exponent=modem.constants.step_exponent, gears=GEARS)
    core.write_gear_start(start)
    core.write_gear_symbols(length)
    core.write_floor_low(floor & 0xFFFFFFFF)
    core.write_floor_high(floor >> 32)
    core.write_events(excursion=1)
    modem.commit(True, slip_to(modem, offset), adapt=True)
    modem.commit(True, lead=symbols)
    if core.read_events().excursion:
        cause = "lower adapt.step" if modem.constants.step_exponent > 1 else "bits.merry_coef is too few"
        raise StartupError("diverged", f"MERRY's updates lengthen its coefficients; {cause}")
    state.register[:] = core.read_merry_register(0, modem.terms)
    modem.log("adapted")


def round_register(modem: Modem) -> None:
    """To the TEQ's coefficients."""
    bits = modem.build["teq_coef_bits"]
    rounded = shifted(modem.state.register, modem.build["merry_bits"] - bits)
    modem.state.taps[:] = np.minimum(rounded, (1 << bits - 1) - 1)


def register_from_taps(modem: Modem) -> None:
    """At unit norm."""
    taps, bits = normalised(modem.state.taps, 24)[0], modem.build["merry_bits"]
    register = modem.alu.nearest(taps << bits - 1, modem.alu.isqrt(modem.alu.mul(taps, taps).sum()))
    modem.state.register[:] = np.minimum(register, (1 << bits - 1) - 1)
