"""The workbook and the GIS layer, read back by other libraries."""

import errno
import sqlite3
import time
from contextlib import closing
from datetime import datetime
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

import pipeplan
from pipeplan.writing.folder import publish
from pipeplan.writing.layer import Layer, geopackage
from pipeplan.writing.outputs import OUTPUTS

STREETS = ["=SUM(A1)", "<script>", "<r><t>x</t></r>", "http://example.org", "{=1}"]
LINES = [
    f"LINESTRING ({652000 + 100 * n} 6861000, {652100 + 100 * n} 6861000)" for n in range(4)
] + [""]
ALL = {"budget.annual": 1e5, "works.force": [{"where": {"laid": {"min": 1800}}, "year": 2021}]}


@pytest.fixture
def case(small_case):
    path = small_case / "pipes.csv"
    pd.read_csv(path).assign(street=STREETS, geometry=LINES).to_csv(path, index=False)
    return small_case


def works_files(result):
    return {name: OUTPUTS[name](result._data) for name in ("programme.xlsx", "plan.gpkg")}


def written(case, overrides=None):
    result = pipeplan.run(case, overrides=overrides)
    folder = publish(case / "out", works_files(result), [])
    return result, openpyxl.load_workbook(folder / "programme.xlsx")


def table_of(sheet, first_label, nth=0):
    """The cells under a header, up to the total or a gap, by label."""
    rows = list(sheet.values)
    top = [n for n, row in enumerate(rows) if row[0] == first_label][nth]
    ends = (n for n in range(top + 1, len(rows)) if rows[n][0] in (None, "Total"))
    return pd.DataFrame(rows[top + 1 : next(ends, len(rows))], columns=rows[top])


def test_each_year_has_a_sheet_that_adds_up_to_its_spend(case):
    result, book = written(case, {"currency": "EUR"})
    assert book.sheetnames == [
        "Summary",
        "2020",
        "2021",
        "2022",
        "Worksites",
        "Watch list",
        "As issued",
    ]
    assert result.programme["year"].nunique() > 1
    for year, spend in zip(result.years["year"], result.years["spend"], strict=True):
        rows, planned = table_of(book[str(year)], "Worksite"), result.programme
        planned = planned[planned["year"] == year]
        assert rows["Pipe"].tolist() == planned["id"].tolist()
        assert rows["Reason"].tolist() == planned["reason"].tolist()
        assert rows["Cost (EUR)"].sum() == pytest.approx(spend)
    summary = table_of(book["Summary"], "Year")
    assert summary["Spend (EUR)"].tolist() == pytest.approx(result.years["spend"].tolist())


def test_a_sheet_has_real_numbers_and_dates_a_filter_and_a_frozen_header(case, edit):
    edit(case / "pipes.csv", "E,1930", "E,")
    sheet = (book := written(case, ALL)[1])["2021"]
    rows = table_of(sheet, "Worksite").set_index("Pipe")
    assert rows.loc["A", ["Laid", "Length (m)", "Cost"]].tolist() == [1950, 100, 11_000]
    assert rows.loc["A", "Last failure"] == datetime(2015, 6, 7)
    assert rows.loc["E", "Laid"] == "unknown"
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A3", "A2:P7")
    assert sheet.print_title_rows == "$1:$2"
    assert (sheet["A9"].value, sheet["L9"].value, sheet["L9"].number_format) == (
        "Total",
        450 * 100 + 4 * 1000,
        "#,##0",
    )
    south = table_of(book["Worksites"], "Year").set_index("Worksite").loc["south"]
    assert south[["Pipes", "Length (m)", "Cost"]].tolist() == [2, 200, 21_000]


def test_users_text_stays_text(case):
    _, book = written(case, {**ALL, "name": "=1+1 &P", "currency": "{x}"})
    rows = table_of(book["2021"], "Worksite").sort_values("Pipe")
    assert rows["Street"].tolist() == STREETS
    assert book["Summary"]["A2"].value.startswith("=1+1 &P")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


@pytest.mark.parametrize(
    ("removals", "metres"),
    [
        ({}, [None, None, None, None, 450, 450, 0]),
        ({2015: 999, 2016: 10, 2017: 20, 2018: 30, 2019: 40}, [100, 540, 520, 490, 450, 450, 0]),
        ({2016: 10, 2018: 30, 2019: 40}, [None, None, 520, 490, 450, 450, 0]),
    ],
)
def test_p107_2_is_the_mean_of_five_years_that_are_all_known(case, removals, metres):
    old = [
        {"id": f"old{year}", "laid": 1920, "length": length, "removed": f"{year}-06-01"}
        for year, length in removals.items()
    ]
    pipes = pd.concat([pd.read_csv(case / "pipes.csv"), pd.DataFrame(old)])
    pipes.to_csv(case / "pipes.csv", index=False)
    _, book = written(case, {**ALL, "years": 7})
    rates = table_of(book["Summary"], "Year")["Five-year mean rate (P107.2)"]
    np.testing.assert_allclose(rates.astype(float), np.array(metres, dtype=float) / 5 / 450)


def test_an_empty_programme_says_so(case):
    _, book = written(case, {"budget.annual": 0})
    assert "Renew nothing" in book["Summary"]["A2"].value
    assert book["2020"]["A1"].value == "No works in 2020"
    assert table_of(book["Worksites"], "Year").empty


