"""Limits on what TOML and JSON may hold, so that no later step overflows."""

import json
from collections.abc import Callable
from typing import Any

from fxmodel.errors import InputError

_DEEPEST = 32
_TOO_DEEP = f"lists or tables are nested more than {_DEEPEST} deep"
# NumPy draws its own seeds with 128 bits.
_WIDEST, _WIDEST_SEED = 64, 256


def check_limits(value: Any, key: str = "", depth: int = 0) -> None:
    if depth > _DEEPEST:
        raise InputError(_TOO_DEEP)
    if isinstance(value, dict):
        for name, item in value.items():
            check_limits(item, f"{key}.{name}".lstrip("."), depth + 1)
    elif isinstance(value, list | tuple):
        for item in value:
            check_limits(item, key, depth + 1)
    elif isinstance(value, int) and value.bit_length() > (_WIDEST_SEED if key.endswith("seed") else _WIDEST):
        raise InputError(
            f"{key[:80] or 'it'} holds a number of {value.bit_length()} bits, which is too large"
        )


def within_limits(parse: Callable[[str], Any], text: str) -> Any:
    """The parser's own errors of syntax pass through."""
    try:
        value = parse(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        # Python's limit on digits raises a plain ValueError, and the parsers raise subclasses.
        if type(error) is not ValueError:
            raise
        raise InputError("a number has thousands of digits, which is too large") from None
    check_limits(value)
    return value


def parse_json(text: str) -> Any:
    try:
        return within_limits(json.loads, text)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error}") from None
