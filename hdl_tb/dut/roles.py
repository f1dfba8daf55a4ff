"""What a port's name says of its role."""

import re
from typing import NamedTuple

from hdl_tb.dut.headers import Signal

_KINDS = {
    "enable": r"a?clk_?en(able)?|clock_?en(able)?|cke",
    "clock": r"[a-z]?(clk|clock)\d?|ck",
    "reset_n": r"[as]?(rst|reset|clr|clear)_?[nb]i?|n_?(rst|reset)",
    "reset": r"[as]?(rst|reset|clr|clear)",
    "other": r"t(user|keep|strb|id|dest)|ovfl?|overflow|error|event|status|busy|mode|exp|inverse|scale",
    "commit": r"commit|update|swap|apply",
    "write": r"wr|we|wen|write|wr_?en|load|ld",
    "ready": r"t?ready|rdy|rfd",
    "valid": r"t?valid|vld|val|dv|stb|strobe|nd",
    "last": r"t?last|eop|eof",
    "first": r"first|sync|sop|sof",
    "addr": r"addr(ess)?|adr|index|idx|tone",
    "strobe": r"ce|en|ena|enable",
    "shift": r"shift",
    "re": r"re|real",
    "im": r"im|imag",
    "data": r"t?data|d?(in|out)(put)?|samples?|result|[xy]",
}
_LOADED = {
    "table": r"table|feq|gain",
    "coef": r"coeff?(icient)?s?|taps?|w|h|reload",
    "config": r"config|cfg|axil",
}


class Guess(NamedTuple):
    role: str | None
    doubt: str = ""


def _has(name: str, pattern: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|\.", "_", name).lower()
    return bool(re.search(rf"(^|_)({pattern})(_|$)", words))


def kind_of(name: str) -> str | None:
    return next((kind for kind, pattern in _KINDS.items() if _has(name, pattern)), None)


def guess(signal: Signal) -> Guess:
    """A clock enable comes as `enable`, though beside an out_valid it is more often an in_valid."""
    kind, single = kind_of(signal.name), signal.bits == 1
    loaded = next((side for side, pattern in _LOADED.items() if _has(signal.name, pattern)), None)
    if signal.direction is None:
        inward = kind in ("clock", "reset", "reset_n") or _has(signal.name, r"s|in|rx|sink|slave") != (
            kind == "ready"
        )
        role = guess(signal._replace(direction="input" if inward else "output")).role
        return Guess(role, "the interface has no modport to give its direction")
    inward = signal.direction == "input"
    if kind in ("clock", "reset", "reset_n"):
        return Guess(kind if inward and single else None)
    if kind == "other" or loaded == "config":
        return Guess(None)
    if kind == "ready":
        return Guess("out_ready" if inward else "coef_ready" if loaded else "in_ready")
    if loaded and inward:
        if single:
            return Guess(
                f"{loaded}_{'commit' if kind == 'commit' else 'write'}"
                if kind not in (None, "last")
                else None
            )
        return Guess(f"{loaded}_{kind if kind in ('addr', 're', 'im', 'shift') else 'data'}")
    side = "in" if inward else "out"
    if single and kind in ("enable", "strobe"):
        return Guess("enable" if inward else "out_valid")
    if single:
        return Guess(f"{side}_{kind}" if kind in ("valid", "first", "last") else None)
    if kind in ("re", "im", "data"):
        return Guess(f"{side}_{kind}")
    if kind == "addr":
        return Guess("in_index" if inward else None, "it may be an address for loading instead")
    return Guess(f"{side}_data", "its name does not say that it carries the samples")
