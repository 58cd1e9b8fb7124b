import json
import os
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from hydraulics.losses import ClosureStatus
from pipeplan import InputError
from pipeplan.cache import cached, store
from pipeplan.cache.plain import NotPlainError, from_arrays, to_arrays
from pipeplan.case.sections.costs import Costs
from pipeplan.remarks import DataIssue, Remarks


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


def test_other_code_shares_no_entry(calls, monkeypatch):
    fetch(calls, b"x")
    monkeypatch.setattr(store, "code_version", lambda: b"after an edit")
    fetch(calls, b"x")
    assert len(calls) == 2


def test_the_entries_longest_unused_go_when_it_is_full(calls, tmp_path, monkeypatch):
    monkeypatch.setenv("PIPEPLAN_CACHE_MB", "0.003")
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache" / "notes.txt").write_text("the user's own")
    for number in range(20):
        fetch(calls, b"often")
        fetch(calls, bytes([number]))
        for path in (tmp_path / "cache").glob("test-*"):  # as the clock may not have moved
            os.utime(path, (path.stat().st_mtime - 10,) * 2)
        assert sum(path.stat().st_size for path in (tmp_path / "cache").glob("test-*")) <= 3000
    assert calls.count((b"often",)) == 1
    assert (tmp_path / "cache" / "notes.txt").exists()


def test_it_can_be_turned_off(calls, tmp_path, monkeypatch):
    monkeypatch.setenv("PIPEPLAN_CACHE_MB", "0")
    fetch(calls, b"x")
    assert not (tmp_path / "cache").exists()
    monkeypatch.setenv("PIPEPLAN_CACHE_MB", "2 GB")
    with pytest.raises(InputError, match="Give megabytes"):
        fetch(calls, b"x")


ATOMS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
NESTED = st.recursive(
    ATOMS | st.dates() | st.binary() | st.frozensets(st.integers(), max_size=1),
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(ATOMS, inner),
)


@given(NESTED, st.lists(st.none() | st.text(st.characters())))
def test_values_come_back_as_they_were(value, texts):
    back, array = from_arrays(to_arrays((value, np.array(texts, dtype=object))))
    assert (repr(back), array.tolist()) == (repr(value), texts)


def test_tables_and_records_come_back_as_they_were():
    table = pd.DataFrame(
        {
            "text": ["a", None],
            "raw": pd.Series(["a\0b", "a\0c"], dtype=object),
            "kind": pd.Categorical(["x", None], ["y", "x"], ordered=True),
            "laid": np.array(["1885-01-01", "NaT"], "datetime64[s]"),
            "year": pd.array([2030, None], "Int64"),
            "shape": [shapely.LineString([(0.1, 0, 3), (1 / 3, 2, 4)]), None],
        }
    ).set_axis([7, 3])
    remarks = Remarks.of(["note"], [DataIssue("f", 2, "A", "p", "a")], [Path("f")])
    others = (
        remarks,
        Costs(worksite=0),
        ClosureStatus.SOLVED,
        np.datetime64("2020"),
        date(2020, 2, 29),
    )
    back, *rest = from_arrays(to_arrays((table, *others)))
    pd.testing.assert_frame_equal(back, table, check_exact=True)
    assert repr(rest) == repr(list(others))
    assert rest[1].model_fields_set == {"worksite"}


@pytest.mark.parametrize(
    "name", ["os:system", "pathlib:Path", "pipeplan.remarks:Path", "pipeplan.api.run:run"]
)
def test_an_entry_can_name_nothing_but_the_projects_records(name):
    nodes = json.dumps([[0], [["own", name, "text"]]]).encode()
    with pytest.raises(NotPlainError):
        from_arrays({"nodes": np.frombuffer(nodes, np.uint8)})


@pytest.mark.parametrize(
    "other", ["LINESTRING (5 5, 6 6)", "LINESTRING Z (5 5 1, 6 6 2)", "POINT (1 2)", None]
)
def test_shapes_come_back_as_they_were(other):
    shapes = shapely.from_wkt(["LINESTRING (0 0, 1 0.1, 2 3)", other, "LINESTRING (2 3, 4 4)"])
    assert (
        shapely.to_wkb(from_arrays(to_arrays(shapes))).tolist() == shapely.to_wkb(shapes).tolist()
    )
