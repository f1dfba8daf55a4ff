"""What a release promises: the Python names, the commands and their options, and the scenario's keys."""

import inspect
import re
import subprocess
import sys
import tomllib

import typer
from typer.testing import CliRunner

import fxmodel
from fxmodel.cli.main import app
from fxmodel.scenario.messages import all_keys
from tests.support import ROOT

CALLS = {
    "adapt": "scenario out * on progress",
    "adapt_on_recording": "file scenario out * on progress",
    "compare": "scenario out * progress",
    "design_teq": "scenario out * by_delay progress",
    "draft_port_map": "sources top path",
    "export": "source out * overrides formats name progress",
    "load_scenario": "source overrides",
    "optimize": "scenario out * max_loss progress",
    "read_golden": "folder",
    "reproduce": "names out * snr progress",
    "run": "scenario out * simulator progress",
    "run_grid": "scenario out * vary jobs scheduler progress",
    "run_study": "scenario out * progress",
    "simulate": "scenario out * dut simulator progress",
    "split_symmetric": "taps",
    "synth": "scenario out * blocks families timing seed progress",
    "verify": "source * overrides dut blocks soak simulator waves junit progress",
    "write_golden": "scenario out * progress",
    "write_scenario": "scenario path",
    "Adc": "settings",
    "Teq": "settings",
    "PrefixRemover": "settings",
    "Fft": "settings * trace",
    "Feq": "settings",
    "Merry": "settings teq prefix",
    "Receiver": "settings * trace_fft",
    "Node": "bits rounding overflow",
    "AdcSettings": "gain out",
    "TeqSettings": "coefficients coef_bits in_bits shift out symmetric inputs lines",
    "PrefixSettings": "size prefix delay",
    "FftSettings": "size in_bits in_shift schedule twiddle_bits out",
    "FeqSettings": "real imag shifts coef_bits in_bits out",
    "MerrySettings": "start bits rounding step_exponent floor gear_start gear_symbols gears",
    "ReceiverSettings": "adc teq prefix fft feq merry",
}
TYPES = ["Scenario", "GoldenCase", "Traces", "Rounding", "Overflow"]
ERRORS = [
    "FxmodelError",
    "InputError",
    "ToolError",
    "StartupError",
    "BudgetError",
    "DesignError",
    "InputWarning",
]
OPTIONS = {
    "run": "sim",
    "init": "top",
    "golden": "capture",
    "verify": "dut sim block soak junit waves",
    "study": "vary jobs scheduler",
    "optimize": "max-loss loop adc-bits clock device",
    "design": "by-delay",
    "simulate": "dut sim",
    "adapt": "on capture",
    "synth": "block family timing seed",
    "export": "format name",
    "compare": "",
    "reproduce": "snr",
}


def arguments(call):
    parameters = inspect.signature(call).parameters.values()
    by_name = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    return " ".join(
        [*(p.name for p in parameters if p.name not in by_name), *["*"] * bool(by_name), *by_name]
    )


def test_the_python_names_are_these_and_the_docs_list_them():
    assert sorted(fxmodel.__all__) == sorted([*CALLS, *TYPES, *ERRORS])
    assert {name: arguments(getattr(fxmodel, name)) for name in CALLS} == CALLS
    page = (ROOT / "docs" / "reference" / "python.md").read_text()
    assert [name for name in fxmodel.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_the_commands_are_these_and_the_docs_list_them():
    page = (ROOT / "docs" / "reference" / "commands.md").read_text()
    commands = typer.main.get_command(app).commands
    assert list(commands) == list(OPTIONS)
    for name, command in commands.items():
        flags = {option.opts[0][2:] for option in command.params if option.opts[0].startswith("--")}
        assert flags == {*OPTIONS[name].split(), "out", "json", *["set"] * (name != "reproduce")}
        assert f"| `{name}" in page


def test_the_docs_list_every_scenario_key_and_no_other():
    table = re.findall(
        r"^\| (`.*?) \|", (ROOT / "docs" / "reference" / "scenario.md").read_text(), re.MULTILINE
    )
    assert sorted(re.findall(r"`(\w+\.\w+)`", " ".join(table))) == sorted(all_keys())


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fxmodel", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "golden" in done.stdout
    assert not re.search(r"\b(numpy|pydantic|scipy|numba|matplotlib)$", done.stderr, re.MULTILINE)


def test_the_version_is_the_projects():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert CliRunner().invoke(app, ["--version"]).output == f"fxmodel {version}\n"
