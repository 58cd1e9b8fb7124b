import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan.api.example import CASES
from pipeplan.reading.inventory.window import log_gaps, propose_window

FIRST, END = np.datetime64("2000-01-01"), np.datetime64("2020-01-01")


def found(result):
    return {row.problem: (row.kind, row.rows, row.length) for row in result.problems.itertuples()}


def test_every_problem_comes_at_once_with_its_length(cli, small_case, edit, tmp_path):
    edit(small_case / "pipes.csv", "B,1960", "B,soon")
    edit(small_case / "pipes.csv", "C,1970,80,150", "C,,80,wide")
    edit(small_case / "pipes.csv", "E,1930,60,80,CI,east,n3", "E,,60,80,CI,east,n9")
    edit(small_case / "failures.csv", "B,2018-01-02", "A,never\nD,2001-01-01\nD,2002-01-01")
    assert found(pipeplan.check(small_case)) == {
        "laid is not a date": ("error", 1, 120),
        "diameter is not a number": ("error", 1, 80),
        "date is not a date": ("error", 1, 0),
        "unknown laying year": ("changed", 1, 60),
        "failure before its pipe was laid": ("changed", 2, 90),
        "on an island apart from the main network": ("doubt", 1, 60),
    }
    done = cli("check", small_case)
    assert done.code == 2
    assert all(value in done.err for value in ('"soon"', '"wide"', '"never"'))
    issues = pd.read_csv(tmp_path / "results" / "check" / "data_issues.csv")
    assert list(issues) == ["file", "row", "id", "problem", "action"]
    assert len(issues) == 7


def test_faults_in_both_headers_come_together(small_case, edit):
    edit(small_case / "pipes.csv", "laid", "year")
    edit(small_case / "failures.csv", "date", "day")
    errors = pipeplan.check(small_case).errors
    assert ["pipes.columns.laid" in errors[0], "failures.columns.date" in errors[1]] == [True, True]


def test_sound_data_raise_nothing(cli, small_case):
    assert pipeplan.check(small_case).problems.empty
    assert cli("check", small_case).code == 0
    town = pipeplan.check(CASES / "town")
    assert (town.errors, set(town.problems["kind"])) == ((), {"changed"})
    assert [note.partition(":")[0] for note in town.notes] == ["For illustration only"]


def test_an_island_is_what_no_source_reaches(small_case, edit):
    edit(small_case / "pipes.csv", "east,n3", "east,n9")
    result = pipeplan.check(small_case, overrides={"network": {"sources": "n9", "daily_demand": 5}})
    assert found(result) == {"on an island with no source": ("doubt", 4, 390)}


def test_implausible_units_are_reported(small_case):
    rows = "id,laid,length,diameter\nA,1950,0.1,6\nB,1950,0.25,8\n"
    (small_case / "pipes.csv").write_text(rows)
    result = pipeplan.check(small_case)
    assert "pipes.diameter_unit" in result.errors[0]
    assert any("pipes.length_unit" in note for note in result.notes)


def test_years_that_a_spreadsheet_turned_into_days_are_reported(small_case):
    days = np.datetime64("1899-12-30") + np.arange(1950, 1965)
    rows = "".join(f"{name},{day},50\n" for name, day in zip("ABCDEFGHIJKLMNO", days, strict=True))
    (small_case / "pipes.csv").write_text("id,laid,length\n" + rows)
    assert "formatted as a date" in pipeplan.check(small_case).notes[0]


@pytest.mark.parametrize(
    ("column", "value", "rows", "problem"),
    [
        ("laid", "1900", 200, "laid in 1900, like a great many"),
        ("length", "20000", 1, "longer than 10 km"),
        ("diameter", "6", 1, "diameter under 15 mm or over 4 m"),
        ("material", "Fonte", 1, "unspecified iron"),
        ("laid", "1920", 1, "laid before its material was in use"),
        ("worksite", "0", 200, "in a worksite of over 10 km"),
        ("soil", "CLAY", 1, "soil spelt in a rarer way"),
        ("load", "-9999", 1, "load looks like a placeholder"),
        ("renewal_cost", "0", 1, "renewal_cost is 0"),
        ("status", "Abandoned", 1, "planned as a main in service, though status says otherwise"),
        ("id", "new", 1, "not in the network"),
    ],
)
def test_a_planted_oddity_is_doubted(tmp_path, column, value, rows, problem):
    pipes = pd.read_csv(CASES / "town" / "pipes.csv", dtype=str).assign(load="3", status="Active")
    pipes.loc[pipes.index[pipes["removed"].isna()][:rows], column] = value
    pipes.to_csv(tmp_path / "p.csv", index=False)
    keys = {"pipes.file": str(tmp_path / "p.csv"), "model.covariates": ["soil", "log(load+1)"]}
    assert found(pipeplan.check(CASES / "town", overrides=keys))[problem][0] == "doubt"


def steady_log(seed, yearly):
    rng = np.random.default_rng(seed)
    return FIRST + rng.integers(0, 7305, rng.poisson(20 * yearly)).astype("timedelta64[D]")


@given(st.integers(0, 10_000), st.sampled_from([2, 10, 50, 500]))
def test_a_steady_log_has_no_gap_and_loses_no_row(seed, yearly):
    dates = steady_log(seed, yearly)
    first, last = propose_window(dates)
    assert first <= dates.min() and dates.max() <= last
    assert log_gaps(dates, FIRST, END) == []


@pytest.mark.parametrize(
    ("since", "until", "words"),
    [
        ("2007-01-01", "2009-01-01", "from 2007 to 2008"),
        ("2007-09-01", "2008-05-01", "from 2007-0"),
    ],
)
def test_a_hole_in_the_log_is_found(since, until, words):
    dates = steady_log(0, 80)
    (gap,) = log_gaps(
        dates[(dates < np.datetime64(since)) | (dates >= np.datetime64(until))], FIRST, END
    )
    assert words in gap
