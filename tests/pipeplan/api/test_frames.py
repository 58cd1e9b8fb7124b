"""A case as a dictionary, and DataFrames in place of its files. The files are the reference."""

import copy
import json
import subprocess
import sys
import tomllib
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import pipeplan
from pipeplan.reading.case_file import read_case
from pipeplan.reading.frames import copy_frame
from pipeplan.reading.tables.table import read_table

QUICK = {"years": 2, "plan.gap": 0.2, "model.kind": "nhpp", "budget.annual": 150_000}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return pipeplan.example("town", tmp_path_factory.mktemp("frames") / "town", pipes=120)


@pytest.fixture(scope="module")
def from_files(town):
    return pipeplan.run(town, overrides=QUICK, workers=1)


@pytest.fixture
def pipes(town):
    return pd.read_csv(town / "pipes.csv")


@pytest.fixture
def failures(town):
    return pd.read_csv(town / "failures.csv")


@pytest.fixture
def keys(pipes, failures):
    return {
        **QUICK,
        "start_year": 2026,
        "pipes.file": pipes,
        "failures": {"file": failures, "observed_from": 2003, "observed_to": 2025},
        "costs": {"renewal_per_m": 300, "repair": 9000},
    }


def drawn(pipes, crs):
    return gpd.GeoDataFrame(pipes, geometry=gpd.GeoSeries.from_wkt(pipes["geometry"]), crs=crs)


def test_frames_of_any_dtypes_give_the_plan_of_their_files(
    town, from_files, pipes, failures, tmp_path
):
    pipes = pipes.convert_dtypes().astype({"material": "category", "length": "float32"})
    pipes["laid"] = pd.to_datetime(pipes["laid"]).dt.tz_localize("Asia/Tokyo")
    pipes["removed"] = pd.to_datetime(pipes["removed"])
    pipes = pipes.set_index("id")
    late = pd.to_datetime(failures["date"]) + pd.Timedelta(hours=23)
    failures["date"] = late.dt.tz_localize("America/Toronto")
    before = pipes.copy(), failures.copy()
    case = tomllib.loads((town / "case.toml").read_text(encoding="utf-8"))
    case["pipes"]["file"], case["failures"]["file"] = pipes, failures
    case["network"] |= {
        "file": town / "town.inp",
        "valves": pd.read_csv(town / "valves.csv"),
        "consumers": {"file": pd.read_csv(town / "consumers.csv")},
    }
    result = pipeplan.run(case, overrides=QUICK, workers=2)
    assert len(result.programme)
    for name in ("pipes", "programme", "years"):
        assert_frame_equal(getattr(result, name), getattr(from_files, name))
    assert_frame_equal(pipes, before[0])
    assert_frame_equal(failures, before[1])
    assert case["pipes"]["file"] is pipes
    summary = json.loads((result.write(tmp_path) / "summary.json").read_text(encoding="utf-8"))
    assert {"case dictionary", "pipes.file", "network.valves"} <= set(summary["inputs"])


def test_a_geodataframe_is_measured_in_its_reference_system(keys, pipes, tmp_path):
    layer = drawn(pipes.drop(columns="length"), "EPSG:2154")
    layer = layer.set_geometry(layer.translate(700_000, 6_600_000)).rename_geometry("line")
    in_degrees = layer.to_crs("EPSG:4326")
    in_degrees.to_file(tmp_path / "pipes.gpkg")
    frame, file = (
        pipeplan.check(keys, overrides={"pipes.file": one}).summary
        for one in (in_degrees, tmp_path / "pipes.gpkg")
    )
    assert frame == file
    assert frame["length"] == pytest.approx(layer[layer["removed"].isna()].length.sum(), rel=2e-3)


def test_joins_lists_and_the_last_programme_may_be_frames(keys, pipes, failures, tmp_path):
    ids = pipes.loc[pipes["removed"].isna(), "id"]
    tables = {
        "side": pd.DataFrame({"id": ids, "ward": np.arange(len(ids)) % 3}),
        "early": failures[:20],
        "late": failures[20:],
        "old": pipes,
        "prices": pd.DataFrame({"diameter": [100, 600], "price": [250.5, 400]}),
        "budget": pd.DataFrame({"year": [2026, 2027], "amount": [2e5, 1e5]}),
        "last": pd.DataFrame({"id": ids[:1], "year": 2026}),
    }
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)

    def planned(one):
        overrides = {
            "pipes.join": [{"file": one["side"], "optional": True}],
            "pipes.earlier": [{"file": one["old"], "date": 2020}],
            "failures.file": [one["early"], one["late"]],
            "costs.renewal_per_m": one["prices"],
            "budget.annual": {"file": one["budget"]},
            "replan.previous": one["last"],
            "works.exclude": [{"where": {"ward": np.array([1])}}],
        }
        return pipeplan.run(keys, overrides=overrides, workers=1)

    frames, files = planned(tables), planned({n: str(tmp_path / f"{n}.csv") for n in tables})
    for name in ("programme", "years", "changes"):
        assert_frame_equal(getattr(frames, name), getattr(files, name))
    assert frames.summary["overrides"]["replan.previous"].startswith("DataFrame ")
    json.dumps(frames.summary["overrides"])


