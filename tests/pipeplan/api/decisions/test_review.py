"""The workbook, edited as a planner would and handed back."""

import io

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font

import pipeplan
from pipeplan import InfeasibleError, InputError


class Book:
    """The five-pipe case's workbook: A (North Road) is in 2020, and B (South Road) in 2021."""

    def __init__(self, case, source, path):
        self.case, self.path, self.book = case, path, openpyxl.load_workbook(source)

    def cell(self, sheet, row_with, heading):
        page = self.book[sheet]
        row = next(row for row in page.iter_rows(min_row=3) if row_with in [c.value for c in row])
        return row[[cell.value for cell in page[2]].index(heading)]

    def delete(self, sheet, row_with):
        self.book[sheet].delete_rows(self.cell(sheet, row_with, "Job").row)

    def add(self, sheet, **cells):
        self.book[sheet].append([cells.get(cell.value) for cell in self.book[sheet][2]])

    def review(self, **options):
        self.book.save(self.path)
        return pipeplan.review(self.case, self.path, workers=1, **options)


@pytest.fixture(scope="module")
def issued():
    """The workbook's bytes, once a test has made them."""
    return []


@pytest.fixture
def book(small_case, tmp_path, issued):
    streets = ["North Road", "South Road", "South Road", "Allée de l'Église", "East Lane"]
    pipes = pd.read_csv(small_case / "pipes.csv").assign(street=streets)
    pipes.to_csv(small_case / "pipes.csv", index=False)
    if not issued:
        run = pipeplan.run(small_case, workers=1)
        assert years_of(run) == {"A": 2020, "B": 2021}
        issued.append((run.write(tmp_path / "out") / "programme.xlsx").read_bytes())
    return Book(small_case, io.BytesIO(issued[0]), tmp_path / "mine.xlsx")


def years_of(run):
    return run.programme.set_index("id")["year"].to_dict()


def forced(case, years):
    """The same plan, reached another way."""
    keys = {
        "works.force": [{"where": {"id": pipe}, "year": year} for pipe, year in years.items()],
        "works.exclude": [{"where": {"id": sorted(set("ABCDE") - set(years))}}],
    }
    return pipeplan.run(case, overrides=keys, workers=1).summary


def move_job(book):
    book.cell("Worksites", "south", "Year").value = 2022


def move_rows(book):
    book.delete("2021", "B")
    book.add("2022", Pipe="b")


def move_on_both(book):
    move_job(book)
    move_rows(book)


def strike_through(book):
    book.cell("2021", "B", "Pipe").font = Font(strike=True)


def clear_year(book):
    book.cell("Worksites", "south", "Year").value = None


@pytest.mark.parametrize(
    ("change", "kind", "years"),
    [
        (move_job, "moved", {"A": 2020, "B": 2022}),
        (move_rows, "moved", {"A": 2020, "B": 2022}),
        (move_on_both, "moved", {"A": 2020, "B": 2022}),
        (strike_through, "struck", {"A": 2020}),
        (clear_year, "struck", {"A": 2020}),
        (lambda book: book.delete("Worksites", "south"), "struck", {"A": 2020}),
        (
            lambda book: book.add("2022", Worksite="east"),
            "added",
            {"A": 2020, "B": 2021, "E": 2022},
        ),
        (
            lambda book: book.add("Worksites", Year="2022", Job="ALLEE DE L EGLISE"),
            "added",
            {"A": 2020, "B": 2021, "D": 2022},
        ),
    ],
)
def test_an_edit_costs_what_the_same_plan_costs_when_forced(book, change, kind, years):
    change(book)
    result, same = book.review(), forced(book.case, years)
    assert result.edits["edit"].tolist() == [kind]
    assert result.breaches.empty
    for figure in ("spend", "expected_cost", "expected_failures"):
        assert result.summary["edited"][figure] == pytest.approx(same[figure])
    extra = same["expected_cost"] - result.summary["issued"]["expected_cost"]
    assert result.edits["extra_cost"][0] == pytest.approx(extra)
    assert extra > 0


