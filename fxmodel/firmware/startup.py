"""Start-up: acquire, adapt in rounds that are each judged with the TEQ frozen, and load bits.

MERRY's cost is not the bit rate. Near its minimum the rate wanders by several percent, and the minimum itself
can be far worse. So a guard keeps the best TEQ so far.
"""

import numpy as np

from fxmodel.errors import StartupError
from fxmodel.firmware import gain_control, merry
from fxmodel.firmware.channel_estimate import estimate_channel
from fxmodel.firmware.feq_table import TABLE_SYMBOLS, load_flat_table, load_table
from fxmodel.firmware.max_rate import design_taps
from fxmodel.firmware.modem import Modem
from fxmodel.firmware.protocol import MESSAGE_SYMBOLS, Message
from fxmodel.firmware.quality import load_bits, measure_errors
from fxmodel.firmware.scaling import SCALING_SYMBOLS, find_scaling
from fxmodel.firmware.timing import enter_medley, slip_to
from fxmodel.hardware.core_driver import EVENTS

ADAPT_SYMBOLS = 256
_JUDGE_LOG, _LOADING_LOG = 6, 9
TRIAL_SYMBOLS = SCALING_SYMBOLS + TABLE_SYMBOLS + 1 + (1 << _JUDGE_LOG)
_SHORTEST_RUN = 8
_FURTHEST_STEPS = 8
_SETTLING_SYMBOLS = 8
# The scaling that will carry data is found from this many times as many symbols as a trial's.
_LAST_SCALING = 8
OTHER_MEDLEY_SYMBOLS = (
    gain_control.TRIM_SYMBOLS + _LAST_SCALING * SCALING_SYMBOLS + 2 * TABLE_SYMBOLS + (1 << _LOADING_LOG)
)
"""The most that start-up takes beside those of its budget."""


def acquire(modem: Modem) -> None:
    """From REVERB to MEDLEY: the gain, the channel and the timing."""
    modem.begin("set-up")
    state, core = modem.state, modem.core
    state.medley_end, (state.mantissa, state.exponent) = 0, gain_control.FIRST_GAIN
    core.write_irq_enable(EVENTS.word(alarm=1, overrun=1))
    core.write_gain(mantissa=state.mantissa, exponent=state.exponent)
    state.taps[:] = np.where(
        np.arange(modem.terms) == modem.taps - 1 >> 1, (1 << modem.build["teq_coef_bits"] - 1) - 1, 0
    )
    modem.load_taps()
    load_flat_table(modem)
    modem.commit(prefix=False, lead=MESSAGE_SYMBOLS)
    modem.sleep(_SETTLING_SYMBOLS)
    gain_control.settle_on_reverb(modem)
    estimate_channel(modem)
    enter_medley(modem)
    gain_control.trim_on_medley(modem)
    state.origin, state.turn = state.now - state.spent, 0
    modem.log("acquired")


def _set_up(modem: Modem, offset: int, times: int = 1) -> None:
    """The scaling and the FEQ, for the coefficients in the state."""
    find_scaling(modem, slip=slip_to(modem, offset), times=times)
    load_table(modem)
    modem.commit(True, lead=TABLE_SYMBOLS)


def _try_taps(modem: Modem, offset: int) -> None:
    _set_up(modem, offset)
    measure_errors(modem, _JUDGE_LOG)
    modem.state.spent = modem.state.now - modem.state.origin
    modem.log("judged")


def _keep(modem: Modem) -> None:
    state = modem.state
    state.kept_register[:], state.kept_offset, state.kept_score = state.register, state.offset, state.score
    state.kept_taps[:] = state.taps
    modem.log("kept")


def _worse(score: int, than: int, percent: int) -> bool:
    return 100 * score < (100 - percent) * than


def _begin_adapting(modem: Modem) -> None:
    state, plan = modem.state, modem.constants.design
    if plan:
        offset = design_taps(modem)
        merry.register_from_taps(modem)
    else:
        state.register[:], offset = modem.constants.first_register, state.offset
        merry.round_register(modem)
    spent = state.spent
    _try_taps(modem, offset)
    _keep(modem)
    state.first_score = state.score
    if plan:
        # The budget counts the symbols that the design listened to, not those that passed while it worked.
        state.spent = spent + plan.symbols * plan.spacing
        state.origin = state.now - state.spent
        modem.log("designed")


def _next_offset(modem: Modem) -> int:
    constants, state = modem.constants, modem.state
    if constants.position is not None or constants.design or not constants.guard:
        return state.offset
    state.turn += 1
    if state.turn <= len(constants.offsets):
        return constants.offsets[state.turn - 1]
    step, last = constants.offsets[-1] - constants.offsets[-2], constants.offsets[-1]
    if state.kept_offset == state.offset and last <= state.offset < last + _FURTHEST_STEPS * step:
        # The rate is still rising at the latest delay that was tried.
        return state.offset + 2 * step
    # Then the best so far, and now and then its neighbours.
    nearby = state.kept_offset + (0, 0, 0, -1, 0, 1)[(state.turn - 1) % 6] * step
    return min(max(nearby, constants.offsets[0]), max(last, state.kept_offset))


def _adapt(modem: Modem) -> None:
    state, constants = modem.state, modem.constants
    _begin_adapting(modem)
    last_start = constants.adapt_symbols - TRIAL_SYMBOLS
    while (symbols := min(ADAPT_SYMBOLS, last_start - state.spent - merry.EXTRA_SYMBOLS)) >= _SHORTEST_RUN:
        merry.run_merry(modem, _next_offset(modem), symbols)
        merry.round_register(modem)
        _try_taps(modem, state.offset)
        # A gain within the noise of the measurement is no reason to change.
        if not constants.guard or state.score > state.kept_score + (state.kept_score >> 10):
            _keep(modem)
        elif _worse(state.score, state.kept_score, 10) and state.spent <= last_start:
            # Either MERRY has strayed or the line has changed. The kept TEQ tells which.
            state.register[:], state.taps[:] = state.kept_register, state.kept_taps
            _try_taps(modem, state.kept_offset)
            if _worse(state.score, state.kept_score, 5):
                modem.log("retrained")
                modem.send(Message.RESTART)
                acquire(modem)
                _begin_adapting(modem)
        modem.log("round")
    if _worse(state.kept_score, state.first_score, 10):
        raise StartupError("poor", "adaptation left the link worse than it found it; set adapt.guard")
    state.register[:], state.taps[:] = state.kept_register, state.kept_taps


def start_up(modem: Modem) -> None:
    """From reset until the far end is told to send data. What cannot train is a `StartupError`."""
    state, taps = modem.state, modem.constants.taps
    modem.check_core()
    acquire(modem)
    if taps is None:
        _adapt(modem)
    else:
        state.taps[:], state.kept_offset = taps, state.offset
    _set_up(modem, state.kept_offset, _LAST_SCALING)
    load_bits(modem, measure_errors(modem, _LOADING_LOG))
    if not state.usable_tones:
        raise StartupError("poor", "behind the TEQ, no tone's SNR is above the gap")
    load_table(modem)
    for tone in np.flatnonzero(state.bits).tolist():
        modem.send(Message.BITS, tone, int(state.bits[tone]))
    modem.commit(True, lead=TABLE_SYMBOLS)
    modem.send(Message.SHOWTIME)
