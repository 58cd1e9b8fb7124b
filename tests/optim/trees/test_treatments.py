"""Trees with actions, against every branch followed by plain recursion."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optim.model.expectations import Expectations
from optim.trees.induction import TreeAction, TreeCosts
from optim.trees.result import solve_tree
from optim.trees.tree import BudgetPrices, Tree
from survival.models.leyp import Leyp
from survival.models.weibull import Stratum, Weibull
from tests.simulation import START, history_of

HORIZON, YEARS, PIPES = 8, 3, 3
MODELS = [Leyp(0.8, 1.4, 0.03), Weibull((Stratum(0, 1.5, 0.06), Stratum(1, 1.2, 0.4)))]


def random_tree(seed, priced=False):
    random = np.random.default_rng(seed)
    pipes = pd.DataFrame({"length": [10_000.0] * PIPES})
    history = history_of(pipes, random.uniform(20, 70, PIPES), 15, [0, 0, 1], [4, 9, 2])
    actions = tuple(
        TreeAction(
            cash=np.where(random.random(PIPES) < 0.8, random.uniform(2, 30, PIPES), np.inf),
            first_year=random.integers(0, 2, PIPES),
            failure_factor=random.uniform(0, 0.6),
            running_factor=random.random(),
            lasts=int(random.integers(1, 11)),
            budget_index=budget_index,
        )
        for budget_index in (0, 1)
    )
    money = random.uniform([[60], [10], [0]], [[200], [60], [4]], (3, PIPES))
    process = MODELS[seed % 2].process(history, START)
    tree = Tree(process, None, TreeCosts(*money, 0.06, actions))
    shape = 2, HORIZON + 1
    prices = BudgetPrices(
        random.random(shape) * (np.arange(HORIZON + 1) < HORIZON), np.full(shape, np.inf)
    )
    return replace(tree, prices=prices if priced else None)


def enumerated(tree, pipe):
    """C*, and the cost of a dated action. A state ends with the action and its years left."""
    tree = tree.take(np.array([pipe]))
    top, costs = tree.process.top_count(HORIZON)[0], tree.costs
    risks, d = tree.process.risks(HORIZON, top), costs.discount
    price = np.zeros((2, HORIZON + 1)) if tree.prices is None else tree.prices.price

    def keep(year, count, clock, which, left, then):
        risk, one = risks[year], costs.actions[which]
        failing, running = (one.failure_factor, one.running_factor) if left else (1, 1)
        upkeep = risk.expected[count, clock, 0] * failing * costs.failure[0]
        upkeep += costs.running[0] * running
        chance, after = risk.probability[count, clock, 0], (which, max(left - 1, 0))
        later = (1 - chance) * then(year + 1, count, clock, *after)
        for more, jump in enumerate(risk.jumps[:, count, 0], start=1):
            newest = (year + 1) * tree.process.has_clock
            later += chance * jump * then(year + 1, min(count + more, top), newest, *after)
        return upkeep * d**0.5 + d * later

    @cache
    def best(year, count, clock, which, left):
        options = [costs.renewal[0] * (1 + price[0, year])]
        if year < HORIZON:
            options.append(keep(year, count, clock, which, left, best))
            options += [
                one.cash[0] * (1 + price[one.budget_index, year])
                + keep(year, count, clock, number, one.lasts, best)
                for number, one in enumerate(costs.actions)
                if not left and year >= one.first_year[0]
            ]
        return min(options)

    def dated(number, when):
        @cache
        def follow(year, count, clock, which, left):
            if year == YEARS:
                return best(year, count, clock, which, left)
            left = costs.actions[number].lasts if year == when else left
            return keep(year, count, clock, number, left, follow)

        return follow(0, 0, 0, number, 0)

    return best(0, 0, 0, 0, 0), dated


@settings(max_examples=16)
@given(st.integers(0, 10_000), st.booleans())
def test_the_tree_equals_enumeration(seed, priced):
    tree = random_tree(seed, priced)
    result = solve_tree(tree, HORIZON, YEARS)
    expectations = Expectations.from_tree(result, tree.costs)
    for pipe in range(PIPES):
        best, dated = enumerated(tree, pipe)
        assert result.tree_cost[pipe] == pytest.approx(best, rel=1e-9)
        assert expectations.deferred_cost[pipe] == pytest.approx(dated(0, None), rel=1e-9)
        for number, one in enumerate(tree.costs.actions):
            if np.isfinite(one.cash[pipe]):
                costs = [dated(number, year) for year in range(YEARS)]
                assert expectations.treated_cost[pipe, number] == pytest.approx(costs, rel=1e-9)


def test_actions_are_taken_in_those_trees_and_never_raise_their_cost():
    taken = 0
    for tree in map(random_tree, range(20)):
        bare = replace(tree, costs=replace(tree.costs, actions=()))
        with_them, without = (solve_tree(one, HORIZON) for one in (tree, bare))
        assert (with_them.tree_cost <= without.tree_cost * (1 + 1e-12)).all()
        assert (with_them.tree_cost < without.tree_cost)[with_them.treat_now > 0].all()
        taken += np.count_nonzero(with_them.treat_now)
    assert 5 < taken < 55
