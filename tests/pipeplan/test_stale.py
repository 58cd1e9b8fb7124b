"""A stage kept on disk answers as one run afresh, whatever has changed since."""

import os
import re
from dataclasses import fields
from datetime import date, timedelta
from functools import cache
from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely

import pipeplan
from hydraulics.epanet import probe
from pipeplan import InputError, pipeline
from pipeplan.cache.plain import to_arrays
from pipeplan.case import Case, load_case
from pipeplan.case.section import CaseSection
from pipeplan.pipeline import Chain, PreparedCase

FILES = {
    "soil.csv": "id,soil\nA,clay\nB,sand\nC,sand\nD,clay\nE,clay\n",
    "valves.csv": "link,node\nB,n1\nD,n3\nA,n1\nE,n3\n",
    "consumers.csv": "node,kind,count\nn1,home,100\nn4,shop,2\n",
    "old.csv": "id,laid,length,diameter,material\nA,1950,100,100,CI\nB,1960,120,100,CI\n"
    "C,1970,80,150,DI\nD,2005,90,150,PE\nE,1930,60,80,CI\nF,1920,10,80,CI\n",
    "net.inp": "[JUNCTIONS]\nn1 0 1\nn2 0 2\nn3 0 1\nn4 0 3\n[RESERVOIRS]\nS 40\n[PIPES]\n"
    "A S n1 100 100 100\nB n1 n2 120 100 100\nC n2 n3 80 150 100\nD n3 n1 90 150 100\n"
    "E n3 n4 60 80 100\n[OPTIONS]\nUnits LPS\n[END]\n",
}
KEYS = {
    "pipes.join": [{"file": "soil.csv"}],
    "pipes.earlier": [{"file": "old.csv", "date": date(2015, 1, 1)}],
    "network.file": "net.inp",
    "network.valves": "valves.csv",
    "network.consumers": "consumers.csv",
    "tree.horizon": 6,
    "actions": [{"name": "anodes", "per_m": 9, "failure_factor": 0.3, "lasts": 2}],
    "capacity.minimum_pressure": 20,
}
TRIED = (7.0, 2015, 3, "soil", ["soil"], {"soil": ["clay"]}, {"CI": ["DI"]}, [100, 200], True)


def stages(folder, keys):
    """Every stage's result in a form that compares, or the error."""
    try:
        prepared = Chain(load_case(folder, None, KEYS | keys)).prepare()
    except InputError as error:
        return str(error)
    names = [one.name for one in fields(PreparedCase) if one.name not in ("case", "cache")]
    found = {name: getattr(prepared, name) for name in names}
    figures = [
        found["inventory"].pipes.to_csv(),
        found["inventory"].table.cells.to_csv(),
        found["criticality"].impact and found["criticality"].impact.table.to_csv(),
        found["criticality"].consumers.to_csv(),
        prepared.stage_remarks,
    ]
    parts = found["costs"], found["worksites"].index, found["priced_actions"], found["trees"].result
    stored = to_arrays((*parts, found["capacity"]))
    arrays = (array for array in stored.values() if array.dtype.kind == "f")
    return figures, {array.tobytes() for array in arrays}, found["worksites"].index.tolist()


def fresh(folder, keys):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PIPEPLAN_CACHE_MB", "0")
        return stages(folder, keys)


@pytest.fixture(scope="module", autouse=True)
def _each_model_probed_once():
    """The probe starts a process, only to see whether EPANET crashes on the text."""
    readable = cache(lambda text, check=probe.check_readable: check(probe.Inp(text, {})))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(probe, "check_readable", lambda inp: readable(inp.text))
        yield


@pytest.fixture
def case(small_case):
    for name, text in FILES.items():
        (small_case / name).write_text(text)
    return small_case


def leaves(section, key=""):
    for name, value in section:
        if isinstance(value, CaseSection):
            yield from leaves(value, f"{key}{name}.")
        else:
            yield f"{key}{name}", value, type(section).model_fields[name].annotation


def literals(kind):
    if get_origin(kind) is Literal:
        return get_args(kind)
    return tuple(value for inner in get_args(kind) for value in literals(inner))


