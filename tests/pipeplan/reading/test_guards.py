"""A file gives its own rows or none, and one past a limit is refused. All files are made here."""

import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from datetime import date

import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan import InputError
from pipeplan.case import load_case
from pipeplan.pipeline import Chain
from pipeplan.reading.tables.table import read_table

LONG = 2**60 + 1


def layer(path, crs="EPSG:27700", ids=("A", "B"), mask=None, origin=(400_000, 300_000)):
    lines = [shapely.LineString(np.add([(n, 0), (n + 100, 0)], origin)) for n in (0, 100)]
    columns = [np.array(ids, dtype=object if mask is None else None), np.array([1950, 1960])]
    options = {"geometry_type": "LineString", "crs": crs, "field_mask": [mask, None]}
    pyogrio.raw.write(str(path), shapely.to_wkb(lines), columns, ["id", "laid"], **options)
    return path


@pytest.fixture
def other(tmp_path):
    (tmp_path / "other.csv").write_text("id,laid\nELSEWHERE,1950\n")
    return tmp_path / "other.csv"


def recipe(source):
    inner = f'<OGRVRTLayer name="other"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{inner}</OGRVRTDataSource>".encode()


def text_of(path):
    try:
        return read_table(path).cells.to_csv()
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("suffix", [".gpkg", ".sqlite", ".shp", ".geojson", ".vrt", ".zip"])
@pytest.mark.parametrize("start", [b"SQLite format 3", b"SQLite format 3\0", b"\0\0\x27\x0a", b""])
def test_a_recipe_is_never_followed(tmp_path, other, start, suffix):
    layer(tmp_path / "pipes.shp")
    path, content = tmp_path / f"pipes{suffix}", start + recipe(other)
    path.write_bytes(content)
    if suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("pipes.gpkg", content)
    assert "ELSEWHERE" not in text_of(path)


def test_gdal_alone_would_follow_that_recipe(tmp_path, other):
    (tmp_path / "pipes.gpkg").write_bytes(b"SQLite format 3" + recipe(other))
    assert pyogrio.raw.read(tmp_path / "pipes.gpkg")[3][0].tolist() == ["ELSEWHERE"]


@pytest.mark.parametrize("words", ["CREATE VIRTUAL TABLE", "create/**/virtual  table"])
@pytest.mark.parametrize("is_geopackage", [False, True])
def test_a_virtual_table_is_refused(tmp_path, other, words, is_geopackage):
    path = layer(tmp_path / "pipes.gpkg") if is_geopackage else tmp_path / "pipes.sqlite"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE plain (id)")
        database.execute("PRAGMA writable_schema = ON")
        sql = f"{words} v USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [sql])
    with pytest.raises(InputError, match="virtual table"):
        read_table(path)


def test_a_view_that_calls_on_gdal_is_refused(tmp_path, other):
    with closing(sqlite3.connect(tmp_path / "pipes.sqlite")) as database:
        database.execute(f"CREATE VIEW v AS SELECT ogr_datasource_load_layers('{other}') AS id")
    with pytest.raises(InputError, match="no such function"):
        read_table(tmp_path / "pipes.sqlite")


def test_a_link_to_a_reference_system_is_ignored(tmp_path):
    link = {"href": layer(tmp_path / "a.shp").with_suffix(".prj").as_uri(), "type": "esriwkt"}
    feature = {"type": "Feature", "properties": {"id": "A"}, "geometry": None}
    content = {"type": "FeatureCollection", "features": [feature]}
    content["crs"] = {"type": "link", "properties": link}
    (tmp_path / "p.geojson").write_text(json.dumps(content))
    table = read_table(tmp_path / "p.geojson")
    assert table.crs is None and "ignored" in table.remarks.notes[0]


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"../p.csv": 9}, "leads outside"),
        ({"C:\\p.csv": 9}, "leads outside"),
        ({"p" * 500 + ".csv": 9}, "characters in a name"),
        ({"p.csv": 60_000_000}, "200 times its size"),
        ({f"{n}.txt": 0 for n in range(10_001)}, "files inside"),
        ({"p.pdf": 9}, "holds no Shapefile"),
    ],
)
def test_archives_have_limits(tmp_path, members, message):
    with zipfile.ZipFile(tmp_path / "p.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, size in members.items():
            archive.writestr(name, bytes(size))
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "p.zip")


@pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files and a cap on memory")
def test_huge_files_are_refused_under_a_cap_of_3_gb(tmp_path):
    sparse = {"line.csv": (b"id,laid\n" * 999, 1.5e9), "big.csv": (b"id", 4.1e9)}
    sparse |= {"big.geojson": (b'{"type"', 1.5e9), "big.gpkg": (b"SQLite format 3", 4.1e9)}
    for name, (start, size) in sparse.items():
        with (tmp_path / name).open("wb") as file:
            file.write(start)
            file.truncate(int(size))
    (tmp_path / "wide.csv").write_text("c," * 1_000_000)
    (book := openpyxl.Workbook()).active["CQ1048576"] = 1
    book.save(tmp_path / "stray.xlsx")
    script = (
        "import pathlib, resource, sys, pipeplan\n"
        "from pipeplan.reading.tables.table import read_table\n"
        "resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))\n"
        "for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):\n"
        "    try: read_table(path)\n"
        "    except pipeplan.InputError as error: print(error)\n"
    )
    said = subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True, timeout=120)
    assert (said.count("past the limit"), said.count("stray cell")) == (5, 1)


def test_a_formatted_empty_cell_far_away_is_no_obstacle(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["id", "laid"])
    sheet.append(["A", 1950])
    sheet["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "p.xlsx")
    assert read_table(tmp_path / "p.xlsx").cells.values.tolist() == [["A", "1950"]]


FORMATS = ["General", "yyyy-mm-dd", "dd/mm/yy hh:mm", "hh:mm", "[h]:mm:ss", "0%", "mmm-yy", "@"]
EXTREMES = [0, -1, -0.5, 60, -693_594, -7e5, 2_958_465.999999999, 2_958_466, 1e8, 1e300, -1e300]
CELLS = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from(
    [*EXTREMES, True, "#DIV/0!", "=1/0", date(9999, 12, 31), date(1, 1, 1)]
)


@given(st.lists(st.tuples(CELLS, st.sampled_from(FORMATS)), min_size=8, max_size=30))
def test_no_cell_of_an_unused_column_stops_a_workbook(tmp_path_factory, cells):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["id", "laid", "odd"])
    for row, (value, form) in enumerate(cells, start=2):
        sheet.append([f"P{row}", 1950, value])
        sheet.cell(row, 3).number_format = form
    book.save(path := tmp_path_factory.mktemp("cells") / "p.xlsx")
    assert read_table(path).text("laid").tolist() == ["1950"] * len(cells)


@pytest.mark.parametrize("name", ["p.gpkg", "p.shp"])
def test_a_null_does_not_round_long_ids(tmp_path, name):
    long = LONG if name == "p.gpkg" else 10**17 + 1
    path = layer(tmp_path / name, ids=[long, 0], mask=np.array([False, True]))
    assert read_table(path).text("id").tolist() == [str(long), ""]


@pytest.mark.parametrize("name", ["a!b;c.gpkg", "a!b;c.shp", "a!b;c.geojson"])
def test_odd_characters_in_a_path(tmp_path, name):
    (folder := tmp_path / "eau! 50%; été#").mkdir()
    layer(tmp_path / name.replace("a!b;c", "plain"))
    for file in tmp_path.glob("plain.*"):
        file.rename(folder / file.name.replace("plain", "a!b;c"))
    assert read_table(folder / name).text("id").tolist() == ["A", "B"]


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(
    ("own", "named", "metres", "written"),
    [
        (None, "British National Grid", 100, "EPSG:27700"),
        (None, "local feet", 30.48, "foot"),
        ('LOCAL_CS["Town",UNIT["Foot_US",0.3048006096012192]]', None, 30.48, "0.3048006"),
    ],
)
def test_a_system_by_name_or_in_feet_reaches_the_map(small_case, own, named, metres, written):
    layer(small_case / "p.shp", own)
    keys = {"pipes.file": "p.shp"} | ({"pipes.crs": named} if named else {})
    lengths = Chain(load_case(small_case, overrides=keys)).inventory.pipes["length"]
    assert lengths.tolist() == pytest.approx([metres] * 2, rel=1e-3)
    folder = pipeplan.run(small_case, overrides=keys).write(small_case / "out! a;b")
    (found,) = folder.glob("*.gpkg")
    assert written in pyogrio.read_info(found.rename(small_case / "map.gpkg"), layer=0)["crs"]
