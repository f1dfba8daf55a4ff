import os
import re
import subprocess
from importlib import util

import pytest

from fxmodel import InputError, rtl
from fxmodel.hardware.blocks import BLOCKS
from fxmodel.hardware.receiver_driver import ReceiverDriver
from hdl_tb.sim.runner import build
from hdl_tb.sim.simulators import find_simulator
from tests.support import needs_icarus

needs_generators = pytest.mark.skipif(
    not util.find_spec("systemrdl") and not os.environ.get("CI"), reason="`make lint` installs the generators"
)


@needs_generators
def test_the_verilog_the_header_the_driver_and_the_datasheets_are_up_to_date():
    from hdl_tb.generate.files import generated_files

    assert {path.name for path, text in generated_files().items() if path.read_text() != text} == set()


@needs_generators
@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("reg { field { hw = rw; } a = 0; } R;", "no logic for such a field"),
        ("reg { field { hw = r; } a = 0; field { sw = r; hw = w; } b; } R;", "of one kind"),
        ("reg { field { hw = r; } a = 0; } R[4];", "an array must be external"),
    ],
)
def test_a_register_that_the_decoder_cannot_build_is_refused(body, message, tmp_path):
    from hdl_tb.generate.register_maps import read_map

    (tmp_path / "r.rdl").write_text(
        f"property is_signed {{ type = boolean; component = field; }}; addrmap m {{ {body} }};"
    )
    with pytest.raises(InputError, match=message):
        read_map(tmp_path / "r.rdl")


def test_the_c_header_compiles(tmp_path):
    checks = '_Static_assert(FXMODEL_STEP == 0x10 && FXMODEL_STEP_GEARS_MASK == 0x1f00, "STEP");'
    (tmp_path / "t.c").write_text(f'#include "fxmodel_registers.h"\n{checks}\n')
    command = [
        "cc",
        "-std=c11",
        "-Wall",
        "-Werror",
        "-fsyntax-only",
        f"-I{rtl.FOLDER}/receiver",
        tmp_path / "t.c",
    ]
    assert subprocess.run(command, check=False).returncode == 0


class Memory(dict):
    read, write = dict.__getitem__, dict.__setitem__


def test_the_driver_packs_signed_fields_and_refuses_what_does_not_fit():
    driver = ReceiverDriver(memory := Memory())
    driver.write_step(exponent=-3, gears=17)
    driver.write_merry_register(2, -5)
    assert memory == {0x010: 0x113D, 0x808: 0xFFFFFFFB}
    assert (driver.read_step(), driver.read_merry_register(2)) == ((-3, 17), -5)
    for write in (
        lambda: driver.write_delay(1 << 24),
        lambda: driver.write_step(exponent=32),
        lambda: driver.write_teq_coef(256, 0),
    ):
        with pytest.raises(InputError, match="register"):
            write()


@pytest.mark.parametrize("module", rtl.MODULES)
def test_every_parameter_and_port_has_a_comment(module):
    declared = re.findall(r"^ +(?:parameter|input|output) ", rtl.MODULES[module].read_text(), re.MULTILINE)
    assert len(rtl.parameters_of(module)) + len(rtl.ports_of(module)) == len(declared)


@needs_icarus
@pytest.mark.parametrize("block", BLOCKS.values(), ids=BLOCKS)
def test_a_record_agrees_with_what_a_simulator_builds(block):
    parameters = rtl.parameters_of(block.module)
    assert set(block.settings) == set(parameters)
    known = {name: int(p.default) for name, p in parameters.items() if re.fullmatch(r"-?\d+", p.default)}
    known["clog2"] = lambda n: (n - 1).bit_length()
    ports = {
        name: (port.direction, eval(port.bits.replace("$", "").replace("/", "//"), known), False)
        for name, port in block.ports.items()
    }
    assert build(find_simulator("icarus"), block.module, block.sources, {}).ports == ports
