from itertools import pairwise

import pytest

import pipeplan
from pipeplan.analysis.reasons.sentences import reasons

RICH = {"budget.annual": 50_000}


def only(pipe, **keys):
    return [{"where": {"id": [pipe]}, **keys}]


@pytest.mark.parametrize(
    ("changes", "pipe", "words"),
    [
        (
            RICH,
            "A",
            "2 past failures and a risk of 39% in 2020: renewed in 2020, the year in which",
        ),
        (
            {"budget.annual": [0, 50_000, 0]},
            "A",
            "pays best in 2020, but that year's budget has no",
        ),
        ({}, "D", "left out, as repairing it and waiting costs less"),
        ({"budget.annual": 12_000}, "B", "costs more than any year's budget"),
        ({"budget.annual": [13_000, 0, 0]}, "B", "the budget goes to other works"),
        ({"costs.worksite": 30_000, **RICH}, "B", "does not cover the set-up"),
        ({"works.exclude": only("A")}, "A", "works.exclude[1] forbids renewing it"),
        (
            {"works.exclude": only("A", label="High Street")},
            "A",
            "as the exclusion “High Street” forbids renewing it",
        ),
        ({"works.force": only("E", year=2022)}, "E", "works.force[1] requires, though"),
        ({"works.deadline": only("A", by=2020)}, "A", "as works.deadline[1] requires."),
        (
            {"works.min_length": [0, 0, 50], "works.exclude": only("A") + only("B")},
            "E",
            "to meet works.min_length",
        ),
        ({"works.max_length": 150, **RICH}, "B", "works.max_length"),
        ({"works.roadworks": only("A", year=2022, discount=0.9)}, "A", "2022, when roadworks cut"),
        (
            {"works.roadworks": only("A", year=2019, moratorium=1), **RICH},
            "A",
            "2020, which works.roadworks[1] forbids",
        ),
        ({"plan.objective": "failures", **RICH}, "A", "renewal avoids most failures"),
    ],
)
def test_the_reason_names_the_cause(small_case, changes, pipe, words):
    result = pipeplan.run(small_case, overrides=changes)
    explanation = result.explain(pipe)
    assert words in explanation.reason
    assert explanation.reason in " ".join(str(explanation).split())
    by_id = dict(zip(result.pipes["id"], reasons(result._study), strict=True))
    for row in result.programme.itertuples():
        assert row.reason == by_id.pop(row.id)
        assert f"renewed in {row.year}" in row.reason
    assert all("left out" in reason for reason in by_id.values())


def test_waiting_costs_what_forcing_the_later_year_costs(small_case):
    forced = [
        pipeplan.run(small_case, overrides=RICH | {"works.force": only("A", year=year)})
        for year in (2020, 2021, 2022)
    ]
    forced.append(pipeplan.run(small_case, overrides=RICH | {"works.exclude": only("A")}))
    costs = [result.summary["expected_cost"] for result in forced]
    years = pipeplan.explain(small_case, "A", overrides=RICH).years
    steps = [later - sooner for sooner, later in pairwise(costs)]
    assert years["waiting_cost"].tolist() == pytest.approx(steps)
    assert years["cost"].tolist() == [11_000] * 3


def test_one_more_failure_agrees_with_planning_again_after_it(small_case, edit):
    before = pipeplan.run(small_case, overrides=RICH)
    after = before.explain("E").one_more_failure
    assert (after.planned_year, after.tree_year, after.tree_year_otherwise) == (2021, 2021, None)
    assert (after.risk, after.risk_otherwise) == pytest.approx((0.3935, 0.00995), abs=1e-4)
    assert "into the programme, in 2021" in " ".join(str(before.explain("E")).split())
    barred = pipeplan.run(small_case, overrides=RICH | {"works.exclude": only("E")})
    assert barred.explain("E").one_more_failure.planned_year is None

    edit(small_case / "failures.csv", "date\n", "date\nE,2020-07-01\n")
    next_round = RICH | {"start_year": 2021, "failures.observed_to": 2020}
    assert pipeplan.explain(small_case, "E", overrides=next_round).pipe["planned_year"] == 2021


@pytest.mark.parametrize("setting", ["years=1", "tree.convention=rencana", "tree.horizon=1"])
def test_the_command_answers_every_question(cli, small_case, tmp_path, setting):
    finished = cli("explain", small_case, "C", "--set", setting)
    assert finished.code == 0
    for words in ("Pipe C: 80 m", "Risk", "3,000", "Waiting a year", "One more failure"):
        assert words in finished.out
    assert not (tmp_path / "results").exists()


def test_an_unknown_pipe_is_refused_before_the_long_steps(cli, small_case):
    finished = cli("explain", small_case, "a")
    assert (finished.code, 'Did you mean "A"' in finished.err) == (2, True)
    assert "Modelling" not in finished.err
    assert "was dropped" in cli("explain", small_case, "D", "--set", "pipes.keep.material=CI").err