def another(folder, key, value, kind):
    """A different value that the schema takes, if one is found."""
    near = []
    if isinstance(value, int | float | date) and not isinstance(value, bool):
        near = [value - timedelta(900)] if isinstance(value, date) else [value + 1, value / 2]
    for other in (*literals(kind), *near, *TRIED, 0.5, False, ";"):
        try:
            loaded = load_case(folder, None, KEYS | {key: other})
        except InputError:
            continue
        if {name: now for name, now, _ in leaves(loaded)}.get(key, other) != value:
            return {key: other}
    return None


@pytest.mark.slow
@pytest.mark.parametrize("section", [name for name in Case.model_fields if name != "scenarios"])
def test_no_key_of_the_case_meets_a_stale_stage(case, section):
    """An earlier export is slow to read, so it is there only for keys that may bear on reading."""
    reads = section in ("pipes", "failures") or not isinstance(
        getattr(load_case(case), section), CaseSection
    )
    usual = {} if reads else {"pipes.earlier": []}
    assert not isinstance(stages(case, usual), str)
    for key, value, kind in leaves(load_case(case, None, KEYS)):
        if key.partition(".")[0] == section and (keys := another(case, key, value, kind)):
            assert stages(case, usual | keys) == fresh(case, usual | keys), keys


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("pipes.csv", "A,1950", "A,1951"),
        ("failures.csv", "B,2018", "C,2018"),
        ("soil.csv", "A,clay", "A,sand"),
        ("old.csv", "F,1920", "F,1921"),
        ("valves.csv", "D,n3", "C,n3"),
        ("consumers.csv", "home,100", "home,900"),
        ("net.inp", "n4 0 3", "n4 0 9"),
        ("case.toml", "repair = 3000", "repair = 4000"),
    ],
)
def test_an_edit_that_keeps_a_files_size_and_time_is_seen(case, edit, name, old, new):
    before, status = stages(case, {}), (case / name).stat()
    edit(case / name, old, new)
    os.utime(case / name, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert before != stages(case, {}) == fresh(case, {})


@pytest.mark.parametrize(
    ("keys", "name", "text"),
    [
        ({"failures.file": "fail*.csv"}, "failures2.csv", "pipe,date\nE,2019-01-01\n"),
        (
            {"pipes.join": [{"file": "roads.csv", "optional": True}]},
            "roads.csv",
            FILES["soil.csv"],
        ),
    ],
)
def test_a_file_that_appears_is_seen(case, keys, name, text):
    before = stages(case, keys)
    (case / name).write_text(text)
    assert before != stages(case, keys) == fresh(case, keys)


def test_each_part_of_a_shapefile_counts(case):
    table = pd.read_csv(case / "pipes.csv")
    lines = shapely.to_wkb([shapely.LineString([(n, 0), (n, 100)]) for n in range(len(table))])
    columns = [np.asarray(table[name]) for name in table]
    pyogrio.raw.write(
        case / "m.shp", lines, columns, list(table), geometry_type="LineString", crs="EPSG:2154"
    )
    before = stages(case, keys := {"pipes.file": "m.shp"})
    (case / "m.dbf").write_bytes((case / "m.dbf").read_bytes().replace(b"1930", b"1931"))
    assert before != stages(case, keys) == fresh(case, keys)


def test_a_file_saved_while_it_is_read_leaves_no_entry(case, edit, monkeypatch):
    def read_inventory(*arguments):
        edit(case / "pipes.csv", "A,1950", "A,1999")
        return real(*arguments)

    real, text = pipeline.read_inventory, (case / "pipes.csv").read_text()
    read_inventory.__module__ = real.__module__
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "read_inventory", read_inventory)
        stages(case, {})
    (case / "pipes.csv").write_text(text)
    assert stages(case, {}) == fresh(case, {})


def test_another_budget_repeats_no_stage_and_writes_the_same_files(tmp_path, monkeypatch):
    town = pipeplan.example("town", tmp_path / "town", pipes=300)
    keys = {"years": 3, "plan.gap": 0.05, "budget.annual": 90_000}
    pipeplan.run(town, overrides=keys | {"budget.annual": 60_000}, workers=1)
    steps = []
    kept = pipeplan.run(town, overrides=keys, workers=1, progress=lambda s, _: steps.append(s))
    assert not re.search("Modelling|Closing|trees", " ".join(steps))
    monkeypatch.setenv("PIPEPLAN_CACHE_MB", "0")
    again = pipeplan.run(town, overrides=keys, workers=1).write(tmp_path / "again")
    for path in kept.write(tmp_path / "kept").iterdir():
        assert path.read_bytes() == (again / path.name).read_bytes(), path.name
