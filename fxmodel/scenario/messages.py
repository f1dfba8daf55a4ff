"""Validation errors as one line that names the key, the cause and the likely cure."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any

from pydantic import ValidationError

from fxmodel.scenario.line_sections import CableSection
from fxmodel.scenario.schema import Scenario
from fxmodel.scenario.section import Section

_LONGEST_VALUE = 80


@cache
def all_keys() -> list[str]:
    sections = [(name, section) for name, section in Scenario() if isinstance(section, Section)]
    return [f"{name}.{key}" for name, section in sections for key, _ in section]


def nearest(word: str, choices: Iterable[str]) -> str | None:
    return next(iter(get_close_matches(word.lower(), list(choices), n=1, cutoff=0.6)), None)


def _suggestion(place: list[str]) -> str:
    *parents, key = place
    keys = all_keys()
    if parents[:2] == ["channel", "sections"]:
        neighbours = list(CableSection.model_fields)
    elif parents:
        neighbours = [known.partition(".")[2] for known in keys if known.startswith(f"{parents[0]}.")]
    else:
        neighbours = list(Scenario.model_fields)
    # The right name in the wrong section is a likelier slip than a distant misspelling.
    elsewhere = [known for known in keys if known.endswith(f".{key}")]
    if parents and key in Scenario.model_fields:
        elsewhere += filter(None, [nearest(f"{key}.{parents[0]}", keys)])
    if elsewhere:
        return f"did you mean {' or '.join(elsewhere)}?"
    if close := nearest(key, neighbours):
        return f"did you mean {'.'.join([*parents, close])}?"
    return f"the keys here are {', '.join(neighbours)}"


def unknown_key(key: str) -> str | None:
    return None if key in all_keys() else f"unknown key {key}; {_suggestion(key.split('.', 1))}"


def _describe(problem: Mapping[str, Any]) -> str:
    place = [str(part) for part in problem["loc"]]
    key, message, value = ".".join(place), problem["msg"], repr(problem["input"])
    value = value if len(value) <= _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}..."
    if problem["type"] == "extra_forbidden":
        return f"unknown key {key}; {_suggestion(place)}"
    if problem["type"] == "missing":
        return f"{key} is missing"
    if problem["type"] == "model_type":
        return f"{key} should be a table of keys, not {value}"
    message = message.removeprefix("Value error, ").removeprefix("Input ").replace("valid tuple", "list")
    if problem["type"] == "value_error" and not message.startswith("should be"):
        return str(message)
    return f"{key} {message}, not {value}" if message.startswith("should") else f"{key}: {message}"


def explain(error: ValidationError) -> str:
    problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    return _describe(problems[0])
