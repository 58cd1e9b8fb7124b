"""Committed works always go ahead, and whatever gives way to them is said."""

import pytest

import pipeplan
from tests.rounds import changes, dates, pipes, plan, run, table

APART = {"from_node": list("acef"), "to_node": list("bdfg")}


def test_a_work_still_in_the_ground_has_slipped_and_is_planned_again():
    result = plan()
    assert list(changes(result).items()) == [
        ("B", "slipped"),
        ("A", "done"),
        ("C", "same"),
        ("D", "same"),
    ]
    assert dates(result) == {"C": 2028, "D": 2028, "B": 2029}
    assert "has slipped, wholly or in part (100 m): B." in result.summary["alerts"][0]
    assert dict(result.delivery[["job", "status"]].values) == {"B": "slipped", "A": "built"}


def test_for_a_gis_that_lags_past_works_count_as_built():
    result = plan(replan__assume_built=True)
    assert (changes(result)["B"], dates(result)) == ("done", {"C": 2028, "D": 2028})


def test_when_prices_rise_the_overrun_is_stated_first_with_its_jobs():
    result = plan(costs__renewal_per_m=340)
    assert dates(result) == {"C": 2028, "D": 2028, "B": 2029}
    assert result.summary["alerts"][0] == (
        "The works committed for 2028 overrun its budget by 4,000. They go ahead, and now cost "
        "74,000: C (37,000); D (37,000)."
    )
    assert result.years[["budget", "overrun"]].values.tolist() == [
        [70_000, 4000],
        [70_000, 0],
        [70_000, 0],
    ]


def test_what_may_be_borrowed_is_no_overrun():
    loan = {"rate": 0.05, "term": 5, "debt_ceiling": 2500}
    years = plan(costs__renewal_per_m=340, finance__loan=loan).years
    assert years.loc[0, ["borrowed", "overrun"]].tolist() == pytest.approx([2500, 1500], abs=0.02)


def test_the_least_job_gives_way_to_a_committed_one_and_to_no_other():
    result = plan(pipes(length=[100, 96, 96, 100]), worksites__min_job=100)
    assert dates(result) == {"C": 2028, "D": 2028}
    assert any("worksites.min_job gives way" in alert for alert in result.summary["alerts"])


def test_a_job_that_the_first_release_paid_one_set_up_for_may_now_pay_two():
    """That release took a worksite for one job, even where its pipes did not touch."""
    stored = "year,worksite,id,length,cost\n2028,W1,B,100,31500\n2028,W1,C,100,31500\n"
    result = plan(pipes(worksite=["W0", "W1", "W1", "W2"], **APART), stored, budget__annual=63_000)
    assert dates(result) == {"B": 2028, "C": 2028, "D": 2029}
    assert (
        "by 3,000. They go ahead, and now cost 66,000: W1 (66,000)." in result.summary["alerts"][0]
    )


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"worksite": "W"}, {}),
        ({"street": "Oak Street"}, {"worksites__street_moratorium": 3}),
        ({}, {"works__max_length": 50}),
        ({}, {"works__limit": [{"column": "cost", "max": 40_000, "per": "programme"}]}),
        ({}, {"budget__max_change": 10_000, "budget__previous_spend": 0}),
        ({"zone": "north"}, {"works__share": [{"where": {"zone": "north"}, "max": 0.5}]}),
        (APART, {"worksites__max_length": 50, "worksites__min_length": 50, "budget__annual": 9}),
    ],
)
def test_no_rule_on_jobs_or_ceiling_stops_committed_works(columns, keys):
    previous = "id,year\nC,2028\nD,2029\n"
    result = plan(pipes(**columns), previous, replan__committed_until=2029, **keys)
    assert dates(result).items() >= {("C", 2028), ("D", 2029)}
    assert "worksite" in columns or result.summary["alerts"]


def test_a_street_dug_last_year_stays_closed():
    streets = ["Oak Street", "Oak Street", "Ash Road", "Elm Road"]
    result = plan(pipes(street=streets), worksites__street_moratorium=4)
    assert dates(result)["B"] == 2030


def test_a_rule_kept_from_last_year_renews_no_pipe_twice():
    force = [{"where": {"id": ["A", "B"]}}]
    deadline = [{"where": {"id": ["A", "B"]}, "by": 2027}]
    result = plan(works__force=force, works__deadline=deadline)
    assert dates(result) == {"C": 2028, "D": 2028, "B": 2029}
    assert any("is past, and 1 pipe(s) still await them: B." in a for a in result.summary["alerts"])


def test_a_conflict_names_its_pipes_or_jobs():
    with pytest.raises(pipeplan.InfeasibleError, match=r"such as C\.\nTo release a committed job"):
        plan(works__exclude=[{"where": {"id": "C"}}])
    force = [{"where": {"id": "B"}, "year": 2028}]
    named = "id,year,job\nC,2028,Mill Lane\nD,2028,Mill Lane\n"
    with pytest.raises(pipeplan.InfeasibleError, match=r"(?s)100 m in all: B\..*: Mill Lane\."):
        plan(previous=named, works__force=force)
    with pytest.raises(
        pipeplan.InfeasibleError, match=r"requires 3 pipe\(s\), of 300 m in all: B; C; D"
    ):
        plan(previous=None, works__force=[{"where": {"material": "CI"}, "year": 2028}])


def test_the_register_releases_a_commitment_or_makes_one():
    register = table("id,status\nB,In progress\nC,reporté\n")
    result = plan(replan__built=register)
    assert dates(result) == {"B": 2028, "D": 2028, "C": 2029}


@pytest.mark.parametrize(("threshold", "year"), [(4000, 2028), (20_000, 2030)])
def test_a_published_date_moves_only_for_more_than_the_threshold(threshold, year):
    """Two years sooner avoids 2 × 0.8 × 9,000, and brings 33,000 forward at 3 %."""
    keys = {"previous": "id,year\nB,2030\n", "budget__after": "unlimited"}
    free, result = run(pipes("B"), **keys), run(pipes("B"), replan__stability=threshold, **keys)
    assert (dates(free), dates(result)) == ({"B": 2028}, {"B": year})
    figures, dearer = (
        result.summary["stability"],
        result.summary["expected_cost"] - free.summary["expected_cost"],
    )
    assert figures["cost"] == pytest.approx(dearer, abs=1e-6)
    assert dearer == pytest.approx(0 if year == 2028 else 12_100, abs=300)
    assert (figures["pipes_moved"], figures["pipes_moved_without"]) == (int(year == 2028), 1)
