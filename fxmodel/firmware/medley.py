"""What the far end sends in MEDLEY, worked out as it does."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.modem import Modem
from fxmodel.firmware.protocol import MEDLEY_GENERATOR

_NEAR, _FAR = MEDLEY_GENERATOR
_STEP = 16


def sent_signs(modem: Modem) -> Ints:
    """[size/2, 2]: of the symbol that has just left the core. No slip may have come since MEDLEY began."""
    state, constants, words = modem.state, modem.constants, modem.state.work[: modem.size // _STEP, 0]
    sync = False
    while state.generated <= state.now:
        state.generated, state.since_sync = state.generated + 1, state.since_sync + 1
        if sync := 0 < constants.sync_period < state.since_sync:
            state.since_sync = 0
            continue
        generator = state.generator
        for n in range(words.size):
            words[n] = generator & (1 << _STEP) - 1
            generator = (
                generator >> _STEP
                | ((generator ^ generator >> _FAR - _NEAR) & (1 << _STEP) - 1) << _FAR - _STEP
            )
        state.generator = generator
    if sync:
        return constants.reverb
    signs = 1 - ((words[:, None] >> np.arange(_STEP) & 1) << 1).reshape(-1, 2)
    signs[constants.pilot] = 1
    return signs
