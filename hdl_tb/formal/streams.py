"""For each stream block: what it owes, what it holds, and the invariants that the induction needs.

A name in braces is a signal inside the block, with its width.
"""

from dataclasses import dataclass, field

from hdl_tb.hardware import Parameters

_SKID = "{m_axis_tvalid:1} + !{u_output.s_ready:1}"
_SKID_INVARIANT = "{m_axis_tvalid:1} || {u_output.s_ready:1}"
_TAKEN = "({s_axis_tvalid:1} && {s_axis_tready:1})"
_GIVEN = "({m_axis_tvalid:1} && {m_axis_tready:1})"


@dataclass(frozen=True)
class StreamProof:
    parameters: Parameters
    outputs: str
    """The payload, which must hold while it is stalled."""
    held: str
    words_in: str = _TAKEN
    words_out: str = _GIVEN
    invariants: list[str] = field(default_factory=lambda: [_SKID_INVARIANT])


def _ones(name: str, bits: int) -> str:
    return " + ".join(f"{{{name}:{bits}}}[{bit}]" for bit in range(bits))


def _timer(period: int) -> list[str]:
    position = f"{{u_timer.position:{(period - 1).bit_length()}}}"
    return [
        f"{position} < {period}",
        f"{{u_timer.last:1}} == ({position} == {period - 1})",
        f"{{u_timer.running:1}} || {position} == 0",
    ]


def _fft(size: int) -> StreamProof:
    """Counted in input words, of which each tone is worth two."""
    order = size.bit_length() - 1
    held, invariants = ["{aligned:1}"], [_SKID_INVARIANT]
    for stage in range(order):
        span, at = size >> stage + 1, f"g_stage[{stage}].u_butterfly"
        position, draining = (
            f"({{{at}.position:{order - stage + 1}}} & {2 * span - 1})",
            f"{{{at}.draining:1}}",
        )
        slot = f"{{{at}.drain_slot:{max(order - stage - 1, 1)}}}"
        # The second half of a block gives a sum for each word, so its memory stays full.
        held += [f"({position} < {span} ? {position} : {span})", f"({draining} ? {span} - {slot} : 0)"]
        held.append(_ones(f"{at}.valid", 3))
        invariants.append(f"!{draining} || {position} <= {slot} && {slot} < {span}")
        if stage % 2 and span > 1:
            held.append(_ones(f"g_stage[{stage}].g_rotate.u_rotation.valid", 5))
    position, reading, tone = (
        f"{{u_reorder.position:{order}}}",
        "{u_reorder.reading:1}",
        f"{{u_reorder.tone:{order - 1}}}",
    )
    held += [position, f"({reading} ? {size} - 2 * {tone} : 0)", f"2 * ({{u_reorder.out_valid:1}} + {_SKID})"]
    invariants.append(f"{reading} ? {position} <= {tone} : {tone} == 0")
    widths: Parameters = {"IN_BITS": 2, "IN_SHIFT": 0, "BITS": 2, "TWIDDLE_BITS": 2}
    outputs = "{m_axis_tdata:4}, {m_axis_tuser:1}, {m_axis_tlast:1}"
    return StreamProof(
        widths | {"SIZE": size, "SCHEDULE": 21},
        outputs,
        " + ".join(held),
        _TAKEN,
        f"2 * {_GIVEN}",
        invariants,
    )


STREAM_PROOFS = {
    "teq": StreamProof(
        {
            "TAPS": 5,
            "SYMMETRIC": 0,
            "IN_BITS": 3,
            "COEF_BITS": 3,
            "OUT_BITS": 3,
            "SHIFT": 2,
            "MULTIPLIERS": 2,
        },
        "{m_axis_tdata:3}, {m_axis_tuser:1}",
        f"{{busy:1}} + {_ones('is_last', 3)} + {{sum_valid:1}} + {_SKID}",
    ),
    "prefix": StreamProof(
        {"SIZE": 64, "PREFIX": 5, "BITS": 3},
        "{m_axis_tdata:3}, {m_axis_tlast:1}",
        _SKID,
        f"{_TAKEN} && {{u_timer.position:7}} >= 5",
        invariants=[_SKID_INVARIANT, *_timer(69)],
    ),
    "fft": _fft(64),
    "feq": StreamProof(
        {"TONES": 4, "IN_BITS": 2, "COEF_BITS": 2, "OUT_BITS": 2},
        "{m_axis_tdata:4}, {m_axis_tuser:2}, {m_axis_tlast:1}",
        f"{_ones('valid', 7)} + {_SKID}",
    ),
    "merry": StreamProof(
        {"SIZE": 64, "PREFIX": 5, "TAPS": 5, "IN_BITS": 2, "COEF_BITS": 2, "BITS": 3},
        "{m_axis_tdata:5}, {m_axis_tuser:65}, {m_axis_tdest:8}",
        "{idle:1} ? 0 : {phase:3} == 5 ? 3 - {term:8} : 3",
        f"{_TAKEN} && {{u_timer.position:7}} == 68 ? 3 : 0",
        invariants=[
            *_timer(69),
            "{phase:3} < 6 && {term:8} < 3",
            "!{idle:1} || {phase:3} == 0 && {term:8} == 0 && {tick:3} == 0",
            "!{m_axis_tvalid:1} || {phase:3} == 5 && {tick:3} == 0",
        ],
    ),
}