def test_a_frame_changed_in_place_is_never_served_stale(keys, pipes):
    loaded = pipeplan.load(keys, workers=1)
    first, again = pipeplan.forecast(keys), pipeplan.forecast(copy.deepcopy(keys))
    assert again.summary["inputs"] == first.summary["inputs"]
    assert_frame_equal(again.forecast, first.forecast)
    pipes["id"] = "new " + pipes["id"]
    keys["failures"]["file"]["pipe"] = "new " + keys["failures"]["file"]["pipe"]
    changed = pipeplan.forecast(keys)
    for table in (loaded.sketch().programme, changed.forecast):
        assert set(table["id"].str[:4]) == {"new "}
    assert changed.summary["inputs"]["pipes.file"] != first.summary["inputs"]["pipes.file"]


def test_the_hash_follows_geometry_and_its_system(pipes):
    layer = drawn(pipes, "EPSG:2154")
    moved = layer.set_geometry(layer.translate(0.001))
    frames = layer, moved, layer.set_crs("EPSG:3857", allow_override=True)
    assert len({copy_frame(frame, "pipes.file").sha256 for frame in frames}) == 3


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.lists(st.none() | st.integers(-(10**6), 10**6), min_size=1, max_size=6),
    st.sampled_from(["float64", "float32", "Int64", "Float32", "string", "category", "object"]),
)
def test_numbers_and_ids_read_the_same_in_every_dtype(values, dtype):
    frame = pd.DataFrame({"name": "a", "id": pd.array(values, "Int64")}).astype({"id": dtype})
    table = read_table(copy_frame(frame, "pipes.file"))
    assert table.text("id").tolist() == ["" if one is None else str(one) for one in values]


def test_errors_name_the_key_and_the_row(keys, pipes):
    pipes["length"] = pipes["length"].astype(object)
    pipes.loc[7, "length"] = "long"
    with pytest.raises(pipeplan.InputError, match=r'pipes\.file row 7: length "long"'):
        pipeplan.run(keys)
    issues = pipeplan.check(keys).data_issues
    assert ("pipes.file", 7) in set(zip(issues["file"], issues["row"], strict=True))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"network.file": pd.DataFrame({"a": [1]})}, "network.file: it is not a table"),
        ({"pipes": pd.DataFrame({"a": [1]})}, "give the DataFrame as pipes.file"),
        ({"years": pd.DataFrame({"a": [1]})}, "years = DataFrame should be"),
        (
            {"pipes.file": pd.DataFrame(), "start_year": 2030},
            "pipes.file is a DataFrame with no columns",
        ),
        ({"budget.annual": 1, "budget": {"annual": 2}}, "gives budget.annual twice"),
        ({"budget.anual": 1}, 'case dictionary: unknown key "budget.anual"'),
        (pd.DataFrame({"a": [1]}), "A DataFrame is not a case"),
    ],
)
def test_a_wrong_dictionary_is_refused_clearly(case, message):
    with pytest.raises(pipeplan.InputError, match=message):
        pipeplan.forecast(case)


def test_keys_may_be_dotted_at_any_depth_but_a_column_keeps_its_dots():
    case = {
        "pipes": {"columns.id": "ref", "families": {"F.G.": "grey_iron"}},
        "pipes.columns.laid": "built",
        "works.exclude": [{"where": {"no.": "1"}}],
        "scenarios": {"1.5 times": {"budget.annual": np.int64(15)}},
    }
    read = read_case(case, "1.5 times")
    assert (read.pipes.columns.id, read.pipes.columns.laid) == ("ref", "built")
    assert read.pipes.families == {"F.G.": "grey_iron"}
    assert list(read.works.exclude[0].where) == ["no."]
    assert read.budget.annual == 15


def test_a_draft_from_frames_runs_and_is_written_whole(pipes, failures, tmp_path):
    layer = drawn(pipes, "EPSG:2154")
    layer = layer.set_geometry(layer.translate(700_000, 6_600_000)).to_crs("EPSG:3857")
    draft = pipeplan.init(layer.drop(columns="length"), failures, overrides=QUICK)
    assert draft.case["failures.observed_from"] == date(2003, 1, 1)
    folder = draft.write(tmp_path / "case")
    assert {file.name for file in folder.iterdir()} == {"case.toml", "pipes.csv", "failures.csv"}
    in_memory, on_disk = (pipeplan.forecast(case) for case in (draft.case, folder))
    assert_frame_equal(in_memory.forecast, on_disk.forecast)
    assert len(pipeplan.load(draft.case, workers=1).sketch().years) == 2
    (folder / "case.toml").unlink()
    with pytest.raises(pipeplan.InputError, match=r"pipes\.csv already exists"):
        draft.write(folder)


def test_a_programme_to_review_may_be_a_frame(town, from_files):
    review = pipeplan.review(town, from_files.programme[1:], overrides=QUICK, workers=1)
    assert len(review.edits) == 1
    assert "programme" in review.summary["inputs"]


def test_results_show_their_text_and_tables(from_files, keys):
    rows = len(from_files.programme)
    assert repr(from_files).startswith("<RunResult: 'Synthetic town', pipes (")
    assert f"programme ({rows} rows)" in repr(from_files)
    assert f"<code>.programme</code> ({rows} rows)" in from_files._repr_html_()
    checked = pipeplan.check(keys, overrides={"name": "<b>Eau</b>", "language": "fr"})
    assert "&lt;b&gt;Eau" in checked._repr_html_()
    assert "ligne" in repr(checked)


def test_geopandas_is_not_needed():
    code = (
        "import sys; sys.modules['geopandas'] = None; import pandas, pipeplan;"
        "pipes = pandas.DataFrame({'id': [1], 'laid': [1960], 'length': [5.5]});"
        "assert not pipeplan.check({'pipes.file': pipes, 'start_year': 2030}).errors"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
