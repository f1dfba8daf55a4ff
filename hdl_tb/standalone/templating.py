"""What the exported folders share."""

import re
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from hdl_tb.sim.verilator import PACKAGED_MAKEFLAGS


def plain_name(name: str, number: int) -> str:
    """A case's name stands in Verilog, C and YAML."""
    return name if re.fullmatch(r"\w{1,40}", name, re.ASCII) else f"case{number}"


def write_templates(package: str, folder: Path, values: Mapping[str, Any]) -> None:
    """Each of the package's .jinja files. NAME in a file's name becomes the value `name`."""
    own = PackageLoader(package)
    templates = Environment(
        loader=ChoiceLoader([own, PackageLoader("hdl_tb.standalone")]),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    tools = {"python": shlex.quote(sys.executable), "make_flags": PACKAGED_MAKEFLAGS}
    for template in (name for name in own.list_templates() if name.endswith(".jinja")):
        target = folder / template.removesuffix(".jinja").replace("NAME", values.get("name", ""))
        target.write_text(templates.get_template(template).render(tools | dict(values)), encoding="utf-8")
        if target.suffix == ".sh":
            target.chmod(0o755)
