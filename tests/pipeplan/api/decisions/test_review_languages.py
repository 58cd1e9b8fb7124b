"""A workbook is read back whichever language it was written in, and whichever the case has now."""

import io

import openpyxl
import pytest

import pipeplan
from pipeplan import InputError
from tests.pipeplan.api.decisions.test_review import Book, years_of

# Spelt out: workbooks that are already in planners' hands have these words.
WORDS = {
    "en": ("Worksites", "As issued", "Year", "Job", "Pipe", "Action", "renew"),
    "fr": (
        *("Chantiers", "Version émise", "Année", "Opération"),
        *("Tronçon", "Intervention", "renouveler"),
    ),
}
LINING = {"actions": [{"name": "lining", "per_m": 500, "failure_factor": 0.5, "lasts": 20}]}


@pytest.fixture(scope="module")
def issued():
    """By language, the workbook's bytes, once a test has made them."""
    return {}


@pytest.fixture
def book(written, small_case, tmp_path, issued):
    if written not in issued:
        run = pipeplan.run(small_case, overrides=spoken(written), workers=1)
        assert years_of(run) == {"A": 2020, "B": 2021}
        issued[written] = (run.write(tmp_path / "out") / "programme.xlsx").read_bytes()
    return Book(small_case, io.BytesIO(issued[written]), tmp_path / "mine.xlsx")


def spoken(language):
    return LINING | {"language": language}


def edits(review):
    return sorted(review.edits[["edit", "year", "action"]].itertuples(index=False, name=None))


@pytest.mark.parametrize(("written", "read"), [("fr", "en"), ("en", "fr")])
def test_edits_are_found_and_planned_around(book, written, read):
    jobs, record, year, job, pipe, action, renew = WORDS[written]
    assert book.book[record].sheet_state == "hidden"
    assert book.cell(jobs, "south", action).value == renew
    book.cell(jobs, "south", year).value = 2022
    book.add("2021", **{pipe: "E", action: renew.capitalize()})
    book.add(jobs, **{year: 2020, job: "west", action: "lining"})
    rich = spoken(read) | {"budget.annual": 60_000}
    found = [("added", 2020, "lining"), ("added", 2021, "renew"), ("moved", 2022, "renew")]
    assert edits(book.review(overrides=rich)) == found
    run = pipeplan.run(book.case, overrides=rich | {"replan.edits": str(book.path)}, workers=1)
    assert years_of(run) == {"A": 2020, "B": 2022, "D": 2020, "E": 2021}


@pytest.mark.parametrize(("written", "other"), [("fr", "en"), ("en", "fr")])
def test_a_planners_own_column_or_sheet_in_another_language_is_no_edit(book, written, other):
    jobs, _, year, job, *_ = WORDS[other]
    page = book.book["2020"]
    page.cell(2, page.max_column + 1, year)
    page.cell(3, page.max_column, 2022)
    own = book.book.create_sheet(jobs)
    own.append([year, job])
    own.append([2022, "east"])
    assert edits(book.review(overrides=spoken(other))) == []


@pytest.mark.parametrize(
    ("written", "read", "message"),
    [
        ("fr", "en", r'sheet Chantiers, row \d+: the row names nothing. Fill in "Opération"'),
        ("en", "fr", r"feuille Worksites, ligne \d+\s: la ligne ne désigne rien.+«\sJob\s»"),
    ],
)
def test_an_error_names_the_sheet_and_heading_as_they_are_written(book, written, read, message):
    jobs, _, year, *_ = WORDS[written]
    book.add(jobs, **{year: 2021})
    with pytest.raises(InputError, match=message):
        book.review(overrides=spoken(read))


@pytest.mark.parametrize("written", ["fr"])
def test_a_french_sheet_has_real_numbers_and_dates(book):
    assert book.book.sheetnames[0] == "Synthèse"
    assert book.cell("2020", "A", "Coût").value == 11_000
    day = book.cell("2020", "A", "Dernière casse")
    assert (day.value.date().isoformat(), day.number_format) == ("2015-06-07", "dd/mm/yyyy")


def test_a_french_case_reads_the_first_releases_layout(small_case, tmp_path):
    """It has no job, action or hidden sheet."""
    old = openpyxl.Workbook()
    for year, site, pipe in ((2020, "north", "A"), (2022, "south", "B")):
        page = old.create_sheet(str(year))
        for row in ([f"Works in {year}"], ["Worksite", "Pipe"], [site, pipe], [], ["Total"]):
            page.append(row)
    old.save(path := tmp_path / "old.xlsx")
    review = pipeplan.review(small_case, path, overrides={"language": "fr"}, workers=1)
    assert edits(review) == [("moved", 2022, "renew")]
