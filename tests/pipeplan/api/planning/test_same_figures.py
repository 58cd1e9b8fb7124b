"""`review` and `explain` give the run's own figures, and reasons that are true.

The cases are synthetic. A pipe of risk 0.8 fails 0.8 times a year, at 9,000 each; renewing it costs
33,000, and a new pipe never fails.
"""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pipeplan
from pipeplan.writing.workbook.programme import workbook_bytes

CASE = """
start_year = 2026
years = 3
currency = "EUR"
[pipes]
file = "pipes.csv"
[model]
ceiling_per_km = 1000
[[model.given]]
shape = 1.0
rate = 1.0
effects = { "log(risk)" = 1.0, "material=PVC" = -30.0 }
[tree]
replacement_material = "PVC"
horizon = 30
[costs]
renewal_per_m = 300
worksite = 3000
repair = 9000
[budget]
annual = 40000
[analysis]
simulations = 100
"""
LOAN = {"finance.loan": {"rate": 0.04, "term": 20, "debt_ceiling": 100_000}}
WATER = {"finance.water_price": {"current": 2.0, "volume": 200_000, "max_rise": 0.02}}
LINING = {"name": "lining", "per_m": 60, "failure_factor": 0.3, "lasts": 20}
FEATURES = {
    "loan": LOAN,
    "water": WATER,
    "carry_over": {"budget.carry_over": True},
    "grant": {"finance.grant": [{"share": 0.3}]},
    "action": {"actions": [LINING | {"where": {"id": ["A", "C"]}}]},
    "formed": {"worksites.max_length": 250},
    "failures": {"plan.objective": "failures"},
    "least": {"budget.annual": "least", "works.deadline": [{"where": {"id": "A"}, "by": 2027}]},
}
FIGURES = ("spend", "length_renewed", "jobs", "expected_cost", "expected_failures")
AFTERWARDS = "from 2029 the case's rules end"


@pytest.fixture
def case(tmp_path):
    def written(ids="ABCD", **columns):
        pipes = {"id": list(ids), "laid": 1950, "length": 100, "material": "CI", "risk": 0.8}
        pd.DataFrame(pipes | columns).to_csv(tmp_path / "pipes.csv", index=False)
        (tmp_path / "case.toml").write_text(CASE)
        return tmp_path

    return written


def workbook_of(run, folder):
    """Without the other result files, which take longer."""
    (path := folder / "programme.xlsx").write_bytes(workbook_bytes(run._data))
    return path


def run_and_review(folder, keys, edit=None):
    run = pipeplan.run(folder, overrides=keys, workers=1)
    workbook = workbook_of(run, folder)
    if edit:
        edit(book := openpyxl.load_workbook(workbook))
        book.save(workbook)
    return run, pipeplan.review(folder, workbook, overrides=keys, workers=1)


def assert_nothing_found(run, review):
    assert review.edits.empty and review.breaches.empty and not review.summary["notes"]
    for plan in ("issued", "edited"):
        assert review.summary[plan] == {name: run.summary[name] for name in FIGURES}


def all_jobs_in(year):
    def edit(book):
        for cell, *_ in book["Worksites"].iter_rows(min_row=3):
            cell.value = year if isinstance(cell.value, int) else cell.value

    return edit


def flowing(text):
    return " ".join(str(text).split())


def test_a_loan_that_holds_down_the_price_of_water_is_no_breach(case):
    run, review = run_and_review(case("A"), {"years": 1} | LOAN | WATER)
    assert run.summary["finance"]["borrowed"] > 0
    assert_nothing_found(run, review)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_an_unedited_workbook_has_the_runs_figures_whatever_the_financing(case, seed):
    rng = np.random.default_rng(seed)
    chosen = {[*FEATURES][seed], *(name for name in FEATURES if rng.random() < 0.45)}
    keys = {key: value for name in sorted(chosen) for key, value in FEATURES[name].items()}
    if "water" in chosen:
        keys |= LOAN
    line = {"from_node": list("pqrs"), "to_node": list("qrst")} if "formed" in chosen else {}
    folder = case(length=rng.integers(40, 160, 4), risk=rng.uniform(0.3, 1, 4), **line)
    run, review = run_and_review(folder, keys)
    assert len(run.programme)
    assert_nothing_found(run, review)
    assert AFTERWARDS in flowing(review)
    for job in run.jobs[run.jobs["action"] == "renew"].tail(1).itertuples():
        own = run.explain(f"job {job.job}").years.set_index("year").loc[job.year]
        assert own[["cost", "extra_cost"]].tolist() == pytest.approx([job.cost, 0])
    for pipe in run.programme.tail(1).itertuples():
        own = run.explain(pipe.id).years.set_index("year").loc[pipe.year]
        assert own["cost"] == pytest.approx(pipe.cost)
        assert own["failures_avoided"] == pytest.approx(pipe.failures_avoided)


