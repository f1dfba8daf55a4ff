"""The values of --set and --vary."""

import tomllib
from collections.abc import Iterable, Iterator
from typing import Any

from fxmodel.errors import InputError
from fxmodel.files.nested import within_limits

_LONGEST_AXIS = 100_000


def _value(key: str, text: str) -> Any:
    try:
        return within_limits(lambda toml: {key: tomllib.loads(toml)["value"]}, f"value = {text}")[key]
    except InputError as error:
        raise InputError(str(error) if key in str(error) else f"{key}: {error}") from None
    except tomllib.TOMLDecodeError:
        return text


def _split(option: str, assignments: Iterable[str]) -> Iterator[tuple[str, str]]:
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f"{option} takes section.key=value, not {assignment!r}")
        yield key, text


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Each is section.key=value, with a TOML value or a bare word."""
    return {key: _value(key, text) for key, text in _split("--set", assignments)}


def _axis(key: str, text: str) -> list[Any]:
    if isinstance(whole := _value(key, text), list):
        return whole
    ends = [_value(key, part) for part in text.split(":")]
    if len(ends) not in (2, 3) or any(type(end) not in (int, float) for end in ends):
        return [_value(key, part.strip()) for part in text.split(",")]
    first, last, step = [*ends, 1][:3]
    if not (step and 0 <= (last - first) / step < _LONGEST_AXIS):
        raise InputError(f"--vary {key}={text}: first:last:step must give from 1 to {_LONGEST_AXIS} values")
    return [round(first + n * step, 12) for n in range(int((last - first) / step + 1e-9) + 1)]


def parse_axes(assignments: Iterable[str]) -> dict[str, list[Any]]:
    """Each is section.key=values: a TOML list, words between commas, or first:last:step."""
    return {key: _axis(key, text) for key, text in _split("--vary", assignments)}
