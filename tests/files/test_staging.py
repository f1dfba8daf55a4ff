import itertools
import os
import resource
import shutil
import signal

import pytest

from fxmodel import InputError, load_scenario, read_golden, write_golden
from fxmodel.files.write import staging
from fxmodel.files.write.staging import staged
from tests.support import COMMITTED

GENERAL = load_scenario("adsl-up", {"teq.method": "mssnr", "teq.symmetric": False})


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def earlier(tmp_path):
    return shutil.copytree(COMMITTED, tmp_path / "set")


def test_staged_output_is_all_or_nothing_and_spares_other_files(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    (tmp_path / "result").write_text("old")
    with pytest.raises(KeyboardInterrupt), staged(tmp_path) as scratch:
        (scratch / "result").write_text("new")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "mine.txt": "mine",
        "result": "old",
    }
    with staged(tmp_path) as scratch:
        (scratch / "result").write_text("new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "mine.txt": "mine",
        "result": "new",
    }
    with pytest.raises(InputError, match="is a file"), staged(tmp_path / "result" / "below"):
        pass


def test_a_new_set_drops_our_old_cases_and_none_of_the_users_files(earlier):
    shutil.copytree(earlier / "ties", earlier / "my_case")
    (earlier / "cases.json").write_text((earlier / "cases.json").read_text().replace('"ties"', '"my_case"'))
    (earlier / "traffic" / "notes.txt").write_text("mine")
    mine = {name: data for name, data in contents(earlier).items() if "my_" in name or "notes" in name}
    write_golden(GENERAL, earlier)
    assert mine.items() <= contents(earlier).items()
    cases = {case.name: case.teq.symmetric for case in read_golden(earlier)}
    assert "preset" not in cases
    assert [name for name, symmetric in cases.items() if symmetric] == ["my_case"]


def test_a_full_disk_leaves_the_earlier_set_whole(earlier):
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    write_golden(GENERAL, earlier.parent / "warm")
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, limits[1]))
    try:
        with pytest.raises(InputError, match="cannot write to"):
            write_golden(load_scenario(GENERAL, {"golden.symbols": 2000}), earlier)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert contents(earlier) == contents(COMMITTED)
    assert sorted(path.name for path in earlier.parent.iterdir()) == ["set", "warm"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_move_leaves_the_old_set_or_the_new(earlier):
    old = contents(earlier)
    new = dict.fromkeys(old, b"new")

    def write_and_die(moves):
        def dying(move):
            def counted(*paths):
                if next(calls) == moves:
                    os.kill(os.getpid(), signal.SIGKILL)
                return move(*paths)

            return counted

        calls, staging.shutil.move, staging._exchange = (
            itertools.count(),
            dying(shutil.move),
            dying(staging._exchange),
        )
        with staged(earlier) as scratch:
            for name, data in new.items():
                (scratch / name).parent.mkdir(exist_ok=True)
                (scratch / name).write_bytes(data)

    for moves, expected in enumerate([old, new]):
        if not (child := os.fork()):
            try:
                write_and_die(moves)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        assert contents(earlier) == expected
