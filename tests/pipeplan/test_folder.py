from pathlib import Path

import pytest

from pipeplan import InputError
from pipeplan.results.files import text_file
from pipeplan.results.folder import publish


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
