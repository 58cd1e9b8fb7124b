import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optim.greedy import rankings as baselines
from optim.greedy.following import follow
from optim.model.audit import audit
from optim.model.objective import fewest_failures, least_cost
from optim.model.problem import DEFERRED
from optim.model.solution import Solution
from optim.solver import schedule as scheduling
from optim.solver.schedule import schedule
from tests.problems import capped, every_plan, figures, random_problem, yearly_funds

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("first_core", [1, 1000])
@pytest.mark.parametrize(("objective", "figure"), [(least_cost, 1), (fewest_failures, 2)])
@given(seed=seeds)
def test_equals_exhaustive_search(objective, figure, first_core, seed):
    rng = np.random.default_rng(seed)
    problem, caps = random_problem(rng), rng.integers(0, 200, 3) * 1.0
    plans = [figures(problem, plan) for plan in every_plan(problem)]
    best = min(found[figure] for found in plans if (found[0] <= caps).all())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduling, "_FIRST_CORE", first_core)
        patch.setattr(scheduling, "_PACKED_CORE", first_core)
        result = schedule(problem, objective(problem), [capped(problem, caps)], gap=0)
    assert figures(problem, result.plan)[figure] == pytest.approx(best)
    assert result.benefit == pytest.approx(plans[0][figure] - best, abs=1e-9)
    assert result.within(0)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_from_a_small_core_holds_for_the_whole_problem(seed, monkeypatch):
    problem = random_problem(np.random.default_rng(seed), pipes=60, worksites=25, years=3)
    arguments = problem, least_cost(problem), [capped(problem, np.full(3, 250.0))]
    with monkeypatch.context() as patch:
        patch.setattr(scheduling, "is_packing", lambda core, few: False)
        exact = schedule(*arguments, gap=0)
    assert schedule(*arguments, gap=0).benefit == pytest.approx(exact.benefit)
    monkeypatch.setattr(scheduling, "_FIRST_CORE", 5)
    monkeypatch.setattr(scheduling, "_PACKED_CORE", 5)
    rough = schedule(*arguments, gap=0.03)
    assert rough.benefit - 1e-9 <= exact.benefit <= rough.bound + 1e-9
    assert rough.gap <= 0.03


def test_out_of_time_keeps_the_best_start_and_an_honest_gap():
    problem = random_problem(np.random.default_rng(0), pipes=60, worksites=25)
    caps, objective = np.full(3, 250.0), least_cost(problem)
    start = follow(
        problem,
        baselines.best_benefit_per_cost(problem, objective, yearly_funds(problem, caps)),
        yearly_funds(problem, caps),
    )
    result = schedule(
        problem,
        objective,
        [capped(problem, caps)],
        gap=0,
        time_limit=0,
        starts=[start],
    )
    assert (result.plan == start.plan).all()
    assert result.gap > 0


@given(seed=seeds)
def test_baselines_pass_the_audit_and_are_valued_as_by_hand(seed):
    rng = np.random.default_rng(seed)
    problem, caps = random_problem(rng, pipes=30, worksites=10), rng.uniform(0, 400, 3)
    for ranking in (
        baselines.highest_first(problem, rng.random(30)),
        baselines.best_benefit_per_cost(problem, least_cost(problem), yearly_funds(problem, caps)),
    ):
        plan = follow(problem, ranking, yearly_funds(problem, caps)).plan
        assert audit(Solution(problem, plan), [capped(problem, caps)]) == []
        solution, (spend, cost, failures) = Solution(problem, plan), figures(problem, plan)
        assert solution.spend == pytest.approx(spend)
        assert (solution.expected_cost, solution.expected_failures) == pytest.approx(
            (cost, failures)
        )


def test_a_ranking_is_followed_in_order():
    problem = random_problem(np.random.default_rng(0), pipes=3)
    problem.worksite[:], problem.price[:], problem.setup[:] = [0, 1, 2], 10, 5
    ranking = baselines.highest_first(problem, np.array([1.0, 0.0, 2.0]))
    assert follow(problem, ranking, yearly_funds(problem, np.full(3, 29.0))).plan.tolist() == [
        1,
        DEFERRED,
        0,
    ]


def test_the_audit_names_each_breach():
    problem = random_problem(np.random.default_rng(0), pipes=2, worksites=1)
    breaches = audit(Solution(problem, np.array([0, 1])), [capped(problem, [1, 1e6, 0])])
    assert [breach.rule for breach in breaches] == ["one_opening", "budget"]
    assert "2020 pays" in str(breaches[1].how)
    assert audit(Solution(problem, np.array([0, 3])), [])


@pytest.mark.parametrize(("cap", "packs"), [(100, True), (8000, False)])
def test_only_a_budget_with_room_for_few_worksites_is_packed(cap, packs, monkeypatch):
    problem = random_problem(np.random.default_rng(0), pipes=900, worksites=600)
    calls, pack = [], scheduling.pack
    monkeypatch.setattr(scheduling, "pack", lambda *given: calls.append(1) or pack(*given))
    assert schedule(problem, least_cost(problem), [capped(problem, cap)], gap=0.02).within(0.02)
    assert bool(calls) == packs


def test_a_rough_gap_needs_no_milp_and_its_plan_is_near_the_milps(monkeypatch):
    problem = random_problem(np.random.default_rng(1), pipes=900, worksites=600, years=4)
    rules = [capped(problem, 5000)]
    arguments = problem, least_cost(problem), rules
    fine = schedule(*arguments, gap=0.005)
    monkeypatch.setattr(scheduling, "_FIRST_CORE", 200)
    monkeypatch.setattr(scheduling, "solve_core", None)
    rough = schedule(*arguments, gap=0.02)
    assert not audit(rough.solution, rules)
    assert 0.995 * fine.benefit <= rough.benefit <= fine.bound


@pytest.mark.parametrize("financing", [{}, {"carry_over": True}])
def test_fix_and_optimise_mends_a_poor_plan_and_keeps_to_the_rules(financing, monkeypatch):
    problem = random_problem(np.random.default_rng(2), pipes=600, worksites=400, years=4)
    objective, rules = fewest_failures(problem), [capped(problem, 1500, **financing)]
    best = schedule(problem, objective, rules, gap=0.02)
    monkeypatch.setattr(scheduling, "_FIRST_CORE", 20)
    monkeypatch.setattr(scheduling._Search, "solve", lambda *_: None)
    unpolished = schedule(problem, objective, rules, gap=0.02, most_cores=1)
    polished = schedule(problem, objective, rules, gap=0.02, most_cores=2)
    assert unpolished.benefit == 0
    assert not audit(polished.solution, rules)
    assert 0.97 * best.benefit <= polished.benefit <= best.bound
