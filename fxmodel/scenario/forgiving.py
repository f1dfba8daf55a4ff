"""Values in a scenario file that can mean only one thing: a quoted number, or a name in capitals."""

import re
from typing import Any

from fxmodel.scenario.schema import FILE_KEYS

_FREE_TEXT = (*FILE_KEYS, "channel.columns")
# A comma before three digits could part the thousands, so that is left to fail as text.
_DECIMAL = re.compile(r"[+-]?\d{1,80}(\.\d*|,(?!\d{3}$)\d+)?(e[+-]?\d+)?")


def forgiven(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: forgiven(item, f"{key}.{name}") for name, item in value.items()}
    if isinstance(value, list):
        return [forgiven(item, key) for item in value]
    if not isinstance(value, str) or key.endswith(_FREE_TEXT):
        return value
    word = value.strip().lower()
    if _DECIMAL.fullmatch(word):
        return int(word) if word.lstrip("+-").isdigit() else float(word.replace(",", "."))
    return {"true": True, "false": False}.get(word, word)
