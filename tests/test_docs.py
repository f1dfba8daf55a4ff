"""Runs what the docs show. The test shrinks each command's scenario; FXMODEL_LONG runs it as written."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from fxmodel import load_scenario
from fxmodel.cli.main import app
from tests.support import LONG, ROOT, needs_icarus

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SMALL = [
    "link.fft_size=64",
    "link.prefix=8",
    "link.tones=[5,31]",
    "teq.taps=4",
    "teq.delay=auto",
    "sim.symbols=40",
]
SMALL += ["study.widths=[12]", "golden.symbols=2", "adapt.symbols=700", "showtime.bits=1000"]
SMALL += ['optimize.fixed=["adc","teq_coef","teq_out","feq_coef","feq_out"]']


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def shrunk(words):
    stored = words[0] in ("verify", "export") and Path(words[1]).is_dir()
    own_taps = any("own-teq" in word or "teq.file" in word for word in words)
    keys = [key for key in SMALL if not (own_taps and key.startswith("teq.taps"))]
    words = [*words, *(f"--set={key}" for key in keys if not stored and words[0] != "reproduce")]
    if words[0] == "init" and "--top" in words:
        return [word for word in words if not word.startswith("--set")]
    if words[0] == "adapt":
        words += ["--on=model"]
    if words[0] == "verify":
        words += ["--sim=icarus", *["--soak=1000"] * ("--soak" in words)]
        words += ["--block=fast"] * (not {"--block", "--dut", "--soak"} & set(words))
    return words


@needs_icarus
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "sh") or blocks(p, "python")], ids=lambda p: p.name
)
def test_the_commands_and_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs" / "examples", "docs/examples")
    for text in blocks(page, "toml"):
        Path("line.toml").write_text(text)
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "fxmodel":
            result = CliRunner().invoke(app, words if LONG else shrunk(words), catch_exceptions=False)
            assert result.exit_code == 0, f"{line}\n{result.output}"
        else:
            subprocess.run([program, *words], check=True, capture_output=True)
    for code in blocks(page, "python"):
        exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_scenarios_load_and_links_lead_somewhere(page, tmp_path):
    for text in blocks(page, "toml"):
        (tmp_path / "s.toml").write_text(text)
        assert load_scenario(tmp_path / "s.toml") != load_scenario()
    for target, anchor in re.findall(r'(?:\]\(|src=")([\w./-]*)#?([\w-]*)[)"]', page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
