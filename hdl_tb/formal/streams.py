"""For each stream block: what it owes, what it holds, and the invariants that the induction needs.

A name in braces is a signal inside the block, with its width.
"""

from dataclasses import dataclass, field, replace

from fxmodel.rtl import Parameters

_SKID = "{m_axis_tvalid:1} + !{u_output.s_ready:1}"
_SKID_INVARIANT = "{m_axis_tvalid:1} || {u_output.s_ready:1}"
_STREAMING, _COMPACT = "g_streaming.u_stages", "g_compact.u_stages"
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
    more: str = ""
    """Verilog that stands beside the stream's rules."""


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
    skid = _SKID.replace("u_output", f"{_STREAMING}.u_output")
    held, invariants = ["{aligned:1}"], [skid.replace("+ !", "|| ")]
    for stage in range(order):
        span, at = size >> stage + 1, f"{_STREAMING}.g_stage[{stage}].u_butterfly"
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
            held.append(_ones(f"{_STREAMING}.g_stage[{stage}].g_rotate.u_rotation.valid", 5))
    position, reading, tone = (
        f"{{{_STREAMING}.u_reorder.position:{order}}}",
        f"{{{_STREAMING}.u_reorder.reading:1}}",
        f"{{{_STREAMING}.u_reorder.tone:{order - 1}}}",
    )
    held += [
        position,
        f"({reading} ? {size} - 2 * {tone} : 0)",
        f"2 * ({{{_STREAMING}.u_reorder.out_valid:1}} + {skid})",
    ]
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


def _compact_states(at: str) -> list[str]:
    """Of a compact FFT of 64 points."""
    working, unloading, offering = (f"{{{at}.{name}:1}}" for name in ("working", "unloading", "out_valid"))
    return [f"!{working} || !{unloading} && !{offering}", f"{unloading} || {{{at}.tone:5}} == 0"]


def _compact_fft() -> StreamProof:
    at, streaming = _COMPACT, _fft(64)
    return replace(
        streaming,
        parameters=streaming.parameters | {"COMPACT": 1},
        held=f"{{aligned:1}} + {{{at}.place:6}} + 64 * ({{{at}.full:1}} + {{{at}.working:1}}) + "
        f"({{{at}.unloading:1}} ? 64 - 2 * {{{at}.tone:5}} : 0) + 2 * {{m_axis_tvalid:1}}",
        invariants=[*_compact_states(at), f"!{{{at}.full:1}} || {{{at}.place:6}} == 0"],
    )


def _whole_packets(equalised_valid: str, compact: bool) -> list[str]:
    """Every packet of 32 tones is whole, and a streaming one has no gap. `given` counts its tones."""
    at = f"u_fft.{_COMPACT}" if compact else f"u_fft.{_STREAMING}.u_reorder"
    # From the output back: whether each place holds a tone, its mark as the last, and whether it is a spare.
    places = [
        (equalised_valid, "{m_axis_tlast:1}", False),
        ("!{u_feq.advance:1}", "{u_feq.u_output.spare:7}[6]", True),
        *((f"{{u_feq.valid:7}}[{n}]", f"{{u_feq.last:7}}[{n}]", False) for n in reversed(range(7))),
        ("{tone_valid:1}", None, False),
    ]
    rules = [f"!{_GIVEN} || {{m_axis_tlast:1}} == (given == 31)", f"{equalised_valid} || {{u_feq.advance:1}}"]
    if compact:
        rules += _compact_states(at)
    else:
        places += [("!{u_fft.advance:1}", None, True), (f"{{{at}.out_valid:1}}", None, False)]
        rules += ["given == 0 || {m_axis_tvalid:1}", "{tone_valid:1} || {u_fft.advance:1}"]
        rules += [f"{{{at}.reading:1}} || {{{at}.tone:5}} == 0"]
    ahead = "given"
    for full, last, spare in places:
        number = f"({ahead}) % 32"
        rules += [f"{full} || {number} == 0"] * (not spare and not compact)
        rules += [f"!({full}) || {last} == ({number} == 31)"] * bool(last)
        rules += [f"{{u_feq.tone:5}} == {number}"] * (full == "{tone_valid:1}")
        ahead += f" + {full}"
    return [*rules, f"{{{at}.tone:5}} == ({ahead}) % 32"]


