"""Files as utilities keep them, from `faults/`. All are synthetic."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipeplan
from pipeplan import InputError
from pipeplan.api.init import guess
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

FAULTS = Path(__file__).parent / "faults"
FRENCH = [FAULTS / "french-utility" / n for n in ("canalisations.zip", "Registre fuites.xlsx")]


def read(name, **overrides):
    return Chain(load_case(FAULTS / name, overrides=overrides)).inventory


@pytest.fixture
def drafted(tmp_path):
    def draft(name, *files, **overrides):
        pipeplan.init(*(FAULTS / name / f for f in files), overrides=overrides).write(tmp_path)
        return Chain(load_case(tmp_path)).inventory

    return draft


@pytest.mark.parametrize(
    ("name", "files", "failures"),
    [
        ("service-leaks", ("pipes.csv", "fuites.csv"), 220),
        ("removed-dropped", ("pipes.csv", "failures.csv"), 220),
        ("address-only", ("cana.gpkg", "fuites.csv"), 220),
        ("year-sheets", ("pipes.csv", "fuites.xlsx"), 67),
        ("laying-text", ("pipes.csv", "failures.csv"), 220),
        ("diameter-text", ("pipes.csv", "failures.csv"), 220),
    ],
)
def test_init_counts_every_main_break_and_nothing_else(drafted, name, files, failures):
    inventory = drafted(name, *files)
    assert (len(inventory.failure_pipe), inventory.remarks.alerts) == (failures, ())


def test_service_leaks_in_a_case_written_by_hand_are_named_at_the_top():
    files = {
        "pipes.file": "../service-leaks/pipes.csv",
        "failures.file": "../service-leaks/fuites.csv",
    }
    (alert,) = read("laying-text", **files).remarks.alerts
    assert alert.startswith("100 of 320 rows") and '"Fuite branchement"' in alert
    inventory = read(
        "laying-text", **files, **{"failures.drop.nature de l intervention": "FUITE BRANCHEMENT"}
    )
    assert (len(inventory.failure_pipe), inventory.remarks.alerts) == (220, ())


def test_trunk_mains_in_inches(drafted):
    assert drafted("trunk-inches", "pipes.csv").pipes["diameter"].max() == pytest.approx(1524)
    with pytest.raises(InputError, match=r'diameter_unit, probably to "in"'):
        read("before-1900", **{"pipes.file": "../trunk-inches/pipes.csv"})


def test_geojson_keeps_its_dates_and_long_ids():
    assert str(read("geojson-dates").failure_date.min()) == "2010-04-03"
    inventory = read("long-ids")
    failed = inventory.pipes["id"][inventory.failure_pipe]
    assert sorted(failed) == ["100000000000000001", "100000000000000017"]


def test_half_swapped_dates_are_named_and_can_be_swapped_back():
    with pytest.raises(InputError, match=r'"2020-03-01" seems to have its day and month swapped'):
        read("swapped-dates")
    mended, left = (read("swapped-dates", **{"failures.swapped_dates": b}) for b in (True, False))
    assert np.datetime64("2020-01-03") in mended.failure_date
    assert np.datetime64("2020-01-03") not in left.failure_date


def test_excluded_streets_are_not_renewed():
    renewed = set(pipeplan.run(FAULTS / "street-list").programme["street"])
    assert renewed
    assert not renewed & {"Rue du Port", "Rue de la République", "Rue Foch", "Rue des Tilleuls"}


def test_a_point_between_thousands_is_doubted():
    assert "if you meant 5000" in " ".join(pipeplan.check(FAULTS / "thousands-dot").alerts)


def test_odd_cells_of_a_workbook():
    assert str(read("before-1900").pipes["laid"].min().date()) == "1885-06-01"
    assert read("extreme-cell").pipes["laid"].dt.year.tolist() == [1970, 1980]


def test_zero_lengths_do_not_make_kilometres(drafted):
    inventory = drafted("zero-lengths", "pipes.csv")
    assert inventory.summary["length"] == 440
    assert inventory.remarks.alerts[0].startswith("Of 20 pipes, 15 have no length")


def test_a_failure_with_only_an_address_stays_on_its_street(drafted):
    inventory = drafted("address-only", "cana.gpkg", "fuites.csv")
    log = pd.read_csv(FAULTS / "address-only" / "fuites.csv")
    street = inventory.pipes.set_index("id")["street"]
    placed = [one for one in inventory.remarks.issues if "only an address" in one.problem]
    assert len(placed) == (log["pipe"].isna() & log["X"].isna()).sum() == 44
    assert all(log["Adresse"][one.row - 2] == f"12 {street[one.id]}" for one in placed)


def test_addresses_that_cannot_be_placed_give_the_cause_and_a_warning(drafted):
    no_street = {"pipes.columns.street": "material"}
    remarks = drafted("address-only", "cana.gpkg", "fuites.csv", **no_street).remarks
    assert "too low, by about 20%" in remarks.alerts[0]
    dropped = {issue.problem for issue in remarks.issues if issue.action == "dropped"}
    assert dropped == {"failure with only an address, on no known street"}


def test_a_case_that_names_one_year_is_told_of_the_others():
    assert "2021, 2022, 2023, 2024" in " ".join(read("year-sheets/c").remarks.notes)


def test_imputed_years_respect_their_bounds():
    years = read("laying-text").pipes.set_index("id")["laid"].dt.year
    assert years["P1"] < 1950 and years["P3"] < 1950 and years["P6"] == 1930
    assert years[["P2", "P4", "P5"]].between(1960, 1969).all()


def test_worded_diameters_are_read_and_listed():
    inventory = read("diameter-text")
    diameters = inventory.pipes.set_index("id")["diameter"]
    assert diameters[[f"P{n}" for n in range(1, 7)]].tolist() == [100, 63, 63, 100, 100, 110]
    listed = {issue.action for issue in inventory.remarks.issues}
    assert {'"53/63": read as 63 mm', '"PVC 110": read as 110 mm'} <= listed


def test_layers(drafted):
    assert read("utf8-shapefile").pipes["material"][0] == "Béton"
    assert len(drafted("zipped", "cana.zip").pipes) == 60


def test_a_setting_for_the_pipes_is_not_tried_on_the_valves(drafted):
    missing = {"pipes.missing": {"laid": ["avant 1950"]}}
    inventory = drafted("two-layers", "reseau.gpkg", "failures.csv", **missing)
    assert (inventory.section.sheet, len(inventory.pipes)) == ("cana", 60)


@pytest.mark.parametrize(
    ("name", "line", "mended"),
    [
        ("backslashes", 8, 'file = "C:/Users/moi/pipes.csv"'),
        ("comma", 5, "discount_rate = 0.03"),
        ("spaces", 26, "annual = 150000"),
    ],
)
def test_a_typed_case_gets_its_line(name, line, mended):
    with pytest.raises(InputError, match=rf"(?s)line {line} .*Write: {re.escape(mended)}"):
        load_case(FAULTS / "typed-case" / f"{name}.toml")


def test_the_french_utility_goes_from_init_to_a_plan(cli):
    assert cli("init", *FRENCH).code == 0
    quick = ("--set", "model.kind=leyp", "--set", "tree.horizon=20", "--set", "years=2")
    finished = cli("run", ".", *quick)
    assert finished.code == 0 and "illustration only" in finished.out[:60]
    log = pd.concat(pd.read_excel(FRENCH[1], sheet_name=None, header=2).values())
    breaks = log["Nature de l'intervention"].str.contains("conduite|canalisation").sum()
    summary = json.loads(Path("results/summary.json").read_text(encoding="utf-8"))
    assert (summary["pipes"], summary["failures_used"]) == (2000, breaks - 1)  # one is a repeat
    assert summary["pipes_renewed"] > 0


def test_guesses_are_plain_data_and_go_back_as_overrides():
    files = [FAULTS / "service-leaks" / name for name in ("pipes.csv", "fuites.csv")]
    pipes, log = json.loads(json.dumps(asdict(guess(*files))))["tables"]
    assert pipes["sample"][0] == ["P1", "2013", "103.2", "300", "PE", "Rue de la République"]
    assert (pipes["units"][0]["key"], pipes["units"][0]["value"]) == ("pipes.length_unit", "m")
    (kind,) = log["filters"]
    assert [list(value.values()) for value in kind["values"]] == [
        ["Fuite conduite", 220, True],
        ["Fuite branchement", 100, False],
    ]
    both = [value["text"] for value in kind["values"]]
    result = pipeplan.init(*files, overrides={kind["key"]: both, "pipes.columns.zone": ""})
    assert all(value.is_listed for value in result.guesses.tables[1].filters[0].values)
    assert "Fuite branchement" in str(result.keys.set_index("key")["value"][kind["key"]])


def test_guesses_come_even_where_init_would_stop(tmp_path):
    (tmp_path / "p.csv").write_text("id,when,length\nA,1950,10\nB,1960,20\n")
    found = guess(tmp_path / "p.csv")
    assert "laying date" in found.problems[0]
    assert found.tables[0].header == ("id", "when", "length")
    assert guess(tmp_path / "p.csv", overrides={"pipes.columns.laid": "when"}).problems == ()
