"""Geodatabases, MapInfo, KML, Esri JSON and .ods give their own rows, and nobody else's."""

import json
import shutil
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely

import pipeplan
from pipeplan import InputError
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case
from pipeplan.reading.tables.table import read_table

DRIVERS = {"gdb": "OpenFileGDB", "tab": "MapInfo File", "mif": "MapInfo File", "kml": "KML"}
DRIVERS |= {"ods": "ODS", "shp": "ESRI Shapefile"}


def layer(folder, suffix, ids=("A", "B")):
    folder.mkdir(exist_ok=True)
    lines = [shapely.LineString([(x, 6_860_000), (x + 100, 6_860_000)]) for x in (650_000, 650_100)]
    fields = {"code": np.array(ids, object), "laid": np.array([1950, 1960], "int32")}
    fields |= {"street": np.array(["Église", "Côte"], object)}
    fields |= {"length": np.array([100.0, 100.0])} if suffix == "ods" else {}
    options = {"driver": DRIVERS[suffix], "geometry_type": "LineString", "crs": "EPSG:2154"}
    path = folder / f"mains.{suffix}"
    shapes = None if suffix == "ods" else shapely.to_wkb(lines)
    pyogrio.raw.write(str(path), shapes, [*fields.values()], [*fields], **options)
    return path


@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize("suffix", ["gdb", "tab", "mif", "kml", "ods"])
def test_each_format_gives_the_same_pipes(tmp_path, suffix, is_zipped):
    path = layer(tmp_path / "data", suffix)
    if is_zipped:
        path = shutil.make_archive(tmp_path / "export", "zip", tmp_path / "data")
    pipeplan.init(path).write(tmp_path)
    active = Chain(read_case(tmp_path)).inventory.active
    assert active[["id", "street"]].to_numpy().tolist() == [["A", "Église"], ["B", "Côte"]]
    assert active["laid"].dt.year.tolist() == [1950, 1960]
    assert active["length"].tolist() == pytest.approx([100, 100], rel=2e-3)


def test_a_geodatabase_is_planned_and_its_edits_are_seen(tmp_path):
    pipeplan.init(layer(tmp_path / "data", "gdb")).write(tmp_path)
    result = pipeplan.run(tmp_path, overrides={"years": 2, "tree.horizon": 20}, workers=1)
    result.write(tmp_path / "out")
    assert any("gdbtable" in name for name in result.summary["inputs"])
    shutil.rmtree(tmp_path / "data")
    layer(tmp_path / "data", "gdb", ids=("C", "D"))
    assert Chain(read_case(tmp_path)).inventory.active["id"].tolist() == ["C", "D"]


def test_esri_json_is_decoded(tmp_path):
    domain = {"codedValues": [{"code": 3, "name": "Ductile iron"}]}
    fields = [{"name": "day", "type": "esriFieldTypeDate"}, {"name": "material", "domain": domain}]
    feature = {"attributes": {"day": 0, "material": 3}, "geometry": {"paths": [[[0, 0], [3, 4]]]}}
    content = {"fields": fields, "features": [feature], "spatialReference": {"wkid": 102100}}
    (tmp_path / "p.json").write_text(json.dumps(content | {"exceededTransferLimit": True}))
    table = read_table(tmp_path / "p.json")
    assert table.cells.to_numpy().tolist() == [["1970-01-01", "Ductile iron"]]
    assert (table.crs, table.shapes[0].length) == ("EPSG:3857", 5)
    assert "it was cut" in table.remarks.alerts[0]


def test_an_arc_has_its_own_length(tmp_path):
    (tmp_path / "p.csv").write_text('id,laid,WKT\nA,1950,"CIRCULARSTRING (500 0,600 100,700 0)"')
    length = Chain(read_case(pipeplan.init(tmp_path / "p.csv").case)).inventory.active["length"]
    assert length[0] == pytest.approx(100 * np.pi, rel=1e-3)


@pytest.mark.parametrize(("suffix", "part"), [("shp", "shp"), ("shp", "dbf"), ("mif", "mid")])
def test_a_part_that_was_cut_is_refused(tmp_path, suffix, part):
    cut = (path := layer(tmp_path, suffix)).with_suffix(f".{part}")
    content = cut.read_bytes()
    cut.write_bytes(content[: content.index(b"\n") + 1] if part == "mid" else content[:-40])
    with pytest.raises(InputError, match=r"Export .*again|export the layer again"):
        read_table(path)


def ods(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="S">{body}</table:table>'
            "</office:document-content>",
        )
    return path


def cell(text, more=""):
    start = f'<table:table-cell office:value-type="string" {more}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def test_an_ods_has_its_merged_cells_and_its_limit(tmp_path):
    margin = "><table:table-cell/>"
    rows = [
        margin + cell("id") + cell("street"),
        margin + cell("A") + cell("Oak", 'table:number-rows-spanned="2"'),
        margin + cell("B") + "<table:covered-table-cell/>",
    ]
    table = read_table(ods(tmp_path / "a.ods", [margin, *rows]))
    assert table.text("street").to_dict() == {3: "Oak", 4: "Oak"}
    wide = cell("x", 'table:number-columns-repeated="1000"')
    with pytest.raises(InputError, match="past the limit"):
        read_table(ods(tmp_path / "b.ods", [f' table:number-rows-repeated="1000000">{wide}']))


def test_no_format_opens_another_file(tmp_path):
    others = {s: layer(tmp_path / s, s, ids=("ELSEWHERE", "B")) for s in ("tab", "kml", "gdb")}
    (secret := tmp_path / "other.csv").write_text("id,laid\nELSEWHERE,1950\n")
    source = f'<OGRVRTLayer name="other"><SrcDataSource>{secret}</SrcDataSource></OGRVRTLayer>'
    recipe = f"<OGRVRTDataSource>{source}</OGRVRTDataSource>"
    mark = "<Placemark><name>{}</name></Placemark>"
    link = f"<NetworkLink><Link><href>{others['kml']}</href></Link></NetworkLink>"
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{secret}">]>'
    definition = others["tab"].read_text("latin-1")
    texts = {
        "link.kml": f"<kml><Document>{link}{mark.format('A')}</Document></kml>",
        "entity.kml": f"{entity}<kml>{mark.format('&e;')}</kml>",
        "view.tab": f'!Table\n!Version 100\nOpen Table "{others["tab"]}" Hide\nCreate View v As',
        "file.tab": definition.replace(
            "  Type", f'  File "{others["tab"].with_suffix(".dat")}"\n  Type'
        ),
        "recipe.tab": definition + recipe,
        "recipe.mif": f'Version 300\nCharset "Neutral"\n{recipe}',
        "recipe.gdb/a00000001.gdbtable": recipe,
        **dict.fromkeys(["view.dat", "file.dat", "recipe.dat", "recipe.mid"], recipe),
    }
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "latin-1")
    tried = [name.split("/")[0] for name in texts if not name.endswith((".dat", ".mid"))]
    for name in tried:
        try:
            told = read_table(tmp_path / name).cells.to_csv()
        except InputError as error:
            told = str(error)
        assert "ELSEWHERE" not in told, name
    assert "links to other files" in read_table(tmp_path / "link.kml").remarks.alerts[0]
