"""Under a moratorium, a rule of thumb does not lock its own worst pipes out."""

import numpy as np
import pytest

import pipeplan
from optim.greedy.following import follow
from pipeplan.analysis.replay.plans import _first_year_of_rule
from pipeplan.stages.programme import baselines
from tests.problems import yearly_funds

FAILURES = {"A1": 9, "B1": 8, "A2": 7, "B2": 6, "C1": 5, "C2": 4, "D1": 1, "E1": 1}
BY_STREET = {"A1": 0, "A2": 0, "B1": 1, "B2": 1, "C1": 2, "C2": 2}
RULE = "most_past_failures"


@pytest.fixture
def run(small_case, edit):
    """Like pipes, each in the street of its letter. A year's money renews two."""
    pipes = [f"{pipe},1950,100,100,CI,{pipe},{pipe[0]}\n" for pipe in FAILURES]
    log = [f"{pipe},{2010 + n}-06-01\n" for pipe, count in FAILURES.items() for n in range(count)]
    header = "id,laid,length,diameter,material,worksite,street\n"
    (small_case / "pipes.csv").write_text(header + "".join(pipes))
    (small_case / "failures.csv").write_text("pipe,date\n" + "".join(log))
    edit(small_case / "case.toml", "from_failures = 1", "from_failures = 4")

    def run(**keys):
        keys = {"budget.annual": 22_000, "worksites.street_moratorium": 3, **keys}
        return pipeplan.run(small_case, overrides=keys, workers=1)

    return run


def years(result, solution):
    ids = result._study.inventory.active["id"].to_numpy()
    return dict(zip(ids[solution.planned], solution.plan[solution.planned], strict=True))


def claimed(result):
    baseline = result.summary["baselines"][RULE]["at_equal_spend"]
    return baseline["expected_cost"] - result.summary["expected_cost"]


def test_a_rule_takes_a_streets_bad_pipes_together_with_no_search(run, monkeypatch):
    monkeypatch.delattr(baselines, "schedule")
    result = run()
    programme = result._study.programme
    assert years(result, programme.baselines[RULE]) == BY_STREET
    assert years(result, programme.at_equal_spend[RULE]) == BY_STREET
    assert claimed(result) == pytest.approx(0, abs=1e-6)

    instance, ranking = programme.instance, programme.baseline_rules._rankings[RULE]
    blind = follow(
        instance.problem, ranking, yearly_funds(instance.problem, instance.funds), instance.rules
    )
    assert years(result, blind) == {"A1": 0, "B1": 0, "C1": 1, "C2": 1, "D1": 2, "E1": 2}


def test_a_harmless_constraint_leaves_the_claim_as_it_was(run):
    free, forced = run(), run(**{"works.force": [{"where": {"id": "C1"}, "year": 2020}]})
    assert forced.summary["expected_cost"] == pytest.approx(free.summary["expected_cost"])
    baseline = forced._study.programme.at_equal_spend[RULE]
    assert baseline.expected_cost - forced.summary["expected_cost"] == pytest.approx(
        claimed(free), abs=1e-6
    )


def test_with_no_moratorium_a_rule_goes_pipe_by_pipe(run):
    result = run(**{"worksites.street_moratorium": 0})
    expected = {"A1": 0, "B1": 0, "A2": 1, "B2": 1, "C1": 2, "C2": 2}
    assert years(result, result._study.programme.baselines[RULE]) == expected


def test_a_rule_keeps_to_a_way_that_meets_the_rules_before_a_better_one(run):
    """Pipe by pipe happens to renew B1 in time, so no search is needed."""
    due = run(**{"works.deadline": [{"where": {"id": "B1"}, "by": 2020}]})
    assert years(due, due._study.programme.baseline_rules.follow(RULE))["B1"] == 0


def test_a_replay_that_plans_each_year_again_looks_ahead_too(run):
    result = run()
    solution = _first_year_of_rule(result._study.programme, RULE, 22_000, np.zeros(8, bool))
    assert {pipe for pipe, year in years(result, solution).items() if year == 0} == {"A1", "A2"}
