"""Scenarios from built-in names, TOML files and overrides."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fxmodel.errors import InputError
from fxmodel.files.nested import check_limits
from fxmodel.files.toml import lower_keys, read_toml
from fxmodel.fixed.formats import bits_needed
from fxmodel.scenario.builtin import BUILT_IN
from fxmodel.scenario.forgiving import forgiven
from fxmodel.scenario.line_sections import CHANNEL_SOURCES
from fxmodel.scenario.messages import explain, nearest, unknown_key
from fxmodel.scenario.schema import FILE_KEYS, Scenario
from fxmodel.scenario.study_sections import dotted_keys

Source = Scenario | Path | str | None


def _override(tables: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    for dotted, value in overrides.items():
        section, dot, key = dotted.partition(".")
        if not dot:
            tables[section] = value
        elif isinstance(table := tables.setdefault(section, {}), dict):
            if section == "channel" and key in CHANNEL_SOURCES:
                for other in (*CHANNEL_SOURCES, *["cable"] * (key != "metres")):
                    if f"channel.{other}" not in overrides:
                        table.pop(other, None)
            table[key] = value
        else:
            raise InputError(f"{section} is not a section, so {dotted} cannot be set")
    return tables


def _read_file(path: Path) -> dict[str, Any]:
    if not path.exists() and not path.suffix:
        close = nearest(str(path), BUILT_IN)
        hint = f"did you mean {close}?" if close else f"those are {', '.join(BUILT_IN)}"
        raise InputError(f"{path}: no such file or built-in scenario; {hint}")
    try:
        tables: dict[str, Any] = forgiven(lower_keys(path, read_toml(path)))
    except InputError as error:
        if path.suffix.lower() == ".toml" or not path.is_file():
            raise
        raise InputError(
            f"{error}. If it is a channel, not a scenario, use --set channel.file=FILE"
        ) from None
    _anchor_files(tables, path.parent)
    return tables


def _with_own_taps(scenario: Scenario, path: Path) -> Scenario:
    """The coefficients move into the scenario, which then needs their file no more."""
    # Imported here, since NumPy is slow to load and most scenarios do without it.
    from fxmodel.files.read.coefficients import read_coefficients

    given = "teq_coef" in scenario.bits.model_fields_set
    taps = scenario.teq.taps if "taps" in scenario.teq.model_fields_set else None
    values, stated, _ = read_coefficients(
        path, scenario.bits.teq_coef if given else None, taps, scenario.link.resolved.adc_rate
    )
    scenario = load_scenario(scenario, {"teq.file": None, "teq.coefficients": values})
    needed = max(map(bits_needed, scenario.teq.own_codes), default=0)
    if needed > (stated or needed):
        raise InputError(f"{path}: it states a width of {stated} bits, and its coefficients need {needed}")
    if given or not (stated or needed > scenario.bits.teq_coef):
        return scenario
    return load_scenario(scenario, {"bits.teq_coef": stated or needed})


def _check_against_own_taps(scenario: Scenario, overrides: Mapping[str, Any]) -> None:
    """A file may keep these keys, as `init` writes them. An override would be lost without a word."""
    teq = scenario.teq
    for key, value in (("method", teq.method_name), ("taps", teq.taps), ("symmetric", teq.symmetric)):
        if teq.coefficients and overrides.get(f"teq.{key}", value) != value:
            raise InputError(f"teq.{key} cannot be changed, since your own coefficients decide it")


def _anchor_files(tables: dict[str, Any], folder: Path) -> None:
    def anchored(name: Any) -> Any:
        return str(folder / name) if isinstance(name, str) else name

    def table_of(name: str) -> dict[str, Any]:
        return table if isinstance(table := tables.get(name), dict) else {}

    grid = table_of("study").get("grid")
    if isinstance(grid, dict):
        grid = table_of("study")["grid"] = dotted_keys(grid)
    for dotted in FILE_KEYS:
        section, _, key = dotted.partition(".")
        if key in table_of(section):
            tables[section][key] = anchored(tables[section][key])
        if isinstance(grid, dict) and isinstance(grid.get(dotted), list):
            grid[dotted] = [anchored(name) for name in grid[dotted]]


def load_scenario(source: Source = None, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario, change some of its keys, and check it.

    Args:
        source: A built-in name such as "adsl-up" or "csa6", the path of a TOML file, or another `Scenario`.
            None means "adsl-down", which is ADSL downstream on CSA loop 4. A file that a TOML file names is
            looked for beside it.
        overrides: New values by their dotted keys, such as {"bits.adc": 12}. `write_scenario` writes a file
            that lists and explains every key.

    Returns:
        A `Scenario`, which cannot be changed. If `teq.file` was given, its coefficients are now in
        `teq.coefficients`.

    Raises:
        InputError: The name is unknown, the file cannot be read, a key is unknown, or a value is out of range
            or at odds with another.
    """
    where = ""
    if source is None or isinstance(source, Scenario):
        tables = source.model_dump(exclude_unset=True) if source else {}
    elif isinstance(source, str) and source in BUILT_IN:
        tables = _override({}, BUILT_IN[source])
    else:
        tables = _read_file(Path(source))
        where = "" if overrides else f"{source}: "
    check_limits(tables := _override(tables, overrides or {}))
    try:
        scenario = Scenario.model_validate(tables)
    except ValidationError as error:
        raise InputError(where + explain(error)) from None
    if problem := next(filter(None, map(unknown_key, scenario.study.grid)), None):
        raise InputError(f"{where}study.grid: {problem}")
    scenario = _with_own_taps(scenario, scenario.teq.file) if scenario.teq.file else scenario
    _check_against_own_taps(scenario, overrides or {})
    return scenario
