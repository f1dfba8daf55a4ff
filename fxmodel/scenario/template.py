"""A scenario as a commented TOML file, written from the schema so that it cannot go out of date."""

import json
import os
from enum import Enum
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from fxmodel.scenario.schema import FILE_KEYS, Scenario
from fxmodel.scenario.section import Section

_EXAMPLES: dict[str, Any] = {
    "loop": "csa4",
    "sections": [{"cable": "26awg", "feet": 9000}, {"cable": "24awg", "metres": 120, "bridged_tap": True}],
    "metres": 3000.0,
    "change_loop": "csa7",
    "max_terms": 2,
    "raw_type": "int16le",
    "column": 2,
    "full_scale": 1.0,
    "overflow_probability": 1e-7,
    "max_power_dbm": 20.0,
    "fext_feet": 9000.0,
    "clock_mhz": 50.0,
}


_FILES = {"channel": "h.txt", "noise": "noise.csv", "teq": "teq.coe", "capture": "adc.wav"}


def _toml(value: Any) -> str:
    if isinstance(value, Section):
        return _toml(value.model_dump(exclude_defaults=True))
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isidentifier() else _toml(key)} = {_toml(item)}" for key, item in value.items()
        )
        return "{ " + ", ".join(pairs) + " }" if value else "{}"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _choices(annotation: Any) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return [member.value for member in annotation]
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    optional = type(None) in get_args(annotation)
    return _choices(get_args(annotation)[0]) if optional else []


def _seen_from(folder: Path, name: Any) -> Any:
    return Path(os.path.relpath(name, folder)).as_posix() if isinstance(name, str | Path) else name


def scenario_text(scenario: Scenario, folder: Path = Path()) -> str:
    """For a file in `folder`. Keys that follow from other keys are commented out."""
    profile = scenario.link.resolved
    implied = {key: value for key, value in vars(profile).items() if value is not None}
    implied = _EXAMPLES | implied | dict.fromkeys(("anti_alias_hz", "tx_filter_hz"), profile.sample_rate / 2)
    lines = ["# An fxmodel scenario. Every key is optional.", f"format = {scenario.format}"]
    for name, section in scenario:
        if not isinstance(section, Section):
            continue
        implied["file"] = _FILES.get(name)
        lines += ["", f"# {section.__doc__}", f"[{name}]"]
        for key, value in section:
            field = type(section).model_fields[key]
            choices = ", ".join(_choices(field.annotation))
            comment = " ".join(filter(None, [field.description, choices and f"One of: {choices}."]))
            if isinstance(value, Path):
                value = _seen_from(folder, value)
            elif key == "grid":
                value = {
                    axis: [_seen_from(folder, item) if axis in FILE_KEYS else item for item in items]
                    for axis, items in value.items()
                }
            setting = f"# {key} = {_toml(implied[key])}" if value is None else f"{key} = {_toml(value)}"
            lines.append(f"{setting:<30}  # {comment}")
    return "\n".join(lines) + "\n"
