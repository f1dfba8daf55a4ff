import csv
import gc
import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from fxmodel import InputError, load_scenario, run_grid, simulate, write_scenario
from fxmodel.cli.assignments import parse_axes
from fxmodel.study.grid import workers
from fxmodel.study.grid.points import identity
from tests.study.stores import stored_points

pytestmark = pytest.mark.xdist_group("grid")
KEYS = {"link.measure": "capped", "teq.method": "mssnr", "teq.taps": 6, "sim.symbols": 2000}
BASE = load_scenario("adsl-up", KEYS)
AXES = {"bits.fft": [12, 14, 16, 18], "channel.metres": [2000, 4000], "bits.adc": [10, 12, 14]}


def table(folder):
    return (folder / "grid.csv").read_text()


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return run_grid(BASE, tmp_path_factory.mktemp("serial"), vary=AXES, jobs=1)


def test_each_row_is_that_points_simulation(serial):
    rows = list(csv.DictReader(table(serial.folder).splitlines()))
    assert (len(rows), serial.computed, serial.passed) == (24, 24, True)
    assert [rows[5][key] for key in AXES] == ["12", "4000", "14"]
    alone = simulate(load_scenario(BASE, {"bits.fft": 12, "channel.metres": 4000, "bits.adc": 14}))
    assert float(rows[5]["loss_percent"]) == alone.loss_percent
    page = (serial.folder / "grid.html").read_text()
    assert "Rate against channel.metres" in page
    assert "Bit-rate loss in percent: the worst over channel.metres" in page


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"teq.method": "max-rate"},
        {"teq.method": "merry", "teq.delay": 10},
        {"teq.solver": "cholesky"},
        {"sim.startup": "trained"},
        {"sim.startup": "adapted", "adapt.symbols": 100},
        {"scaling.overflow_probability": 1e-6},
        {"channel.lines": 2},
    ],
    ids=str,
)
def test_a_point_leaves_no_array_waiting_for_the_garbage_collector(keys):
    """The collector counts objects and not bytes, so such arrays would pile up over a grid."""

    def run(taps):
        scenario = load_scenario(BASE, keys | {"teq.taps": taps, "sim.symbols": 100})
        [(_, result)] = workers.run_batch([(identity(scenario), scenario)])
        assert "error" not in result

    run(4)
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        run(6)
        # The last design is kept on purpose, until another takes its place.
        run(4)
        gc.collect()
        held = gc.get_referents(*gc.garbage)
        # The collector does not list a dict or a tuple that holds only arrays.
        held += gc.get_referents(
            *(each for each in held if isinstance(each, dict | tuple) and not gc.is_tracked(each))
        )
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert [each.shape for each in held if isinstance(each, np.ndarray)] == []


def test_a_killed_parallel_study_resumes_to_the_same_table(serial, tmp_path):
    options = [f"--set={key}={value}" for key, value in KEYS.items()]
    options += [f"--vary={key}={values}" for key, values in AXES.items()]
    command = [sys.executable, "-m", "fxmodel", "study", "adsl-up", *options, "--jobs=2", f"--out={tmp_path}"]
    with subprocess.Popen(command, start_new_session=True) as process:
        while not stored_points(tmp_path) and process.poll() is None:
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGKILL)
    kept = stored_points(tmp_path)
    assert 0 < kept < 24
    assert run_grid(BASE, tmp_path, vary=AXES, jobs=2).computed == 24 - kept
    assert table(tmp_path) == table(serial.folder)


@pytest.mark.slow
def test_dask_gives_the_same_table(serial, tmp_path):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        run_grid(BASE, tmp_path, vary=AXES, scheduler=cluster.scheduler_address)
    assert table(tmp_path) == table(serial.folder)


def test_only_results_of_the_same_settings_and_files_are_reused(tmp_path):
    (tmp_path / "h.txt").write_text("0.01 0.005")
    base = load_scenario(BASE, {"channel.file": tmp_path / "h.txt", "sim.symbols": 20})

    def computed(scenario, widths):
        return run_grid(scenario, tmp_path, vary={"bits.adc": widths}, jobs=1).computed

    assert [computed(base, [8, 9]), computed(base, [8, 9, 10])] == [2, 1]
    assert computed(load_scenario(base, {"noise.awgn_dbm_hz": -120}), [8, 9]) == 2
    (tmp_path / "h.txt").write_text("0.01 0.006")
    assert computed(base, [8, 9]) == 2


