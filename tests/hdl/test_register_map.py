import subprocess

from fxmodel.rtl import FOLDER
from fxmodel.rtl.register_map import generated_files


def test_the_verilog_the_header_and_the_datasheet_are_up_to_date():
    assert {path.name for path, text in generated_files().items() if path.read_text() != text} == set()


def test_the_c_header_compiles(tmp_path):
    checks = '_Static_assert(FXMODEL_STEP == 0x10 && FXMODEL_STEP_GEARS_MASK == 0x1f00, "STEP");'
    (tmp_path / "t.c").write_text(f'#include "fxmodel_registers.h"\n{checks}\n')
    command = ["cc", "-std=c11", "-Wall", "-Werror", "-fsyntax-only", f"-I{FOLDER}", tmp_path / "t.c"]
    assert subprocess.run(command, check=False).returncode == 0