def test_financing_and_changes_show_where_the_case_has_them(case):
    (case / "last.csv").write_text("id,year\nA,2022\ngone,2022\n")
    loan = {"rate": 0.04, "term": 10, "debt_ceiling": 1e5}
    keys = {**ALL, "budget.annual": 20_000, "finance.loan": loan, "replan.previous": "last.csv"}
    _, book = written(case, keys)
    financing = table_of(book["Summary"], "Year", 1)
    assert financing["Borrowed"].tolist() == pytest.approx([0, 49_000 - 20_000, 0], abs=0.01)
    assert "Grants" not in financing
    changes = table_of(book["Changes"], "Change").set_index("Pipe")["Change"]
    assert changes[["A", "B", "gone"]].tolist() == ["earlier", "added", "dropped"]


def test_the_layer_holds_every_pipe_in_the_inputs_reference_system(case):
    result, _ = written(case, {"pipes.crs": "EPSG:2154"})
    meta, _, wkb, values = pyogrio.raw.read(case / "out" / "plan.gpkg", layer="pipes")
    assert (meta["crs"], meta["geometry_type"]) == ("EPSG:2154", "LineString")
    assert [line.wkt if line else "" for line in shapely.from_wkb(wkb)] == LINES
    layer = pd.DataFrame(dict(zip(meta["fields"], values, strict=True)))
    works = ["job", "action", "new_material", "new_diameter"]
    assert list(layer) == [*result.pipes, "cost", "failures_avoided", "reason", *works]
    assert layer["street"].tolist() == STREETS
    assert layer["tree_cost"].tolist() == result.pipes["tree_cost"].tolist()
    assert layer["reason"].tolist() == [result.explain(name).reason for name in "ABCDE"]
    assert layer["cost"].sum() == pytest.approx(result.summary["spend"])
    with closing(sqlite3.connect(case / "out" / "plan.gpkg")) as database:
        years = dict(database.execute("select id, planned_year from pipes"))
    assert years == dict.fromkeys("ABCDE") | result.programme.set_index("id")["year"].to_dict()


def test_the_jobs_have_a_layer_and_both_layers_a_default_style(case):
    result, _ = written(case, {**ALL, "pipes.crs": "EPSG:2154"})
    path = case / "out" / "plan.gpkg"
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["pipes", "jobs", "layer_styles"]
    meta, _, wkb, values = pyogrio.raw.read(path, layer="jobs")
    jobs = pd.DataFrame(dict(zip(meta["fields"], values, strict=True)))
    assert (meta["crs"], jobs["job"].tolist()) == ("EPSG:2154", result.jobs["job"].tolist())
    drawn = dict(zip(jobs["worksite"], shapely.from_wkb(wkb), strict=True))
    assert drawn["east"] is None
    assert drawn["south"].equals(shapely.LineString([(652100, 6861000), (652300, 6861000)]))
    with closing(sqlite3.connect(path)) as database:
        styles = (
            "select f_table_name, f_geometry_column, styleQML from layer_styles where useAsDefault"
        )
        rows = database.execute(styles).fetchall()
        assert [table for table, _, _ in rows] == ["pipes", "jobs"]
        for table, geometry, qml in rows:
            renderer = ElementTree.fromstring(qml).find("renderer-v2")
            fields = {row[1] for row in database.execute(f"pragma table_info({table})")}
            assert {renderer.get("attr"), geometry} <= fields
            assert {"2020", "2021", "2022"} <= {
                one.get("value") for one in renderer.iter("category")
            }


@pytest.mark.parametrize(
    ("other", "kind"),
    [("MULTILINESTRING ((0 0, 1 1))", "MultiLineString"), ("POINT (0 0)", "Unknown")],
)
def test_a_layer_takes_mixed_shapes_and_names_that_differ_by_case(tmp_path, other, kind):
    table = pd.DataFrame({"deprived_shop": [1.0, 2.0], "deprived_Shop": [3.0, 4.0]})
    path = tmp_path / "mixed.gpkg"
    path.write_bytes(geopackage([Layer("pipes", table, shapely.from_wkt([LINES[0], other]))], None))
    meta, _, _, values = pyogrio.raw.read(path)
    assert meta["geometry_type"] == kind
    assert np.array(values).tolist() == [[1, 2], [3, 4]]


def test_a_layer_needs_no_optional_part_of_sqlite(case, monkeypatch):
    class Bare(sqlite3.Connection):
        serialize = deserialize = None

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Bare))
    written(case)
    assert pyogrio.read_info(case / "out" / "plan.gpkg", layer="pipes")["features"] == 5


def test_a_layer_that_fills_the_scratch_disk_is_an_os_error(monkeypatch):
    def cramped(*arguments, connect=sqlite3.connect, **options):
        database = connect(*arguments, **options)
        database.execute("pragma max_page_count = 1")
        return database

    monkeypatch.setattr(sqlite3, "connect", cramped)
    layer = Layer("pipes", pd.DataFrame({"note": ["x" * 100_000]}), shapely.from_wkt(LINES[:1]))
    with pytest.raises(OSError) as caught:
        geopackage([layer], None)
    assert caught.value.errno == errno.ENOSPC


def test_a_run_with_no_geometry_removes_an_earlier_layer(case):
    written(case)
    assert (case / "out" / "plan.gpkg").exists()
    pd.read_csv(case / "pipes.csv").assign(geometry="").to_csv(case / "pipes.csv", index=False)
    written(case)
    assert not (case / "out" / "plan.gpkg").exists()


def test_the_same_result_gives_the_same_bytes_later(case):
    files = works_files(pipeplan.run(case))
    first = publish(case / "first", files, [])
    time.sleep(2.1)  # a zip file's clock ticks every two seconds
    second = publish(case / "second", files, [])
    for name in files:
        assert (first / name).read_bytes() == (second / name).read_bytes()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_an_os_error(case):
    for write in works_files(pipeplan.run(case)).values():
        with pytest.raises(OSError) as caught:
            write(Path("/dev/full"))
        assert caught.value.errno == errno.ENOSPC
