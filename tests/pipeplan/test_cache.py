import numpy as np
import pytest

from pipeplan.cache import cached


@pytest.fixture
def calls(tmp_path, monkeypatch):
    monkeypatch.setenv("PIPEPLAN_CACHE", str(tmp_path / "cache"))
    return []


def fetch(calls, *inputs):
    def compute():
        calls.append(inputs)
        return {"share": np.arange(3.0), "status": np.array(["solved"])}

    arrays = cached("test", inputs, compute)
    assert (arrays["share"].tolist(), arrays["status"].tolist()) == ([0, 1, 2], ["solved"])


def test_only_the_same_inputs_share_an_entry(calls):
    for inputs in [(b"ab", b"c"), (b"ab", b"c"), (b"a", b"bc")]:
        fetch(calls, *inputs)
    assert len(calls) == 2


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b.replace(b"@", b"A")]
)
def test_a_damaged_entry_is_rebuilt(calls, tmp_path, damage):
    fetch(calls, b"x")
    (entry,) = (tmp_path / "cache").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    fetch(calls, b"x")
    fetch(calls, b"x")
    assert len(calls) == 2


def test_a_cache_that_cannot_be_written_only_costs_time(calls, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    fetch(calls, b"x")
    fetch(calls, b"x")
    assert len(calls) == 2
