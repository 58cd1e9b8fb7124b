"""Each synthetic input of `inputs/` stands for a kind of misreading, and has its right value."""

from pathlib import Path

import pandas as pd
import pytest

import pipeplan
from pipeplan import InputError
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case

INPUTS = Path(__file__).parent / "inputs"
PER_FOOT = [100 / 0.3048, 150 / 0.3048, 300 / 0.3048]


def drafted(folder, *files, **keys):
    return pipeplan.init(*(INPUTS / folder / file for file in files), overrides=keys)


def inventory_of(draft):
    return Chain(read_case(draft.case)).inventory


@pytest.mark.parametrize(
    ("case", "prices"),
    [
        ("price-per-linear-foot/lf.toml", PER_FOOT),
        ("price-per-linear-foot/linear.toml", PER_FOOT),
        ("price-bare-inches/bareinch.toml", PER_FOOT),
        ("price-diameter-with-pn/pn.toml", [300, 400, 700]),
        ("price-diameter-in-mm/inmm.toml", [300, 400, 700]),
        ("price-diameter-in-mm/inmm2.toml", [300, 400, 700]),
        ("price-per-km/perkm.toml", [300, 400, 700]),
    ],
)
def test_prices(case, prices):
    assert Chain(read_case(INPUTS / case)).costs.renewal / 100 == pytest.approx(prices)


@pytest.mark.parametrize(("case", "annual"), [("b000", (50e6, 60e6)), ("fy", (500_000, 600_000))])
def test_budgets(case, annual):
    path = INPUTS / "budget-scale-and-fiscal-year" / f"{case}.toml"
    assert read_case(path).budget.annual == annual
    checked = pipeplan.check(path)
    assert not checked.errors
    assert f"2027: {annual[0]:,.0f}" in str(checked)


def test_a_column_of_ones_is_no_key():
    draft = drafted("join-on-constant-flag", "pipes.csv", "leaks.csv")
    assert draft.case["failures.columns.pipe"] == "fk_pipe"


def test_the_order_of_a_log_does_not_matter_and_its_loss_comes_first():
    drafts = [drafted("join-newest-first-log", "pipes.csv", f) for f in ("log.csv", "reversed.csv")]
    assert [draft.case["failures.columns.pipe"] for draft in drafts] == ["pipe_id"] * 2
    first, second = (len(inventory_of(draft).failure_pipe) for draft in drafts)
    assert first == second > 0
    top = " ".join(str(drafts[0]).split("\n\n")[0].split())
    assert "failures name a pipe that is not among those read" in top and "4.0 km" in top


@pytest.mark.parametrize("keys", [{}, {"failures.columns.pipe": "main_globalid"}])
def test_a_guid_matches_without_its_braces(keys):
    draft = drafted("guid-braces", "pipes.csv", "log.csv", **keys)
    assert len(inventory_of(draft).failure_pipe) == 60


def test_a_row_number_is_no_id():
    key = drafted("row-number-as-id", "pipes.csv").keys.set_index("key").loc["pipes.columns.id"]
    assert (key["value"], key["mark"]) == ("Watermain Asset Identification", "GUESS")
    assert "_id only numbers the rows" in key["reason"]


@pytest.mark.parametrize("names", [{}, {"CREATIONDATE": "Date", "DATEOCCURRED": "When"}])
def test_the_day_of_an_import_is_no_failures_date(names):
    folder = INPUTS / "creation-date-as-break-date"
    log = pd.read_csv(folder / "cmms2.csv").rename(columns=names)
    chosen = pipeplan.init(folder / "p.csv", log).case["failures.columns.date"]
    assert chosen == names.get("DATEOCCURRED", "DATEOCCURRED")


@pytest.mark.parametrize("name", ["nodetype_1", "Type B"])
def test_a_valve_at_its_end_drops_no_main(name):
    pipes = pd.read_csv(INPUTS / "mains-dropped-by-end-node-type" / "pipes.csv")
    draft = pipeplan.init(pipes.rename(columns={"nodetype_1": name}))
    assert len(inventory_of(draft).active) == 40