def test_an_added_street_is_one_edit_and_its_young_pipes_are_noted(book, edit):
    edit(book.case / "pipes.csv", "C,1970", "C,2010")
    book.add("Worksites", Year=2022, Job="south rd")
    result = book.review()
    assert result.edits[["edit", "pipes", "breaks"]].to_numpy().tolist() == [
        ["added", 2, "budget.annual"]
    ]
    assert result.edits["extra_spend"][0] == 80 * 100
    assert any("sweeps in 1 young pipe," in note for note in result.summary["notes"])


def test_an_untouched_workbook_has_no_edit(book, cli):
    result = book.review()
    assert result.edits.empty
    assert result.summary["edited"] == result.summary["issued"]
    done = cli("review", book.case, book.path, "--replan", "--workers", 1)
    assert (done.code, "has no edit" in done.out) == (0, True)
    assert (book.path.parent / "results" / "review" / "replanned" / "programme.xlsx").exists()


def test_broken_rules_are_named_and_the_rest_gives_way(book, tmp_path):
    book.cell("Worksites", "south", "Year").value = 2020
    result = book.review(replan=True)
    assert result.edits["breaks"].tolist() == ["budget.annual"]
    assert result.years["left"].tolist() == [15_000 - 24_000, 15_000, 15_000]
    assert "cannot be carried out" in str(result)
    assert years_of(result.run) == {"B": 2020, "A": 2021}
    assert result.run.changes.set_index("id")["change"].to_dict() == {"A": "later", "B": "same"}

    written = result.write(tmp_path / "review") / "replanned" / "programme.xlsx"
    again = Book(book.case, written, tmp_path / "again.xlsx")
    again.delete("Worksites", "north")
    second = again.review(replan=True)
    assert years_of(second.run) == {"B": 2020}
    third = Book(book.case, second.run.write(tmp_path / "third") / "programme.xlsx", again.path)
    assert years_of(third.review(replan=True).run) == {"B": 2020}


def test_edits_that_cannot_all_be_kept_name_the_conflict(book):
    book.add("2022", Pipe="C")
    assert book.review().breaches["breach"].tolist() == [
        'worksite "south" is dug in more than one year: 2021, 2022'
    ]
    book.add("2020", Pipe="D")
    book.add("2020", Pipe="E")
    with pytest.raises(InfeasibleError, match=r"replan\.edits"):
        book.review(replan=True)


@pytest.mark.parametrize(
    ("sheet", "cells", "message"),
    [
        ("2022", {"Pipe": "Z9"}, r'sheet 2022, row \d+: "Z9" is no job of the plan, and no pipe'),
        ("2022", {"Pipe": "A"}, r'pipe "A" is in mine.xlsx, sheet 2020, row 3 too'),
        ("Worksites", {"Year": "soon", "Job": "east"}, r'row \d+: "soon" is not a year'),
        ("Worksites", {"Year": 2019, "Job": "east"}, "2019 is before the programme starts"),
        ("Worksites", {"Year": 2022, "Job": "Typo", "Worksite": "east"}, '"Typo" is no job'),
        ("Worksites", {"Job": "east"}, "has no year"),
        ("Worksites", {"Year": 2022, "Job": "Est Lame"}, 'Did you mean "East Lane"'),
    ],
)
def test_a_bad_row_is_named_with_its_remedy(book, sheet, cells, message):
    book.add(sheet, **cells)
    with pytest.raises(InputError, match=message):
        book.review()


def test_two_sheets_that_disagree_are_refused(book):
    move_rows(book)
    book.cell("Worksites", "south", "Year").value = 2020
    with pytest.raises(InputError, match=r"sheet Worksites, row 4 and .*sheet 2022"):
        book.review()


def test_the_last_round_may_be_the_edited_workbook(book):
    move_job(book)
    book.book.save(book.path)
    keys = {"replan.previous": str(book.path), "replan.committed_until": 2022}
    assert years_of(pipeplan.run(book.case, overrides=keys, workers=1)) == {"A": 2020, "B": 2022}


def test_a_plain_table_is_reviewed_against_todays_plan_but_not_planned_around(book, tmp_path):
    (path := tmp_path / "programme.csv").write_text("id,year\nA,2022\n")
    assert pipeplan.review(book.case, path, workers=1).edits["edit"].tolist() == ["moved", "struck"]
    with pytest.raises(InputError, match="no record of the plan as issued"):
        pipeplan.review(book.case, path, replan=True, workers=1)
