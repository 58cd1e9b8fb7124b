import errno
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pipeplan import InputError
from pipeplan.writing.files import text_file
from pipeplan.writing.folder import publish


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


def test_results_never_replace_an_input(cli, small_case):
    before = contents(small_case)
    finished = cli("run", small_case, "--out", small_case)
    assert (finished.code, contents(small_case)) == (2, before)
    assert "is an input" in finished.err


def test_a_failed_write_leaves_earlier_results(tmp_path):
    def full_disk(path):
        raise OSError(28, "No space left on device")

    publish(tmp_path, {"a": text_file("old"), "b": text_file("old")}, [])
    with pytest.raises(InputError, match="No space left"):
        publish(tmp_path, {"a": text_file("new"), "b": full_disk}, [])
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_a_file_held_open_leaves_earlier_results(tmp_path, monkeypatch):
    publish(tmp_path, {"a": text_file("old"), "b": text_file("old")}, [])
    replace = Path.replace

    def locked(source, target):
        if source == tmp_path / "b":
            raise PermissionError(13, "in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="in use"):
        publish(tmp_path, {"a": text_file("new"), "b": text_file("new")}, [])
    assert contents(tmp_path) == {"a": "old", "b": "old"}


KILLED = """
import os, pathlib, sys
from pipeplan.writing.files import text_file
from pipeplan.writing.folder import publish

replace, moves = pathlib.Path.replace, iter(range(99))
pathlib.Path.replace = lambda *paths: os._exit(9) if next(moves) == {moves} else replace(*paths)
publish(sys.argv[1], dict.fromkeys("ab", text_file("new")), [])
"""


@pytest.mark.parametrize("moves", [0, 2, 4])
def test_a_killed_run_never_leaves_a_mixture_and_the_next_restores_the_folder(tmp_path, moves):
    publish(tmp_path, dict.fromkeys("ab", text_file("old")), [])
    killed = subprocess.run([sys.executable, "-c", KILLED.format(moves=moves), tmp_path])
    assert killed.returncode == 9
    assert len({text for name, text in contents(tmp_path).items() if name in ("a", "b")}) == 1
    publish(tmp_path, {}, [])
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_runs_at_once_take_turns(tmp_path):
    def write(text):
        for _ in range(5):
            publish(tmp_path, dict.fromkeys("abcdefgh", text_file(text)), [])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, "1234"))
    assert len(contents(tmp_path)) == 8
    assert len(set(contents(tmp_path).values())) == 1


@pytest.mark.skipif(
    not hasattr(os, "geteuid") or os.geteuid() != 0, reason="only root can act as two accounts"
)
def test_a_second_account_can_write_to_a_shared_folder():
    with tempfile.TemporaryDirectory() as name:
        (shared := Path(name)).chmod(0o777)
        for account in (60001, 60002):
            os.seteuid(account)
            try:
                publish(shared, {"a": text_file(str(account))}, [])
            finally:
                os.seteuid(0)
        assert contents(shared) == {"a": "60002"}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows always locks a file")
def test_a_disk_that_cannot_lock_a_folder_gets_a_lock_file(tmp_path, monkeypatch):
    import fcntl

    def files_only(descriptor, how, flock=fcntl.flock):
        if os.path.samestat(os.fstat(descriptor), tmp_path.stat()):
            raise OSError(errno.EBADF, "as NFS answers")
        flock(descriptor, how)

    monkeypatch.setattr(fcntl, "flock", files_only)
    seen = []
    publish(tmp_path, {"a": lambda path: (seen.extend(contents(tmp_path)), path.touch())}, [])
    assert seen == [".pipeplan-lock"] and (tmp_path / "a").exists()


def test_a_result_that_no_longer_applies_is_removed_and_other_files_stay(tmp_path):
    publish(tmp_path, {"map": text_file("old"), "mine": text_file("kept")}, [])
    publish(tmp_path, {"map": None, "table": text_file("new")}, [])
    assert contents(tmp_path) == {"mine": "kept", "table": "new"}
