"""Built-in scenarios, as changes to the default one."""

from typing import Any, get_args

from fxmodel.scenario.profiles import PROFILES, LoopName

_LONG_REACH = {
    "link.profile": "gfast-106b",
    "link.prefix": 128,
    "link.max_bits": 14,
    "link.reallocate": True,
    "channel.metres": 600,
    "teq.symmetric": False,
    "sim.symbols": 200,
    "golden.symbols": 2,
}
BUILT_IN: dict[str, dict[str, Any]] = {
    **{name: {"link.profile": name} for name in PROFILES},
    **{name: {"channel.loop": name} for name in get_args(LoopName)},
    "adsl-up-4km": {
        "link.profile": "adsl-up",
        "channel.sections": [{"cable": "26awg", "metres": 4000}],
        "channel.splitter_hz": 26e3,
        "channel.anti_alias_hz": 138e3,
    },
    "adsl-fractional": {"link.oversampling": 2, "channel.tx_filter_hz": 1104e3, "teq.taps": 8},
    "gfast-2x2": _LONG_REACH | {"channel.lines": 2, "teq.method": "uncdc-zxc"},
    "gfast-8x8": _LONG_REACH | {"channel.lines": 8, "teq.method": "diagonal"},
}