def test_a_store_of_the_first_release_keeps_its_results_and_gives_a_whole_table(tmp_path):
    def results():
        with closing(sqlite3.connect(tmp_path / "grid.sqlite")) as database:
            return database.execute("SELECT * FROM results ORDER BY rowid").fetchall()

    with closing(sqlite3.connect(tmp_path / "grid.sqlite")) as database:
        database.executescript(Path(__file__).with_name("released_grid.sql").read_text())
    released, base = results(), load_scenario(BASE, {"teq.taps": 4, "sim.symbols": 50})
    first, again = (run_grid(base, tmp_path, vary={"bits.adc": [8, 10, 12]}, jobs=1) for _ in range(2))
    # Its results have no capped loss, and come from other code, so their points are run once more.
    assert (first.computed, again.computed, results()[:2]) == (3, 0, released)
    rows = list(csv.DictReader(table(tmp_path).splitlines()))
    assert [[key for key in row if not row[key]] for row in rows] == [["error"]] * 3
    for row, (_, text) in zip(rows, released, strict=False):
        assert {key: float(row[key]) for key in json.loads(text)} == pytest.approx(json.loads(text), rel=1e-6)


def test_failing_points_are_reported_beside_the_others(tmp_path):
    study = run_grid(BASE, tmp_path, vary={"teq.delay": [4, 10**6, "=1+1", 5]}, jobs=1)
    assert (study.passed, study.failed) == (False, 2)
    assert study.failures[0].startswith("teq.delay=1000000: teq.delay (1000000) is beyond")
    assert [row["loss_percent"] is None for row in study.rows()] == [False, True, True, False]
    assert "\n'=1+1," in table(tmp_path)


def test_a_worker_that_dies_costs_only_its_own_point(monkeypatch):
    def run_batch(batch):
        return [(name, {"value": value} if value != 3 else os._exit(1)) for name, value in batch]

    monkeypatch.setattr(workers, "run_batch", run_batch)
    with workers.runner(2, None) as run:
        found = dict(
            pair
            for results in run([(str(n), n), (str(n + 1), n + 1)] for n in range(0, 12, 2))
            for pair in results
        )
    assert "died" in found.pop("3")["error"]
    assert found == {str(n): {"value": n} for n in range(12) if n != 3}


def test_axes_from_the_command_line_and_from_a_file(tmp_path):
    axes = parse_axes(["a=8:12:2", "b=csa1, csa2", "c=[[1, 2], [3, 4]]", "d=0.1:0.3:0.1", "e=true,false"])
    assert list(axes.values()) == [
        [8, 10, 12],
        ["csa1", "csa2"],
        [[1, 2], [3, 4]],
        [0.1, 0.2, 0.3],
        [True, False],
    ]
    (tmp_path / "s.toml").write_text('[study.grid]\nbits.fft = [12]\n"channel.file" = ["h.txt"]')
    grid = load_scenario(tmp_path / "s.toml").study.grid
    assert grid == {"bits.fft": [12], "channel.file": [str(tmp_path / "h.txt")]}
    with pytest.raises(InputError, match=r"did you mean bits\.fft"):
        run_grid(BASE, tmp_path, vary={"bits.ftt": [12]})


def test_no_point_stands_for_other_coefficients_than_the_users(tmp_path):
    base = load_scenario("adsl-up", {"teq.coefficients": [-1, 26, -127, 101], "sim.symbols": 20})
    study = run_grid(base, tmp_path, vary={"bits.teq_coef": [5, 8], "teq.taps": [4, 32]}, jobs=1)
    errors = [row["error"] for row in study.rows()]
    assert ["need 8 bits" in errors[0], "teq.taps cannot be changed" in errors[3], errors[2] or None] == [
        True,
        True,
        None,
    ]


def test_a_written_scenario_still_finds_its_grids_files(tmp_path):
    path = write_scenario(
        load_scenario(None, {"study.grid": {"channel.file": [str(tmp_path / "h.txt")]}}),
        tmp_path / "sub" / "s.toml",
    )
    assert '"../h.txt"' in path.read_text()
