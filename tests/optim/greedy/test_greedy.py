"""The quick searches beside plain loops."""

from itertools import chain, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optim.greedy import replanning
from optim.greedy.capacities import Capacities
from optim.greedy.groups import Groups, ranked
from optim.greedy.lots import Lots
from optim.greedy.planner import go_down
from optim.greedy.quick_plans import QuickProblem, quick_plans
from optim.model.problem import DEFERRED
from optim.model.rules.rule import Ceiling
from optim.solver.bounds.knapsack import Knapsack

MERITS = st.sampled_from([-np.inf, 0.0, 1.0]) | st.floats(-9, 9)


@given(st.lists(st.tuples(MERITS, st.sampled_from([0, 1, 65_536, 2**33])), max_size=60))
def test_ranking_is_numpys_own_with_ties_in_order(rows):
    merit, group = np.array([row[0] for row in rows]), np.array([row[1] for row in rows], np.int64)
    order = ranked(merit, group)
    assert order.tolist() == np.lexsort((-merit, group)).tolist()
    groups = Groups.of(group[order])
    assert groups.first_best(merit[order]).tolist() == groups.starts.tolist()


@pytest.mark.parametrize("carry_over", [False, True])
@pytest.mark.parametrize("least", [0.0, 4000.0])
def test_lone_pipes_go_by_gain_for_cost_to_their_best_year_with_room(carry_over, least):
    random, pipes, years = np.random.default_rng(1), 700, 4
    price, length = random.uniform(1, 9, (pipes, years)), random.uniform(10, 90, pipes)
    gain = random.normal(-1.5, 1, (3, pipes, years))
    gain[random.random(gain.shape) < 0.2] = -np.inf
    none, levels = np.zeros((pipes, years)), np.array([0.8, 1.0, 9.0])
    limits = np.full(years, least), np.array([1500.0, 9000, 9000, 9000]), np.ones(years)
    funds, budget_index = np.full((2, years), 250.0), np.arange(pipes) % 2
    most_funds = funds[0].cumsum() if carry_over else funds[0]
    ceilings = [
        Ceiling((price * (budget_index == n)[:, None])[None], none[None], most_funds, carry_over)
        for n in range(2)
    ]
    ceilings.append(Ceiling((none + length[:, None])[None], None, limits[1]))
    problem = QuickProblem(
        np.arange(pipes), length, price[None], none[None], ceilings, funds.sum(), *limits[::2]
    )
    plans = quick_plans(problem, gain, np.zeros(gain.shape), levels)

    for plan, own, level in zip(plans, gain, levels, strict=True):
        left, metres, expected = funds / level, np.zeros(years), np.full(pipes, DEFERRED)
        most = left[0].cumsum() if carry_over else left[0]
        ratio = np.where(price <= most, own / price, -np.inf).max(axis=1)
        for pipe in np.argsort(-ratio):
            for year in np.argsort(-own[pipe]):
                money = left[budget_index[pipe]]
                room = money.cumsum()[year:].min() if carry_over else money[year]
                wanted = own[pipe, year] > (-np.inf if metres[year] < least else 0)
                has_room = metres[year] + length[pipe] <= limits[1][year]
                if wanted and has_room and price[pipe, year] <= room:
                    expected[pipe] = year
                    money[year] -= price[pipe, year]
                    metres[year] += length[pipe]
                    break
        assert plan.tolist() == expected.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_the_planner_takes_each_lot_that_still_fits_once_its_job_is_open(seed):
    random, count = np.random.default_rng(seed), 300
    job = np.arange(count) // 3
    ratio = -np.sort(-random.normal(1, 1, (count // 3, 3))).ravel()
    cost, length = random.lognormal(0, 1, (2, count))
    money, metres = np.array([20.0, 30, 40, 500]), np.array([np.inf, 15, 40, np.inf])
    capacities = Capacities([Ceiling(None, None, np.zeros(1))] * 2, plans=4)
    capacities.most[:, 0] = np.c_[money, metres]
    order = np.lexsort((-ratio, job % 4))
    place, needs = np.argsort(order), np.array([[cost[order], length[order]]])
    lots = Lots(
        job[order] % 4, place[3 * job[order]], slice(0, 1), ratio[None, order], needs, length[order]
    )
    taken, left = go_down(lots, capacities)[place] == 0, capacities.room()[:, 0, 0]

    expected = np.zeros(count, dtype=bool)
    for lot in np.argsort(-ratio)[: np.sum(ratio > 0)]:
        own, is_open = job[lot] % 4, lot % 3 == 0 or expected[3 * job[lot]]
        if is_open and cost[lot] <= money[own] and length[lot] <= metres[own]:
            expected[lot] = True
            money[own] -= cost[lot]
            metres[own] -= length[lot]
    assert taken.tolist() == expected.tolist()
    assert left == pytest.approx(money)


@pytest.mark.parametrize("seed", range(20))
def test_a_knapsack_beside_every_choice(seed):
    """Three worksites have two openings each, and each opening has one extra."""
    random = np.random.default_rng(seed)
    shares, gains = random.uniform(0, 0.5, 12), random.normal(1, 1, 12)
    cells = (shares * 4000).astype(int)
    sites = [{opening: [6 + opening] for opening in (2 * n, 2 * n + 1)} for n in range(3)]
    knapsack = Knapsack(sites, cells.tolist())
    options = [[[], *([o, *more] for o in site for more in ([], site[o]))] for site in sites]
    plans = [sorted(chain(*parts)) for parts in product(*options)]
    best = max((plan for plan in plans if cells[plan].sum() <= 4000), key=lambda p: gains[p].sum())
    assert sorted(knapsack.best(gains)) == best
    dearer = shares + 0.1
    assert sorted(fitting := knapsack.fitting(gains, dearer)) in plans
    assert dearer[fitting].sum() <= 1


@pytest.mark.parametrize("seed", range(5))
def test_replanning_adds_works_only_as_fast_as_the_spend_may_change(seed):
    rng, (years, runs, pipes), most = np.random.default_rng(seed), (6, 30, 25), 12.0
    dated = 50 + rng.uniform(-most, most, years).cumsum()
    price = rng.uniform(1, 9, (1, pipes, 1)).repeat(years, axis=2)
    worksite, setup = rng.integers(0, 10, pipes), np.ones((1, 10, years))
    own_price = price * rng.choice([0, 0.5, 1], (1, pipes, 1))
    problem = replanning.ReplanningProblem(
        worksite=worksite,
        length=np.ones(pipes),
        price=own_price,
        setup=setup,
        ceilings=[
            Ceiling(own_price, setup, 100.0 * (np.arange(years) > 0)),
            Ceiling(price, setup, np.zeros(years)),
        ],
        whole_price=price,
        scarcity=np.zeros((1, years)),
        steady=replanning.SteadySpend(most, dated),
    )
    added = replanning._spend(rng.uniform(0, 12, (years, 1, runs, pipes)), runs, problem)
    assert added.sum(axis=1).min() > 0
    assert np.abs(np.diff(dated + added)).max() <= most + 1e-9
