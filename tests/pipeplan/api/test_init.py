import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest

import pipeplan
from pipeplan.api.example import CASES
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

HEADERS = {
    "english": ("Pipe ID|Year laid|Length (m)|Diameter|Material", "Pipe|Break date"),
    "french": ("Identifiant|Date de pose|Longueur|Diamètre|Matériau", "N° tronçon|Date casse"),
    "esri": ("FACILITYID|INSTALLDATE|Shape__Length|DIAMETER|MATERIAL", "MAINID|BREAKDATE"),
    "raepa": ("idcana|anfinpose|longcana|diametre|materiau", "idsuprepar|daterepar"),
    "stareau": (
        "id_canalisation|an_pose_sup|longueur|diametre_equivalent|materiau",
        "ref_canalisation|date_intervention",
    ),
    "renamed": (
        "Watmain ID|Installation Date|SHAPE.STLength()|Pipe Size|Material",
        "x1|Incident Date",
    ),
}
OWN = ["id", "laid", "length", "diameter", "material"]


@pytest.fixture(scope="module")
def town():
    pipes = pd.read_csv(CASES / "town" / "pipes.csv")
    return pipes[pipes["removed"].isna()][OWN], pd.read_csv(CASES / "town" / "failures.csv")


def drafted(folder, pipes, failures, **overrides):
    pipes.to_csv(folder / "p.csv", index=False)
    failures.to_csv(folder / "f.csv", index=False)
    pipeplan.init(folder / "p.csv", folder / "f.csv", overrides=overrides).write(folder)
    return load_case(folder)


@pytest.mark.parametrize("style", HEADERS)
def test_usual_names_are_recognised_among_decoys(town, tmp_path, style):
    own, logged = (names.split("|") for names in HEADERS[style])
    pipes, failures = town[0].set_axis(own, axis=1), town[1].set_axis(logged, axis=1)
    pipes.insert(0, "LINED_DATE", "2001-01-01")
    failures.insert(0, "LAST_EDITED_DATE", "2025-01-01")
    for table in (pipes, failures):
        table.insert(0, "OBJECTID", np.arange(len(table)) + 1)
    case = drafted(tmp_path, pipes, failures)
    assert [getattr(case.pipes.columns, name) for name in OWN] == own
    assert [case.failures.columns.pipe, case.failures.columns.date] == logged
    window = (case.failures.observed_from, case.failures.observed_to, case.start_year)
    assert window[0] == date(2003, 1, 1)
    assert (window[1].year, window[1].month, window[2]) == (2025, 12, 2026)


def test_overlap_overrules_a_name(town, tmp_path):
    pipes = town[0].rename(columns={"id": "old_tag"}).assign(id=lambda t: "n" + t["old_tag"])
    failures = town[1].rename(columns={"pipe": "tag"}).assign(asset_id="none")
    case = drafted(tmp_path, pipes, failures)
    assert (case.pipes.columns.id, case.failures.columns.pipe) == ("old_tag", "tag")


def test_small_numbers_are_not_joined_by_chance(town, tmp_path):
    pipes = town[0].assign(id=np.arange(len(town[0])))
    failures = town[1].assign(house=np.arange(len(town[1])) % 90).drop(columns="pipe")
    with pytest.raises(pipeplan.InputError, match=r"--set failures\.columns\.pipe=NAME"):
        drafted(tmp_path, pipes, failures)


def test_stray_rows_and_cancelled_ones_are_left_out(town, tmp_path):
    strays = pd.DataFrame({"pipe": "P3", "date": ["1985-03-01", "1999-05-01", "2091-01-01"]})
    failures = pd.concat([town[1], strays]).assign(Status="Done")
    failures.iloc[5, -1] = "Cancelled"
    failures = drafted(tmp_path, town[0], failures).failures
    assert (failures.observed_from, failures.observed_to.year) == (date(2003, 1, 1), 2025)
    assert failures.keep == {"Status": ("Done",)}


