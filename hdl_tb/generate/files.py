"""The text that each generated file should have. All the Verilog is put into one format too."""

import re
import subprocess
import sysconfig
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from fxmodel import rtl
from fxmodel.hardware.blocks import BLOCKS
from hdl_tb.generate.register_maps import read_map

_PACKAGE = rtl.FOLDER.parent
_DATASHEETS = _PACKAGE.parent / "docs" / "blocks"
_ALIGNED = ("formal_parameters", "port_declarations", "named_parameter", "named_port")
_FORMATTERS = {
    ".py": ["ruff", "format", "-q", "--config=../pyproject.toml"],
    ".v": [
        "verible-verilog-format",
        "--column_limit=140",
        "--failsafe_success=false",
        *(f"--{kind}_alignment=align" for kind in _ALIGNED),
    ],
}
_SECTION = re.compile(r"(<!-- BEGIN GENERATED (\w+) -->\n).*?(<!-- END GENERATED -->)", re.DOTALL)


def _render(template: str, **values: object) -> str:
    loader = PackageLoader("hdl_tb.generate")
    templates = Environment(
        loader=loader, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    return templates.get_template(f"{template}.jinja").render(values)


def _formatted(text: str, suffix: str) -> str:
    if suffix not in _FORMATTERS:
        return text
    program, *options = _FORMATTERS[suffix]
    command = [f"{sysconfig.get_path('scripts')}/{program}", *options, "-"]
    return subprocess.check_output(command, input=text, text=True, cwd=_PACKAGE)


def _filled(page: Path, **values: object) -> str:
    """Each marked section of a page is made anew from the template that it names."""
    return _SECTION.sub(lambda s: f"{s[1]}\n{_render(f'{s[2]}.md', **values)}\n{s[3]}", page.read_text())


def generated_files() -> dict[Path, str]:
    texts = {path: path.read_text() for path in rtl.MODULES.values()}
    for name, block in BLOCKS.items():
        values = {"block": block, "parameters": rtl.parameters_of(block.module)}
        for description in (rtl.FOLDER / name).glob("*.rdl"):
            values |= {"registers": read_map(description), "module": description.stem}
            for template, path in (
                ("decoder.v", description.with_suffix(".v")),
                ("header.h", description.with_name(f"fxmodel_{description.stem}.h")),
                ("driver.py", _PACKAGE / "hardware" / f"{name}_driver.py"),
            ):
                texts[path] = _render(template, **values)
        texts[_DATASHEETS / f"{name}.md"] = _filled(_DATASHEETS / f"{name}.md", **values)
    purposes = {name: (_DATASHEETS / f"{name}.md").read_text().split("\n\n")[1] for name in BLOCKS}
    texts[_DATASHEETS / "README.md"] = _filled(_DATASHEETS / "README.md", purposes=purposes)
    return {path: _formatted(text, path.suffix) for path, text in texts.items()}
