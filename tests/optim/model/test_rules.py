"""Each family of constraints against exhaustive search, with its meaning restated here."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from optim.model.audit import audit
from optim.model.financing import Loan, ledger
from optim.model.objective import fewest_failures, least_cost
from optim.model.rules.dates import NoDigging, RenewWithin
from optim.model.rules.debt import DebtCeiling
from optim.model.rules.failure_ceiling import FailureCeiling
from optim.model.rules.length import LeastLength, MostLength
from optim.model.rules.spend_change import SpendChange
from optim.model.rules.spend_share import SpendShare
from optim.model.rules.water_price import Tariff, WaterPriceRise
from optim.model.rules.works_limit import WorksLimit
from optim.model.solution import Solution
from optim.solver import schedule as scheduling
from optim.solver.conflict import find_conflict
from optim.solver.reformulation.formulation import NoPlanError
from optim.solver.schedule import schedule
from optim.solver.slack import ease_least
from tests.problems import capped, every_plan, figures, random_problem

seeds = st.integers(0, 10**6)
YEARS = range(3)


def spend(problem, plan):
    return figures(problem, plan)[0]


def total(plan, amounts):
    return np.array([amounts[plan == year].sum() for year in YEARS])


def failures(problem, plan):
    old, new = problem.expectations.failures, problem.expectations.new_failures
    return np.array(
        [
            sum(new[j, t - y] if 0 <= y <= t else old[j, t] for j, y in enumerate(plan))
            for t in YEARS
        ]
    )


# A family gives its rules, and a test of a plan. All but the first four add to a cap of 170.


def carry_over(problem, rng):
    cap = rng.uniform(10, 80)
    rule = capped(problem, cap, carry_over=True)
    return [rule], lambda plan: (spend(problem, plan).cumsum() <= cap * np.arange(1, 4)).all()


def grants(problem, rng):
    fixed, share = rng.uniform(0, 40, 3), rng.choice([0, 0.5], (problem.pipes, 1))
    rule = capped(problem, 50, grants=fixed, grant_share=share)
    granted = share[:, 0] * problem.price[:, 0]
    return [rule], lambda plan: (spend(problem, plan) <= 50 + fixed + total(plan, granted)).all()


def shared_with_repairs(problem, rng):
    cap = rng.uniform(15, 150)
    rule = capped(problem, cap, includes_repairs=True)
    return [rule], lambda plan: (spend(problem, plan) + 20 * failures(problem, plan) <= cap).all()


def no_budget(problem, rng):
    return [], lambda plan: True


def spend_change(problem, rng):
    most, previous = rng.uniform(5, 60), rng.choice([None, 60])

    def holds(plan):
        series = [*([previous] if previous else []), *spend(problem, plan)]
        return (abs(np.diff(series)) <= most).all()

    return [SpendChange(most, previous)], holds


def water_price(problem, rng):
    most = rng.uniform(0, 0.05)
    rule = WaterPriceRise(capped(problem, 0).financing, Tariff(2, 1000, 20), most)

    def holds(plan):
        repairs = 20 * (failures(problem, plan) - problem.expectations.failures[:, 0].sum())
        prices = np.r_[2, 2 + (spend(problem, plan) - 20 + repairs) / 1000]
        return (prices[1:] <= prices[:-1] * (1 + most)).all()

    return [rule], holds


def least_length(problem, rng):
    metres = rng.uniform(0, 100, 3)
    return [LeastLength(metres)], lambda plan: (total(plan, problem.length) >= metres).all()


def most_length(problem, rng):
    metres = rng.uniform(0, 150, 3)
    return [MostLength(metres)], lambda plan: (total(plan, problem.length) <= metres).all()


def failure_ceiling(problem, rng):
    most = problem.expectations.failures.sum(axis=0) * rng.uniform(0.3, 1, 3)
    return [FailureCeiling(most)], lambda plan: (failures(problem, plan) <= most).all()


def spend_share(problem, rng):
    zone, (least, most) = rng.random(problem.pipes) < 0.5, np.sort(rng.random(2))

    def holds(plan):
        prices = problem.price[:, 0] * (plan >= 0)
        return least * prices.sum() <= prices[zone].sum() <= most * prices.sum()

    return [SpendShare(zone, least, most)], holds


def column_limit(problem, rng):
    """Some amounts are negative, and either bound may be missing."""
    zone, amounts = rng.random(problem.pipes) < 0.8, rng.uniform(rng.choice([-6, 0]), 10, 5)
    yearly = bool(rng.integers(2))
    least = rng.uniform(-3, 3, 3) if yearly else rng.uniform(0, 15, 1)
    most = least + rng.uniform(2, 10, len(least))
    least, most = [(least, most), (None, most), (least, None)][rng.integers(3)]

    def holds(plan):
        sums = total(plan, amounts * zone) if yearly else amounts[zone & (plan >= 0)].sum()
        return (least is None or all(sums >= least)) and (most is None or all(sums <= most))

    return [WorksLimit(zone, amounts, least, most, yearly)], holds


def cost_limit(problem, rng):
    zone = (rng.random(problem.worksites) < 0.7)[problem.worksite]
    yearly = bool(rng.integers(2))
    least = rng.uniform(-40, 30, 3) if yearly else rng.uniform(0, 120, 1)
    most = least.clip(0) + rng.uniform(20, 90, len(least))

    def holds(plan):
        sums = spend(problem, np.where(zone, plan, -1))
        sums = sums if yearly else sums.sum()
        return all(sums >= least) and all(sums <= most)

    return [WorksLimit(zone, None, least, most, yearly)], holds


def deadline(problem, rng):
    by = int(rng.integers(3))
    return [RenewWithin(np.array([0, 1]), 0, by)], lambda p: 0 <= p[0] <= by and 0 <= p[1] <= by


def committed(problem, rng):
    years = rng.integers(0, 3, 2)
    return [RenewWithin(np.array([2, 3]), years, years)], lambda plan: (plan[2:4] == years).all()


def moratorium(problem, rng):
    return [NoDigging(np.array([0, 1, 2]), -1, 1)], lambda plan: not {0, 1} & set(plan[:3])


BUDGETS = [carry_over, grants, shared_with_repairs, no_budget]
OTHERS = [
    *(spend_change, water_price, least_length, most_length, failure_ceiling, spend_share),
    *(column_limit, cost_limit, deadline, committed, moratorium),
]


def rules_of(family, problem, rng):
    rules, holds = family(problem, rng)
    if family in BUDGETS:
        return rules, holds
    return [capped(problem, 170), *rules], lambda p: holds(p) and spend(problem, p).max() <= 170


@pytest.mark.parametrize("family", BUDGETS + OTHERS)
@settings(max_examples=12)
@given(seed=seeds)
def test_a_family_matches_exhaustive_search(family, seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, pipes=5, worksites=4)
    rules, holds = rules_of(family, problem, rng)
    objective, figure = [(least_cost, 1), (fewest_failures, 2)][seed % 2]
    verdicts = [(plan, bool(holds(plan))) for plan in every_plan(problem)]
    assert all(sound != bool(audit(Solution(problem, plan), rules)) for plan, sound in verdicts)
    values = [figures(problem, plan)[figure] for plan, sound in verdicts if sound]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduling, "_FIRST_CORE", [2, 1000][seed // 2 % 2])
        try:
            result = schedule(problem, objective(problem), rules, gap=0)
        except NoPlanError as error:
            assert error.proven
            assert not values
        else:
            assert figures(problem, result.plan)[figure] == pytest.approx(min(values))
            assert result.within(0)


@settings(max_examples=8)
@given(seed=seeds)
def test_loans_and_inflation_match_exhaustive_search(seed):
    """Two-year loans at 10 %, with prices rising 2 % a year and a real discount rate of 4 %."""
    rng = np.random.default_rng(seed)
    cap, ceiling, index = rng.uniform(25, 60), rng.uniform(20, 80), 1.02 ** np.arange(3)
    loan, problem = Loan(0.1, 2, ceiling), random_problem(rng, pipes=4)
    problem = replace(
        problem,
        price=problem.price * index,
        setup=problem.setup * index,
        price_index=index,
        borrowing_cost=loan.cost(0.04, 0.02, 3),
    )
    annuity, worth = 0.1 / (1 - 1.1**-2), (1.04 * 1.02) ** -np.arange(5.0)
    interest = [annuity * worth[t + 1 : t + 3].sum() - worth[t] for t in YEARS]
    cash = [[-1, 0, 0], [annuity, -1, 0], [annuity, annuity, -1], [0, annuity, annuity]]
    debt = [[1, 0, 0], [1.1 - annuity, 1, 0], [0, 1.1 - annuity, 1]]
    costs = []
    for plan in every_plan(problem):
        spent, cost, _ = figures(problem, plan)
        found = linprog(interest, cash + debt, [*(cap - spent), cap, *[ceiling] * 3])
        costs += [cost + found.fun] if found.success else []
    budget = capped(problem, cap, loan=loan)
    result = schedule(problem, least_cost(problem), [budget, DebtCeiling(budget.financing)], gap=0)
    assert result.solution.expected_cost == pytest.approx(min(costs))


@settings(max_examples=10)
@given(seed=seeds)
def test_more_budget_never_hurts_a_further_rule_never_helps_and_cash_balances(seed):
    rng = np.random.default_rng(seed)
    loan, problem = Loan(0.05, 4, 60), random_problem(rng, pipes=16, worksites=8)
    problem = replace(problem, borrowing_cost=loan.cost(0.04, 0, 3))
    budget = capped(
        problem, rng.uniform(120, 200), loan=loan, carry_over=True, includes_repairs=True
    )
    rules, objective = [budget, DebtCeiling(budget.financing)], least_cost(problem)
    base = schedule(problem, objective, rules)
    assert schedule(problem, objective, [budget.eased(20), rules[1]]).bound >= base.benefit - 1e-9
    further, _ = [most_length, spend_share, moratorium][seed % 3](problem, rng)
    assert schedule(problem, objective, rules + further).benefit <= base.bound + 1e-9

    books, solution = ledger(budget.financing, base.solution), base.solution
    income = budget.financing.budget + solution.borrowed + np.r_[0, books.left[:-1]]
    assert income == pytest.approx(
        solution.spend + books.repairs + books.annuities[:3] + books.left
    )
    assert books.left.min() > -1e-6
    repaid = books.annuities @ 1.05 ** -np.arange(7.0)
    assert repaid == pytest.approx(solution.borrowed @ 1.05 ** -np.arange(3.0))


@settings(max_examples=12)
@given(seed=seeds)
def test_the_least_level_budget_matches_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    problem, carries = random_problem(rng, pipes=5, worksites=4), bool(seed % 2)
    ceiling = problem.expectations.failures.sum(axis=0) * [1, 0.8, 0.7] + 0.2
    spends = [
        spend(problem, p) for p in every_plan(problem) if (failures(problem, p) <= ceiling).all()
    ]
    least = min((s.cumsum() / [1, 2, 3] if carries else s).max() for s in spends)
    budget = capped(problem, 0, carry_over=carries)
    result = ease_least(problem, [budget, FailureCeiling(ceiling)], budget, gap=0, time_limit=60)
    assert result.solution.slack == pytest.approx(least, abs=1e-5)


def test_a_conflict_names_its_rules_alone_and_the_shortfall():
    problem = random_problem(np.random.default_rng(0), pipes=3)
    problem.worksite[:], problem.price[:], problem.setup[:] = [0, 1, 2], 40, 5
    budget, due = capped(problem, 50), RenewWithin(np.arange(3), 0, 1)
    conflict = find_conflict(problem, [budget, MostLength(np.full(3, 1e6)), due], 60)
    assert [rule.name for rule in conflict.rules] == ["budget", "renew_within"]
    assert [amount for _, amount in conflict.remedies] == pytest.approx([40])
