"""The exported C model."""

import os
import shutil
import subprocess
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fxmodel import GoldenCase, Overflow, Receiver, Rounding, export
from fxmodel.hardware.design import Design
from hdl_tb.c_model.folder import write_c_model
from hdl_tb.sim.simulators import find_simulator
from tests.hdl.binders import small_binders
from tests.hdl.receivers import receiver
from tests.support import COMMITTED, LONG, random_codes, slow_after

SANITISED = "CFLAGS=-O1 -fsanitize=undefined -fno-sanitize-recover=all"


def make(folder, *words, **options):
    return subprocess.run(
        ["make", "-C", folder, *words], capture_output=True, text=True, check=False, **options
    )


@pytest.fixture
def exported(tmp_path):
    export(COMMITTED, tmp_path / "my export", formats=["rtl", "c-model"])
    return tmp_path / "my export" / "c"


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_golden_cases_replay_with_no_warning_and_no_undefined_behaviour(compiler, exported):
    if not (shutil.which(compiler) or os.environ.get("CI")):
        pytest.skip(f"{compiler} is not installed")
    done = make(exported, "check", f"CC={compiler}", SANITISED)
    assert (done.returncode, done.stderr, "PASS" in done.stdout) == (0, "", True)


@pytest.mark.filterwarnings("error::fxmodel.InputWarning")
def test_the_c_model_alone_does_not_miss_a_merry_case(tmp_path):
    export(COMMITTED / "traffic", tmp_path, formats=["c-model"])
    assert make(tmp_path / "c", "check").returncode == 0


def test_any_altered_vector_fails(exported):
    assert make(exported, "check").returncode == 0
    edits = {
        "a bit": lambda lines: [*lines[:-1], f"{int(lines[-1], 16) ^ 1:x}"],
        "a word less": lambda lines: lines[:-1],
        "a word more": lambda lines: [*lines, "0"],
        "no number": lambda lines: [*lines[:-1], "x"],
    }
    for path, (about, edit) in product(sorted(exported.glob("vectors/traffic/*.hex")), edits.items()):
        text = path.read_text()
        path.write_text("\n".join(edit(text.splitlines())))
        done = subprocess.run("./replay", cwd=exported, capture_output=True, text=True, check=False)
        assert (done.returncode, done.stdout[:4]) == (1, "FAIL"), (path.name, about)
        path.write_text(text)


@pytest.mark.parametrize("seed", slow_after(1, range(20 if LONG else 3)))
def test_random_settings_agree_with_the_model_in_every_mode(seed, tmp_path):
    rng, cases = np.random.default_rng(seed), []
    for n, modes in enumerate([*product(Rounding, Overflow)] * 3):
        adc, coef, teq_out, fft, twiddle, feq_coef, feq_out = rng.integers(
            2, [29, 29, 33, 32, 32, 32, 33]
        ).tolist()
        widths = [
            (adc, coef, teq_out, fft, twiddle, feq_coef, feq_out, 8),
            (32, 24, 32, 30, 32, 32, 32, 8),
            (24, 32, 32, 32, 30, 30, 2, 8),
        ]
        size, taps = 64 << int(rng.integers(4)), int(rng.integers(1, 40))
        settings = receiver(rng, size, 0, taps, bool(n % 2), widths[n * (n < 3)], *modes)
        settings = replace(settings, prefix=replace(settings.prefix, prefix=int(rng.integers(20))))
        codes = random_codes(rng, settings.teq.in_bits, 4 * size)
        codes[size + 30 :] >>= settings.teq.in_bits // 3
        cases.append(GoldenCase.of(f"random{n}", Receiver(settings).process(codes)))
    binders = (case for binder, _ in small_binders() for case in binder if case.kind == "random")
    cases += [replace(case, name=f"binder{n}") for n, case in enumerate(binders)]
    write_c_model(tmp_path / "c", cases, Design.of(cases[0].receiver))
    done = make(tmp_path / "c", "check", SANITISED)
    assert (done.returncode, f"of {len(cases)} cases" in done.stdout) == (0, True), done.stdout + done.stderr


@pytest.mark.slow
def test_the_dpi_example_passes_and_can_fail(exported):
    environment = find_simulator("verilator").environment()
    assert "PASS: 1536 tones" in make(exported, "dpi", env=environment).stdout
    model = exported / "fxmodel.c"
    model.write_text(model.read_text().replace("below % 2 != 0", "below % 2 == 0"))
    done = make(exported, "dpi", env=environment)
    assert (done.returncode != 0, "FAIL: tone" in done.stdout) == (True, True)
