"""Dask clusters that fail. Every scheduler and worker is started here, on 127.0.0.1."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import ExitStack

import pytest

from fxmodel import ToolError, load_scenario, run_grid
from fxmodel.study.grid import cluster, workers
from tests.study.stores import stored_points
from tests.support import ROOT

pytestmark = pytest.mark.xdist_group("grid")
KEYS = {"teq.method": "mssnr", "teq.taps": 4, "sim.symbols": 2000}
BASE = load_scenario("adsl-up", KEYS)
SEEDS = list(range(40))
LOCAL = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")


@pytest.fixture
def start(tmp_path):
    """Starts Python with these arguments, and kills it when the test ends."""
    with ExitStack() as stack:

        def started(*arguments, stderr=subprocess.DEVNULL):
            env = os.environ | {"PYTHONPATH": str(ROOT)}
            command = [sys.executable, "-m", *map(str, arguments)]
            process = subprocess.Popen(command, cwd=tmp_path, env=env, stderr=stderr, text=True)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield started


@pytest.fixture
def scheduler(start, tmp_path):
    file = tmp_path / "scheduler.json"
    process = start("dask", "scheduler", *LOCAL, "--port=0", f"--scheduler-file={file}")
    while not (file.exists() and file.read_text().endswith("}")):
        assert process.poll() is None
        time.sleep(0.05)
    return process, json.loads(file.read_text())["address"]


def start_worker(start, address):
    from distributed import Client

    worker = start("dask", "worker", address, *LOCAL, "--no-nanny", "--nthreads=1")
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
    return worker


def start_study(start, address):
    options = [f"--set={key}={value}" for key, value in KEYS.items()]
    options += [f"--vary=sim.seed={SEEDS}", f"--scheduler={address}", "--out=out"]
    return start("fxmodel", "study", "adsl-up", *options, stderr=subprocess.PIPE)


def wait_for_a_point(study, out):
    while not stored_points(out) and study.poll() is None:
        time.sleep(0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        (signal.SIGKILL, "stopped, or the connection to it was lost"),
        (signal.SIGINT, "stopped, or the connection to it was lost"),
        (signal.SIGSTOP, "stopped answering"),
    ],
)
def test_a_scheduler_that_dies_is_named_and_finished_points_are_kept(
    ending, cause, scheduler, start, tmp_path
):
    process, address = scheduler
    start_worker(start, address)
    study, out = start_study(start, address), tmp_path / "out"
    wait_for_a_point(study, out)
    process.send_signal(ending)
    # A scheduler that shuts down in good order sends its workers away first.
    lines = [
        line for line in study.communicate(timeout=180)[1].splitlines() if not line.startswith("waiting")
    ]
    kept_note = "Finished points are kept, and the same command resumes"
    assert (study.returncode, lines) == (2, [f"error: the Dask scheduler at {address} {cause}. {kept_note}"])
    kept = stored_points(out)
    assert 0 < kept < len(SEEDS)
    resumed = run_grid(BASE, out, vary={"sim.seed": SEEDS}, jobs=1)
    assert (resumed.computed, resumed.passed) == (len(SEEDS) - kept, True)


@pytest.mark.slow
def test_a_study_says_whenever_it_waits_for_a_worker_and_goes_on_when_one_joins(scheduler, start, tmp_path):
    address = scheduler[1]
    study, waiting = start_study(start, address), f"waiting: the Dask scheduler at {address} has no workers"
    assert study.stderr.readline().startswith(waiting)
    worker = start_worker(start, address)
    wait_for_a_point(study, tmp_path / "out")
    worker.kill()
    assert study.stderr.readline().startswith(waiting)
    start_worker(start, address)
    assert (study.communicate(timeout=180)[1], study.returncode) == ("", 0)
    assert stored_points(tmp_path / "out") == len(SEEDS)


@pytest.mark.slow
def test_a_scheduler_that_dies_ends_the_wait_for_workers(scheduler, start):
    process, address = scheduler
    study = start_study(start, address)
    assert study.stderr.readline().startswith("waiting")
    process.kill()
    (line,) = study.communicate(timeout=180)[1].splitlines()
    assert (study.returncode, f"{address} stopped" in line) == (2, True)


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_with_no_scheduler_is_named(listening, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        address = f"127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(ToolError, match=f"^no Dask scheduler answers at {address}: .+"):
            run_grid(BASE, tmp_path, vary={"sim.seed": [1]}, scheduler=address)


@pytest.mark.parametrize("calls_before_it_goes", range(1, 10))
def test_whenever_the_cluster_goes_no_result_is_dropped_and_no_point_is_blamed(calls_before_it_goes):
    calls, finished, given = [], [], []

    def threads():
        calls.append(1)
        if len(calls) > calls_before_it_goes:
            raise ToolError("gone")
        return 2

    def submit(batch):
        threads()
        future = Future()
        if batch[0][0] == "b":
            future.set_exception(ConnectionError())
        else:
            future.set_result(batch)
            finished.append(batch)
        return future

    with pytest.raises(ToolError, match="gone"):
        for results in workers._spread(submit, threads)([(name, {})] for name in "abcd"):
            given.append(results)
    assert sorted(given) == finished
