"""What counts as built, by the inventory and by the register; and the money that passes on."""

import shutil

import openpyxl
import pandas as pd
import pytest

import pipeplan
from pipeplan.writing.csv_style import csv_style
from tests.rounds import changes, dates, pipes, plan, run, table

STREETS = ["Oak Street", "Ash Road", "Elm Road", "Mill Lane"]
BEFORE = pipes(renewed="", street=STREETS, length=[100, 110, 120, 130], risk=[0.9, 0.8, 0.7, 0.001])
MONEY = {"budget__annual": 45_000, "budget__carry_over": True}


@pytest.fixture(scope="module")
def adopted(tmp_path_factory):
    """A (33,000) in 2026, B (36,000) in 2027 and C (39,000) in 2028, saved in French."""
    result = run(BEFORE, None, start_year=2026, language="fr", **MONEY)
    assert dates(result) == {"A": 2026, "B": 2027, "C": 2028}
    with csv_style("excel-semicolon"):
        return result.write(tmp_path_factory.mktemp("round") / "2026")


def since(rows):
    """Today's inventory: by old id, the (id, length, laid) that stand in its place."""
    old = BEFORE.set_index("id")
    return pd.DataFrame(
        {
            **old.loc[name],
            "id": new,
            "length": metres,
            "laid": laid,
            "material": "PVC" if laid > 2000 else "CI",
        }
        for name in old.index
        for new, metres, laid in rows.get(name, [(name, old.loc[name, "length"], 1950)])
    )


@pytest.mark.parametrize("file", ["", "programme.csv", "programme.xlsx"])
def test_works_are_followed_through_splits_and_new_ids(adopted, file):
    today = since(
        {
            "A": [("N1", 100, 2026)],
            "B": [("X", 70, 1950), ("N2", 40, 2027)],
            "C": [("Y", 50, 1950), ("Z", 70, 1950)],
        }
    )
    today.loc[today["id"] == "X", "id"] = "B"
    result = plan(today, adopted / file)
    assert changes(result) == {
        "B": "slipped",
        "B (part)": "done",
        "A": "done",
        "Y": "same",
        "Z": "same",
    }
    assert dates(result).items() >= {("Y", 2028), ("Z", 2028)} and "B" in dates(result)
    assert result.delivery["status"].tolist() == ["partly_built", "built"]
    assert result.delivery["built_length"].tolist() == [40, 100]
    assert result.delivery["planned_cost"].tolist() == pytest.approx([36_000, 33_000])


def test_a_renumbered_pipe_is_not_taken_for_a_renewed_one(adopted):
    result = plan(since({"A": [("901", 100, 1950)]}), adopted)
    row = result.changes.set_index("id").loc["901"]
    assert (row["change"], row["previous_id"], row["street"]) == ("slipped", "A", "Oak Street")


def test_a_renewal_outside_the_plan_counts_too(adopted):
    result = plan(since({"D": [("D", 130, 2027)]}), adopted)
    assert dict(result.delivery[["job", "status"]].values)["Mill Lane"] == "unplanned"
    assert result.summary["last_round"]["unplanned_length"] == 130


def test_the_register_names_works_by_pipe_job_or_street_and_savings_follow_its_costs(adopted):
    register = table(
        "Tronçon,Opération,Rue,État,Date de fin,Coût final (€)\n"
        "A,,,Terminé,2026-09-14,30000\n"
        ",Oak Street,,,2026-12-01,5000\n"
        ",,ash rd,en cours,,\n"
        ",,MILL LANE,fait,2027,20000\n"
    )
    result = plan(BEFORE, adopted, replan__built=register, **MONEY)
    jobs = result.delivery.set_index("job")
    assert jobs["status"].to_dict() == {
        "Ash Road": "under_way",
        "Oak Street": "built",
        "Mill Lane": "unplanned",
    }
    assert jobs["actual_cost"].dropna().tolist() == [35_000, 20_000]
    assert dates(result) == {"B": 2028, "C": 2028}
    assert result.years["carried_in"][0] == pytest.approx(2 * 45_000 - 35_000 - 20_000)


