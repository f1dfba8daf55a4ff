"""Symbol timing. REVERB shows it only modulo the FFT's size, and the start of SEGUE settles the rest."""

import numpy as np

from fxmodel.errors import StartupError
from fxmodel.firmware.feq_table import load_flat_table
from fxmodel.firmware.gain_control import halve_gain
from fxmodel.firmware.modem import Modem
from fxmodel.firmware.protocol import MEDLEY_SYMBOLS, REVERB_SYMBOLS, SEGUE_SYMBOLS
from fxmodel.firmware.scaling import find_scaling

# MEDLEY is entered from this many symbols before its start, since a slip can only go forward.
_EARLY = 4


def _first_offset(modem: Modem) -> int:
    constants, state, size = modem.constants, modem.state, modem.size
    if constants.position is None:
        return constants.design.offsets[-1] if constants.design else constants.offsets[0]
    usual = constants.offsets[0] - (size >> 1)
    return usual + (constants.position - state.estimate_position - state.peak - usual & size - 1)


def _wait_for_segue(modem: Modem) -> None:
    """Until most of the tones that were heard have changed their signs."""
    state, tones = modem.state, modem.size >> 1
    state.work[:tones] = np.where(
        state.channel.any(axis=1, keepdims=True), modem.core.read_tones(0, modem.size).reshape(-1, 2), 0
    )
    signs = np.sign(state.work[:tones])
    for _ in range(REVERB_SYMBOLS):
        modem.sleep(1)
        found = np.sign(modem.core.read_tones(0, modem.size).reshape(-1, 2))
        if np.where(signs < 0, -found, np.where(signs, found, 0)).sum() < 0:
            return
    raise StartupError("no-signal", "REVERB was heard, and SEGUE never came")


def enter_medley(modem: Modem) -> None:
    """Leaves the core on MEDLEY's first symbol, at the first delay to try."""
    modem.begin("timing")
    state = modem.state
    # The TEQ is a spike at its centre, which delays the peak.
    centre = modem.taps - 1 >> 1
    find_scaling(modem, prefix=False, slip=state.peak + centre & modem.size - 1)
    modem.begin("timing")
    load_flat_table(modem)
    modem.commit(prefix=False, lead=4)
    _wait_for_segue(modem)
    state.offset = _first_offset(modem)
    state.medley_end = state.now + SEGUE_SYMBOLS + MEDLEY_SYMBOLS
    halve_gain(modem)
    modem.commit(True, _EARLY * modem.size + state.offset - centre, lead=SEGUE_SYMBOLS - _EARLY - 1)
    state.medley_end -= _EARLY
    state.generated, state.since_sync = state.now, 0
    state.generator = modem.constants.design.generator if modem.constants.design else 0


def slip_to(modem: Modem, offset: int) -> int:
    """The slip that a commit needs for this delay. An earlier one costs a symbol."""
    state, change = modem.state, offset - modem.state.offset
    state.offset = offset
    state.medley_end -= change < 0
    return change + state.period * (change < 0)
