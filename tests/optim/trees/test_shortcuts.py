"""A wrapped process gets no shortcut, so it gives the plain tree to compare with."""

from dataclasses import replace

import numpy as np
import pytest

from optim.trees.induction import TreeCosts
from optim.trees.process import Altered
from optim.trees.result import costs_after, solve_tree
from optim.trees.setup import setup_shares
from optim.trees.shortcuts import never_renewed
from optim.trees.tree import BudgetPrices, Tree
from survival.models.leyp import LeypTrend
from survival.models.mixed_poisson import MixedPoisson

PIPES, HORIZON, YEARS = 80, 30, 5


def process(random, level):
    trend = LeypTrend(
        shape=random.uniform(0.7, 1.6),
        scale=random.lognormal(-5, 0.7, PIPES),
        age=random.integers(0, 80, PIPES).astype(float),
        log_level=random.normal(level, 1.5, PIPES),
        ceiling=np.full(PIPES, 1.5),
    )
    return MixedPoisson(trend, random.lognormal(0, 1, PIPES))


@pytest.fixture(params=range(4))
def trees(request):
    random = np.random.default_rng(request.param)
    failure, running = random.lognormal(9, 1, PIPES), random.exponential(200, PIPES)
    failure[:2], running[1:40] = 0, 0
    costs = TreeCosts(random.lognormal(10, 1, PIPES), failure, running, 0.04)
    old, new = process(random, 1), process(random, -1)
    return Tree.life_cycle(old, new, costs), Tree.life_cycle(Altered(old), Altered(new), costs)


def test_pooled_counts_change_no_result(trees):
    quick, plain = (solve_tree(tree, HORIZON, YEARS) for tree in trees)
    for name, value in vars(plain).items():
        np.testing.assert_allclose(getattr(quick, name), value, 1e-7, 1e-6, err_msg=name)
    tops = trees[0].process.top_count(HORIZON)
    assert np.any(trees[0].pooled_tops(HORIZON, plain.new_pipe_cost, tops) < tops)


def test_nor_any_share_of_a_set_up(trees):
    quick, plain = (setup_shares(tree, np.arange(PIPES) // 4, 8000, HORIZON) for tree in trees)
    np.testing.assert_allclose(quick, plain, 1e-6)
    assert plain.min() < 8000


def test_nor_any_cost_at_the_prices_of_a_budget(trees):
    price = np.random.default_rng(0).exponential(0.02, HORIZON + 1) + 0.8 ** np.arange(HORIZON + 1)
    prices = BudgetPrices(price[None], np.full((1, HORIZON + 1), 60_000.0))
    quick, plain = (replace(tree, prices=prices) for tree in trees)
    successors = plain.new_pipe_cost(HORIZON)
    after = [costs_after(tree, HORIZON, YEARS, successors)[0] for tree in (quick, plain)]
    np.testing.assert_allclose(*after, 1e-9)
    waiting = [
        {
            pipe: np.array(block.waiting[:YEARS])[..., place]
            for block in tree.first_years(HORIZON, successors, YEARS)
            for place, pipe in enumerate(block.pipes)
        }
        for tree in (quick, plain)
    ]
    for pipe in range(PIPES):
        np.testing.assert_allclose(waiting[0][pipe], waiting[1][pipe], 1e-9)


def test_a_pipe_proved_never_to_renew_does_not_in_any_state(trees):
    tree, tops = trees[0], trees[0].process.top_count(HORIZON)
    never = never_renewed(tree.process, tree.costs, HORIZON, tops)
    assert never.any()
    for block in tree.take(np.flatnonzero(never)).solved(HORIZON, np.zeros(never.sum())):
        assert np.all(np.array(block.waiting) < block.costs.renewal)


def test_leyps_failures_are_those_of_their_logs_even_where_they_overflow():
    trend = process(np.random.default_rng(0), 0).trend
    trend = replace(trend, shape=2.5, log_level=trend.log_level - trend.scale * trend.age**2.5)
    logs = trend.log_expected(400)
    bounded = np.exp(np.minimum(logs, np.maximum(np.log(trend.ceiling), logs[0])))
    assert logs.max() > 1000
    np.testing.assert_allclose(trend.expected(400), bounded, 1e-9)