def test_the_workbook_is_a_register(adopted, tmp_path):
    book = openpyxl.load_workbook(shutil.copy(adopted / "programme.xlsx", tmp_path))
    sheet = book["Chantiers"]
    column = {cell.value: cell.column for cell in sheet[2]}
    sheet.cell(3, column["Statut"], "réalisé")
    sheet.cell(3, column["Réalisé le"], pd.Timestamp("2026-10-02"))
    sheet.cell(3, column["Coût final"], 34_567.5)
    book.save(path := tmp_path / "register.xlsx")
    for result in (plan(BEFORE, adopted, replan__built=str(path)), plan(BEFORE, path)):
        assert changes(result) == {"B": "slipped", "A": "done", "C": "same"}
        assert result.delivery["actual_cost"].dropna().tolist() == [34_567.5]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (
            "job,status\nOak Street,built\nAsh Raod,built\n",
            'register.csv row 3: "Ash Raod" .* "Ash Road"',
        ),
        ("id,status\nA,perhaps\n", 'row 2: status "perhaps" is no known status'),
        ("id,cost\nA,-5\n", 'row 2: cost "-5" is negative'),
        ("id,cost\n,5\n", "row 2: id .* is empty"),
        ("name,cost\nA,5\n", "replan.built.columns.job"),
    ],
)
def test_a_bad_register_gets_its_file_row_and_remedy(adopted, tmp_path, text, error):
    (path := tmp_path / "register.csv").write_text(text)
    with pytest.raises(pipeplan.InputError, match=error):
        plan(BEFORE, adopted, replan__built=str(path))


def test_a_price_is_given_as_the_reason_for_a_change(adopted):
    today = since({"A": [("A", 100, 2026)]}).assign(renewal_cost=[30_000, 33_000, 360_000, 39_000])
    result = plan(today, adopted, start_year=2027)
    row = result.changes.set_index("id").loc["C"]
    assert (row["change"], row["cost"]) == ("dropped", 39_000)
    assert row["reason"] == "Its price has changed by +900%."


def test_debt_passes_on_with_the_terms_that_it_had(tmp_path):
    loan = {"rate": 0.05, "term": 4, "debt_ceiling": 20_000}
    keys = {"budget__annual": 20_000, "works__force": [{"where": {"id": "A"}, "year": 2027}]}
    first = run(pipes("A", ""), None, start_year=2027, finance__loan=loan, **keys)
    assert first.years["borrowed"].tolist() == pytest.approx([13_000, 0, 0], abs=0.01)
    folder = first.write(tmp_path)
    today = pipes("AB", laid=[2027, 1950])
    years = plan(today, folder, years=5, budget__annual=36_000).years
    annuity = 13_000 * 0.05 / (1 - 1.05**-4)
    assert years["annuities"].tolist() == pytest.approx([annuity] * 4 + [0], abs=0.01)
    assert years["debt"][0] == pytest.approx(13_000 * 1.05 - annuity, abs=0.01)
    assert years["spend"].tolist() == [0, 0, 0, 0, 33_000]  # B fits only once the loan is repaid


def test_a_lining_is_built_when_the_inventory_dates_it():
    lining = {
        "name": "lining",
        "per_m": 100,
        "failure_factor": 0.5,
        "lasts": 20,
        "done_column": "on",
    }
    last = "id,year,action\nB,2027,lining\nC,2027,lining\n"
    result = plan(pipes("BC", on=["2027", ""]), last, actions=[lining])
    assert (changes(result), list(dates(result))) == ({"C": "slipped", "B": "done"}, ["C"])


def test_old_rows_of_a_register_are_not_taken_for_this_round(adopted):
    register = table("id,street,date,cost\n,Ash Road,2025,9000\nA,,1950,700\n")
    result = plan(BEFORE, adopted, replan__built=register.iloc[:1])
    assert changes(result)["B"] == "slipped"
    assert result.data_issues["problem"].tolist() == ["dated before the last plan"]
    result = plan(pipes("AB", ""), "id,year\nB,2028\n", replan__built=register.iloc[1:])
    assert (dates(result), len(result.delivery)) == ({"A": 2028, "B": 2028}, 0)