def _top_level(
    parameters: Parameters, data_bits: int, invariants: list[str], read_waits: int, more: str = ""
) -> StreamProof:
    """Of 64 points. Its words are not counted, since a restart or a prefix drops some."""
    bus = [f"{{s_axil_{part}{end}:1}}" for part in ("aw", "w", "b", "ar", "r") for end in ("valid", "ready")]
    widths = ("IN_BITS", "TEQ_COEF_BITS", "TEQ_BITS", "FFT_BITS", "TWIDDLE_BITS", "FEQ_COEF_BITS", "OUT_BITS")
    return StreamProof(
        {**dict.fromkeys(widths, 2), "SIZE": 64, "PREFIX": 5, "TAPS": 2, "MERRY_BITS": 3, **parameters},
        f"{{m_axis_tdata:{data_bits}}}, {{m_axis_tuser:2}}, {{m_axis_tlast:1}}",
        held="0",
        words_in="0",
        words_out="0",
        invariants=invariants,
        more=f"""reg [4:0] given;
            always @(posedge {{clk:1}}) given <= {{rst:1}} ? 0 : given + {_GIVEN};
            bus_rules #({read_waits}) bus ({{clk:1}}, {{rst:1}}, live, {", ".join(bus)}, {{s_axil_rdata:32}});
            {more}""",
    )


def _tags_match_samples(compact: bool) -> list[str]:
    if compact:
        at = "g_compact_teq.u_teq"
        return [
            f"{{teq_ready:1}} + {{reading:1}} + {_ones(f'{at}.moving', 3)} + {{sum_valid:1}} == 1",
            f"!{{{at}.j:1}}",
            "({u_scaler.newest:1} == {u_scaler.oldest:1}) == {teq_ready:1}",
        ]
    at = "g_teq.u_teq"
    inside = f"{{{at}.busy:1}} + {{{at}.sum_valid:1}} + {{sum_valid:1}} + !{{{at}.advance:1}} + "
    inside += _ones(f"{at}.is_last", 2)
    return [
        f"!{{{at}.phase:1}} && ({{sum_valid:1}} || {{{at}.advance:1}})",
        f"(({{u_scaler.newest:4}} - {{u_scaler.oldest:4}}) & 15) == {inside}",
    ]


def _core(compact: bool) -> StreamProof:
    """Each window has 64 samples, the gain changes only between symbols, and no tag is lost."""
    left, skipping, running = "{u_framer.left:7}", "{u_framer.skipping:1}", "{running:1}"
    rules = [
        f"!{_TAKEN} || {{code_tag:2}}[1] == (windowed == 63)",
        "may_change || {gain:11} == last_gain",
        f"{running} ? {left} < 69 && (!{skipping} || {left} >= 63) : windowed == 0 && !{{code_last:1}}",
        f"!{running} || {{code_last:1}} == ({left} == 0) && windowed == ({left} > 63 ? 0 : 63 - {left})",
        *_tags_match_samples(compact),
        "{u_recorder.number:5} == given",
    ]
    more = f"""reg [5:0] windowed; reg [10:0] last_gain; reg may_change;
        always @(posedge {{clk:1}}) begin
          windowed <= {{rst:1}} ? 0 : windowed + ({_TAKEN} && {{code_tag:2}} != 0);
          last_gain <= {{gain:11}};
          may_change <= {{rst:1}} || !{running} || {_TAKEN} && windowed == 63;
        end"""
    return _top_level(
        {"COMPACT": int(compact)}, 16, [*_whole_packets("{m_axis_tvalid:1}", compact), *rules], 1, more
    )


def _receiver(compact: bool) -> StreamProof:
    """A restart drops tones only between two packets."""
    parameters: Parameters = {"TEQ_SHIFT": 1, "FFT_IN_SHIFT": 0, "FFT_SCHEDULE": 21, "COMPACT": int(compact)}
    between = "given == 0 || {in_packet:1} && !{dropping:1}"
    return _top_level(parameters, 4, [*_whole_packets("{equalised_valid:1}", compact), between], 0)


_FEQ = StreamProof(
    {"TONES": 4, "IN_BITS": 2, "COEF_BITS": 2, "OUT_BITS": 2},
    "{m_axis_tdata:4}, {m_axis_tuser:2}, {m_axis_tlast:1}",
    f"{_ones('valid', 7)} + {_SKID}",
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
    "feq": _FEQ,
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
    "receiver": _receiver(compact=False),
    "fxmodel_core": _core(compact=False),
    "compact fft": _compact_fft(),
    "compact feq": replace(_FEQ, parameters=_FEQ.parameters | {"COMPACT": 1}),
    "compact receiver": _receiver(compact=True),
    "compact fxmodel_core": _core(compact=True),
}
"""The last word of a name is that of the module."""