@pytest.mark.parametrize(
    ("ids", "saved_again"),
    [
        (["A", "B_x000D_", "C\x01D", "C_x0001_D", "Ex005F_", "F\rG", "_x0041_x0042_"], False),
        (["A", "B_x000D_", "C\x01D"], True),
    ],
)
def test_odd_ids_survive_the_workbook(case, ids, saved_again):
    folder = case(ids)
    run, review = run_and_review(folder, {"budget.annual": 1e6}, saved_again and (lambda _: None))
    assert len(run.programme) == len(ids)
    assert_nothing_found(run, review)


def test_an_edit_borrows_what_the_same_plan_borrows_when_forced(case):
    folder, keys = case("AB", worksite=["north", "south"]), LOAN | WATER
    run, review = run_and_review(folder, keys, all_jobs_in(2028))
    force = {"works.force": [{"where": {"id": ["A", "B"]}, "year": 2028}]}
    forced = pipeplan.run(folder, overrides=keys | force, workers=1).summary
    assert forced["finance"]["borrowed"] > 66_000 - 40_000 and review.breaches.empty
    assert review.summary["edited"]["expected_cost"] == pytest.approx(forced["expected_cost"])
    north = review.edits.set_index("job").loc["north", "extra_cost"]
    assert run.explain("north").years["extra_cost"].iloc[-1] == pytest.approx(north)


@pytest.mark.parametrize(
    ("keys", "broken", "left"),
    [
        ({"works.max_length": 100}, ["works.max_length"], 0),
        ({"finance.loan.debt_ceiling": 10_000}, ["budget.annual"], 40_000 + 10_000 - 66_000),
    ],
)
def test_an_edit_is_blamed_only_for_what_no_loan_mends(case, keys, broken, left):
    _, review = run_and_review(case("AB"), LOAN | keys, all_jobs_in(2028))
    assert review.breaches["rule"].tolist() == broken
    assert review.years["left"].iloc[-1] == pytest.approx(left, abs=0.01)


def test_a_workbook_planned_around_edits_reviews_clean_at_its_own_least_budget(case):
    folder = case("AB")
    keys = {"budget.annual": "least", "works.deadline": [{"where": {"id": ["A", "B"]}, "by": 2028}]}
    run_and_review(folder, keys, all_jobs_in(2028))
    edited = folder / "programme.xlsx"
    around = pipeplan.review(folder, edited, overrides=keys, replan=True, workers=1).run
    assert around.years["budget"].tolist() == [66_000] * 3
    workbook = workbook_of(around, folder)
    assert_nothing_found(around, pipeplan.review(folder, workbook, overrides=keys, workers=1))


@pytest.mark.parametrize("objective", ["cost", "failures", "score"])
def test_a_sound_pipe_is_never_said_to_wait_for_money(case, objective):
    laid, risk = [1950] * 4 + [2020, 1950], [0.8] * 4 + [0.001, 0.05]
    folder = case([*"ABCD", "new", "middling"], laid=laid, risk=risk)
    run = pipeplan.run(folder, overrides={"plan.objective": objective, "years": 2}, workers=1)
    for pipe in ("new", "middling"):
        assert not re.search("budget|pays", run.explain(pipe).reason)
    assert objective != "failures" or "it is sound" in run.explain("new").reason
    waiting = set("ABCD") - set(run.programme["id"])
    assert waiting and all("the budget goes to" in run.explain(pipe).reason for pipe in waiting)


def test_explain_and_the_workbook_say_what_follows_the_programme(case):
    run = pipeplan.run(folder := case(street="Elm St"), workers=1)
    summary = openpyxl.load_workbook(workbook_of(run, folder)).worksheets[0]
    for text in (run.explain("A"), run.explain("Elm St"), [cell.value for cell in summary["A"]]):
        assert AFTERWARDS in flowing(text) and "40,000 EUR a year" in flowing(text)


@pytest.mark.parametrize("grant", [0, 1])
def test_replanning_keeps_the_limit_on_changes_in_spend(case, grant):
    keys = {"budget": {"annual": 200_000, "max_change": 1000, "previous_spend": 33_000}}
    keys |= {"finance.grant": [{"share": grant}]} if grant else {}
    run = pipeplan.run(case(), overrides=keys, workers=1)
    for column in ("replanned_spend", "replanned_spend_low", "replanned_spend_high"):
        assert run.years[column].tolist() == pytest.approx([33_000] * 3)
    assert run.summary["replanned_rules_left_out"] == []


def test_replanning_names_the_rules_that_it_leaves_out(case):
    keys = {"budget.annual": 200_000, "works.share": [{"where": {"id": "D"}, "max": 0}]}
    run = pipeplan.run(case(), overrides=keys, workers=1)
    assert (run.summary["spend"], run.summary["replanned_spend"]) == (99_000, 132_000)
    assert run.summary["replanned_rules_left_out"] == ["works.share[1]"]
    assert "takes no account of these rules: shares of the spend." in flowing(run)