def test_american_units_are_guessed_and_a_setting_overrules(town, tmp_path):
    pipes = town[0].assign(length=town[0]["length"] / 0.3048, diameter=town[0]["diameter"] / 25)
    case = drafted(tmp_path, pipes, town[1], **{"costs.repair": 1234})
    assert (case.pipes.length_unit, case.pipes.diameter_unit, case.costs.repair) == (
        "ft",
        "in",
        1234,
    )


def test_raepas_numbers_become_families(town, tmp_path):
    pipes = town[0].rename(columns={"id": "idcana"})
    pipes["material"] = np.where(pipes["material"] == "CI", "12", "02")
    inventory = Chain(drafted(tmp_path, pipes, town[1])).inventory
    expected = np.where(pipes["material"] == "12", "grey_iron", "asbestos_cement")
    assert inventory.pipes["material"].tolist() == expected.tolist()


def test_one_workbook_can_hold_both_tables(town, tmp_path):
    with pd.ExcelWriter(tmp_path / "all.xlsx") as book:
        town[1][town[1]["pipe"].isin(town[0]["id"].head(500))].to_excel(
            book, sheet_name="Casses", index=False
        )
        town[0].head(500).to_excel(book, sheet_name="Réseau", index=False)
    pipeplan.init(tmp_path / "all.xlsx", tmp_path / "all.xlsx").write(tmp_path)
    case = load_case(tmp_path)
    assert (case.pipes.sheet, case.failures.sheet) == ("Réseau", "Casses")


def test_pipes_alone_give_a_case_that_runs_with_every_figure_marked(cli, small_case, tmp_path):
    assert cli("init", "case/pipes.csv", "--out", "draft").code == 0
    text = (tmp_path / "draft" / "case.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text)["pipes"]["file"] == "../case/pipes.csv"
    lines = text.splitlines()
    for key in ("renewal_per_m", "repair", "social", "annual", "discount_rate"):
        (at,) = (n for n, line in enumerate(lines) if line.startswith(f"{key} ="))
        above = "".join(line for line in lines[at - 3 : at] if line.startswith("#"))
        assert "ASSUMED" in lines[at] + above
    assert "model" not in tomllib.loads(text)
    assert cli("run", "draft").code == 0
    assert "already exists" in cli("init", "case/pipes.csv", "--out", "draft").err


def test_an_ambiguous_file_says_how_to_settle_it(cli, small_case):
    (small_case / "failures.csv").write_text("pipe,date\nA,03/04/2010\nB,05/06/2011\n")
    files = ("init", "case/pipes.csv", "case/failures.csv")
    refused = cli(*files)
    assert refused.code == 2
    assert "failures.date_order" in refused.err and "--set" in refused.err
    assert cli(*files, "--set", "failures.date_order=day_first").code == 0
    assert str(Chain(load_case(".")).inventory.failure_date[0]) == "2010-04-03"


def test_the_raw_kitchener_files_give_a_plan(shared_data, tmp_path):
    folder = shared_data / "kitchener"
    pipeplan.init(folder / "Water_Mains.csv", folder / "Water_Main_Breaks.csv").write(tmp_path)
    ours, theirs = load_case(tmp_path), load_case(folder)
    linings = {"lined": "LINED_DATE", "lining": "LINED_MATERIAL"}  # which that case leaves out
    assert dict(ours.pipes.columns) == dict(theirs.pipes.columns) | linings
    for key in ("observed_from", "observed_to", "keep"):
        assert getattr(ours.failures, key) == getattr(theirs.failures, key)
    keys = {"tree.horizon": 30, "plan.objective": "failures"}  # at these prices, no renewal pays
    summary = pipeplan.run(tmp_path, overrides=keys).summary
    assert (summary["pipes"], summary["failures_used"]) == (15_551, 1975)
    assert summary["pipes_renewed"] > 0