def test_a_pipe_to_be_abandoned_is_in_service():
    pipes = pd.read_csv(INPUTS / "to-be-abandoned-dropped" / "ps.csv")
    assert len(inventory_of(pipeplan.init(pipes.drop(columns="Type"))).active) == 40
    whole = pipeplan.init(pipes)  # only its five hydrant leads go, and for being so
    assert len(inventory_of(whole).active) == 35
    assert "0.5 km of 4.0 km, for what these columns hold: Type (5)" in whole.guesses.warnings[0]
    assert pipeplan.check(whole.case).alerts[0] == whole.guesses.warnings[0]


def test_stareaus_codes():
    pipes = pd.read_csv(INPUTS / "stareau-statuses" / "pipes.csv").assign(localisation="Rue Haute")
    active = inventory_of(pipeplan.init(pipes)).active
    families = {"c0": "asbestos_cement", "c1": "concrete", "c2": "concrete", "c3": "pe"}
    assert dict(zip(active["id"], active["family"], strict=True)) == families
    assert set(active["street"]) == {"Rue Haute"}


def test_a_shapefile_whose_parts_disagree_is_refused():
    with pytest.raises(InputError, match=r"8 shapes, but m\.dbf has 7 rows"):
        drafted("shp-dbf-row-mismatch", "m.shp")


def test_a_cut_download_is_said_first():
    draft = drafted("truncated-arcgis-download", "cut.geojson")
    assert str(draft).startswith("Warning: cut.geojson says that it was cut")
    assert any("it was cut" in alert for alert in pipeplan.check(draft.case).alerts)


@pytest.mark.parametrize(
    ("folder", "file", "years"),
    [
        ("year-in-date-cell", "yearfmt.xlsx", [1950, 1955, 1960, 1965]),
        ("year-in-date-cell", "yearfmt2.xlsx", [1950, 1951, 1960, 1965]),
        ("serials-in-1904-workbook", "e1904.xlsx", [1950, 1955, 1960, 1965]),
        ("merged-cells", "merged.xlsx", [1950, 1950, 1950, 1965]),
    ],
)
def test_excels_dates_and_merged_cells(folder, file, years):
    active = inventory_of(drafted(folder, file)).active.head(4)
    assert active["laid"].dt.year.tolist() == years
    assert not active["laid_imputed"].any()


@pytest.mark.parametrize("method", ["hydraulic", "connectivity"])
def test_shut_and_stuck_valves(method):
    """P5 is shut beside J4, so P3 alone feeds it and J3: 30 of the 100 litres a second."""
    folder = INPUTS / "closed-or-stuck-valves"
    keys = {"network.valves": folder / "valves.csv", "network.method": method}
    table = pipeplan.criticality(folder / "net.inp", overrides=keys, workers=1).pipes
    lost = table.set_index("id")["unserved_share"]
    assert lost[["P2", "P3", "P4", "P5"]].tolist() == pytest.approx([1, 0.3, 0.4, 0.3], abs=1e-3)


def test_a_no_break_space_in_a_links_id():
    table = pipeplan.criticality(INPUTS / "nbsp-in-link-ids" / "nb.toml", workers=1).pipes
    assert table["unserved_share"].tolist() == pytest.approx([1, 0.5, 0.3, 0.4], abs=1e-3)


def test_curves_in_wkt():
    lengths = inventory_of(drafted("wkt-curves", "cc.csv")).active["length"]
    assert lengths.tolist() == pytest.approx([100] * 8)


@pytest.mark.parametrize("file", ["esri.json", "m.kml"])
def test_a_misnamed_format_is_read(tmp_path, file):
    (tmp_path / "p.csv").write_bytes((INPUTS / "formats-misnamed-as-csv" / file).read_bytes())
    lengths = inventory_of(pipeplan.init(tmp_path / "p.csv")).active["length"]
    assert len(lengths) > 1 and lengths.tolist() == pytest.approx([100] * len(lengths), rel=0.01)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("html.xls", "the HTML format"),
        ("m.dxf", "the AutoCAD DXF format"),
        ("m.fgb", "the FlatGeobuf format"),
        ("m.gml", "the GML format"),
        ("m.mif", r"lacks its \.mid file.*MapInfo"),
        ("m.tab", r"lacks its \.dat file.*MapInfo"),
    ],
)
def test_a_misnamed_format_is_named(tmp_path, file, words):
    (tmp_path / "p.csv").write_bytes((INPUTS / "formats-misnamed-as-csv" / file).read_bytes())
    with pytest.raises(InputError, match=words):
        pipeplan.init(tmp_path / "p.csv")
