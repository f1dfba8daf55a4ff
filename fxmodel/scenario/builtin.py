"""Built-in scenarios, as changes to the default one."""

from typing import Any, get_args

from fxmodel.scenario.profiles import PROFILES, LoopName

BUILT_IN: dict[str, dict[str, Any]] = {
    **{name: {"link.profile": name} for name in PROFILES},
    **{name: {"channel.loop": name} for name in get_args(LoopName)},
    "adsl-up-4km": {
        "link.profile": "adsl-up",
        "channel.sections": [{"cable": "26awg", "metres": 4000}],
        "channel.splitter_hz": 26e3,
        "channel.anti_alias_hz": 138e3,
    },
}
