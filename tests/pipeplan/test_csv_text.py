"""Users' text stays text in a CSV file, and a programme reads back to the same ids."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan.csv_text import csv_blocks, unguarded


def rows_of(table):
    return list(csv.reader(io.StringIO("".join(csv_blocks(table)), newline="")))


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_formulas_are_guarded_in_cells_and_headers(dtype):
    formulas = ["=SUM(A1)", "+A1", "-1+1", "@A1", "\t=1", "\r=1", "-12\n+1"]
    table = pd.DataFrame({"=name": pd.Series(formulas, dtype=dtype)})
    assert rows_of(table) == [[f"'{text}"] for text in ["=name", *formulas]]


def test_other_tables_are_written_as_pandas_writes_them():
    table = pd.DataFrame(
        {
            "id": ["-12", "-0.5", "'s-Gravenweg", None],
            "street": ['the "Mall", east', "a=b\nc", "<script>", "Rue de l'Île"],
            "figure": [-1 / 3, np.nan, -1e-20, -np.inf],
            "year": pd.array([-3, None, 2030, 2030], dtype="Int64"),
            "flag": [True, False, True, True],
            "mixed": [-1, -1e-07, True, "x"],
            "day": pd.to_datetime(["2020-01-02", None, "1890-05-06", "2020-01-02"]),
        }
    )
    for part in (table, table.iloc[:0], table[["figure"]], table.iloc[[0, 1, 2] * 7000]):
        expected = part.to_csv(index=False, lineterminator="\n", float_format="%.15g")
        assert "".join(csv_blocks(part)) == expected


@given(st.lists(st.text("'=+-@\t\r\n\",1.a ", max_size=5), min_size=1, max_size=40))
def test_any_text_reads_back_and_none_starts_a_formula(texts):
    cells = [cell for cell, _ in rows_of(pd.DataFrame({"text": texts, "n": 1}))[1:]]
    assert [unguarded(cell) for cell in cells] == texts
    for cell in cells:
        if cell.startswith(tuple("=+-@\t\r")):
            assert float(cell) <= 0


IDS = ["=A1", "-12", "007", "'@é", "+4"]


@pytest.fixture
def first_round(small_case):
    rows = "".join(f"{name},1950,100,100,CI\n" for name in IDS)
    (small_case / "pipes.csv").write_text("id,laid,length,diameter,material\n" + rows, "utf-8")
    (small_case / "failures.csv").write_text("pipe,date\n007,2010-03-04\n")
    keys = {"budget.annual": 1e5, "works.force": [{"where": {"material": "CI"}, "year": 2021}]}
    return pipeplan.run(small_case, overrides=keys).write(small_case / "out") / "programme.csv"


def replanned(previous):
    keys = {"budget.annual": 1e5, "replan.previous": str(previous), "replan.committed_until": 2021}
    return pipeplan.run(previous.parents[1], overrides=keys)


@pytest.mark.parametrize("saved", ["as written", "by Excel", "without apostrophes"])
def test_a_programme_reads_back_to_the_same_ids(first_round, saved):
    table = pd.read_csv(first_round, dtype={"id": str})
    assert set(table["id"]) == {"'=A1", "-12", "007", "''@é", "'+4"}
    if saved != "as written":
        changed = {"007": "7"} if saved == "by Excel" else {"'=A1": "=A1", "'+4": "+4"}
        table.replace({"id": changed}).to_csv(
            first_round, index=False, sep=";", decimal=",", encoding="cp1252", lineterminator="\r\n"
        )
    changes = replanned(first_round).changes
    assert dict(zip(changes["id"], changes["change"], strict=True)) == dict.fromkeys(IDS, "same")


def test_ids_that_a_spreadsheet_ruined_are_not_lost_quietly(first_round):
    first_round.write_text("id,year\n1.23457E+15,2021\n")
    with pytest.raises(pipeplan.InputError, match=r"row 2.*made a number"):
        replanned(first_round)
    first_round.write_text("id,year\n01-Feb,2021\n")
    assert any('"01-Feb"' in note for note in replanned(first_round).summary["notes"])
    first_round.write_text("id,year\n007,2021\n7,2022\n")
    with pytest.raises(pipeplan.InputError, match="listed twice"):
        replanned(first_round)


def test_an_empty_programme_reads_back(first_round):
    first_round.write_text("year,worksite,id\n")
    assert set(replanned(first_round).changes["change"]) == {"added"}
