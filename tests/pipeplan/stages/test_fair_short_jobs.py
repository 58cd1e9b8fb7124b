"""A rule of thumb ranks a short pick as the job that it makes, and may dig a worksite whole."""

import numpy as np
import pytest

import pipeplan
from optim.greedy.following import follow, priority_as_jobs
from optim.greedy.rankings import best_benefit_per_cost
from optim.model.objective import Objective
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case
from pipeplan.stages.programme import baselines
from tests.problems import yearly_funds

RULE = "most_past_failures"
# By pipe, metres and failures. The pipes of a letter touch, and are a worksite.
PADDED = {"A1": (40, 8), "A2": (60, 0), "B1": (100, 7), "C1": (100, 6), "D1": (100, 5)}
LOCKED = {"A1": (100, 9), "B1": (100, 8), "A2": (100, 7), "B2": (100, 6), "C1": (100, 5)}


@pytest.fixture
def run(small_case, edit):
    """A job costs 1,000 and 100 a metre. There are three years."""
    edit(small_case / "case.toml", "from_failures = 1", "from_failures = 4")

    def run(pipes, budget, **worksites):
        rows = [f"{p},1950,{m},100,CI,{p[0]},{p[0]},{p}\n" for p, (m, _) in pipes.items()]
        log = [f"{p},{2010 + n}-06-01\n" for p, (_, count) in pipes.items() for n in range(count)]
        header = "id,laid,length,diameter,material,worksite,from_node,to_node\n"
        (small_case / "pipes.csv").write_text(header + "".join(rows))
        (small_case / "failures.csv").write_text("pipe,date\n" + "".join(log))
        keys = {"budget.annual": budget, "worksites": worksites}
        return Chain(read_case(small_case, None, keys)).study()

    return run


def years(study, solution=None):
    solution = solution or study.programme.baseline_rules.followed[RULE]
    ids = study.inventory.active["id"].to_numpy()
    return dict(zip(ids[solution.planned], solution.plan[solution.planned], strict=True))


def claimed(study):
    programme = study.programme
    return programme.at_equal_spend[RULE].expected_cost - programme.solution.expected_cost


@pytest.mark.parametrize("formed", [False, True])
def test_a_short_pick_with_a_sound_neighbour_waits_its_turn(run, monkeypatch, formed):
    """A1 with A2 stands at 8 × 40 ÷ 100 = 3.2, behind D1."""
    monkeypatch.delattr(baselines, "schedule")
    study = run(PADDED, 11_000, min_job=100, formed=formed)
    assert years(study) == {"B1": 0, "C1": 1, "D1": 2}
    assert years(run(PADDED, 11_000, formed=formed))["A1"] == 0


def test_a_short_pick_is_lowered_to_its_jobs_mean_and_never_raised(run):
    instance = run(PADDED, 11_000, min_job=100).programme.instance
    for priority, expected in [
        ([8, 0, 7, 6, 5], [3.2, 0, 7, 6, 5]),
        ([8, 3, 7, 6, 5], [5, 3, 7, 6, 5]),
        ([3, 8, 7, 6, 5], [3, 6, 7, 6, 5]),
    ]:
        found = priority_as_jobs(instance.problem, np.array(priority, float), instance.rules)
        assert found == pytest.approx(expected)


def test_a_short_pick_is_still_renewed_when_its_turn_comes(run):
    study = run({**PADDED, "D1": (100, 3)}, 11_000, min_job=100)
    assert years(study) == {"B1": 0, "C1": 1, "A1": 2, "A2": 2}


def test_benefit_per_cost_judges_a_lot_that_is_long_enough(run):
    """A1 alone gains 10 for 2,000; B1, 20 for 11,000; A1 with A2, 11 for 13,000."""
    pipes = {"A1": (10, 8), "A2": (110, 1), "B1": (100, 7)}
    programme = (study := run(pipes, 13_000, min_job=100)).programme
    instance = programme.instance
    gains = np.zeros((3, 3)) + np.array([[10], [1], [20]])
    aim = Objective(gains, np.zeros_like(instance.problem.setup), np.zeros(3))
    for shortest, expected in [
        (0, {"A1": 0, "A2": 0, "B1": 1}),
        (100, {"B1": 0, "A1": 1, "A2": 1}),
    ]:
        funds = yearly_funds(instance.problem, instance.funds)
        ranking = best_benefit_per_cost(instance.problem, aim, funds, shortest)
        solution = follow(
            instance.problem,
            ranking,
            yearly_funds(instance.problem, instance.funds),
            instance.rules,
        )
        assert years(study, solution) == expected


@pytest.mark.parametrize("keys", [{}, {"min_job": 50}])
def test_a_worksite_is_dug_with_all_the_pipes_that_the_list_would_reach(run, monkeypatch, keys):
    monkeypatch.delattr(baselines, "schedule")
    study = run(LOCKED, 22_000, **keys)
    assert years(study) == {"A1": 0, "A2": 0, "B1": 1, "B2": 1, "C1": 2}
    assert claimed(study) == pytest.approx(0, abs=1e-6)


def test_a_rule_goes_pipe_by_pipe_where_a_worksite_can_be_dug_again(run):
    expected = {"A1": 0, "B1": 0, "A2": 1, "B2": 1, "C1": 2}
    assert years(run(LOCKED, 22_000, phasing=True)) == expected


def test_the_first_plan_waits_for_no_way_but_pipe_by_pipe(run, small_case, monkeypatch):
    study = run(LOCKED, 22_000)
    assert years(study, study.programme.baseline_rules.plain[RULE]) == {"A1": 0, "B1": 0, "C1": 1}

    monkeypatch.delattr(baselines, "ways_ahead")
    loaded, plans = pipeplan.load(small_case, overrides={"budget.annual": 22_000}, workers=1), []
    assert len(loaded.sketch().programme) == len(LOCKED)
    with pytest.raises(NameError, match="ways_ahead"):
        loaded.run(on_plan=plans.append)
    assert plans


def test_a_run_stopped_at_the_rules_of_thumb_still_has_them_at_their_best(run, monkeypatch):
    compliant = baselines.Baselines.compliant

    def stopped_if_searching(self, plan, search):
        if search:
            raise KeyboardInterrupt
        return compliant(self, plan, search)

    monkeypatch.setattr(baselines.Baselines, "compliant", stopped_if_searching)
    study = run(LOCKED, 22_000)
    assert study.programme.status == "interrupted"
    assert years(study) == {"A1": 0, "A2": 0, "B1": 1, "B2": 1, "C1": 2}
