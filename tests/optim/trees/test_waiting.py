"""What waiting is worth, against exact dynamic programmes on the joint state of a few pipes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from optim.trees.budget_prices import budget_prices
from optim.trees.induction import TreeAction, TreeCosts
from optim.trees.process import Counted
from optim.trees.result import solve_tree
from optim.trees.sample import TreeSample
from optim.trees.setup import action_shares, setup_shares
from optim.trees.tree import Tree
from survival.models.leyp import Leyp
from survival.models.mixed_poisson import Poisson
from survival.records.terms import Term
from tests.optim.trees.joint import joint_cost
from tests.simulation import START, history_of

HORIZON, TOP = 40, 6


@dataclass
class Flawless:
    pipes: int

    def take(self, pipes):
        return Flawless(len(pipes))

    def expected(self, horizon):
        return np.zeros((horizon, self.pipes))


def few_pipes(seed, count):
    """Some sound and some failing, at prices near which renewal begins to pay."""
    random = np.random.default_rng(seed)
    pipes = pd.DataFrame({"length": random.uniform(30, 200, count)})
    failed = random.integers(0, count, random.integers(1, 7))
    history = history_of(
        pipes, random.uniform(30, 90, count), 20, failed, random.uniform(0, 20, len(failed))
    )
    model = Leyp(0.8, 1.5, 0.0025, {Term.parse("log(length)"): 0.6})
    renewal = pipes["length"].to_numpy() * 300
    costs = TreeCosts(renewal, np.full(count, random.uniform(5e3, 15e3)), np.zeros(count), 0.04)
    new = Poisson.of(Flawless(count), count)
    return Tree.life_cycle(Counted(model.process(history, START), TOP), new, costs)


@pytest.mark.parametrize("count", [2, 3])
def test_shared_set_ups_come_within_2_percent_of_the_joint_tree(count):
    errors, by_length = [], []
    for seed in range(12):
        tree, setup = few_pipes(seed, count), [5_000, 15_000][seed % 2]
        exact = joint_cost(tree.process, tree.costs, HORIZON, TOP, setup)
        even = setup * tree.costs.renewal / tree.costs.renewal.sum()
        shares = setup_shares(tree, np.zeros(count, dtype=int), setup, HORIZON)
        for found, share in ((errors, shares), (by_length, even)):
            found.append(solve_tree(tree.plus(share), HORIZON).tree_cost.sum() / exact - 1)
    assert np.abs(errors).max() < 0.02
    assert min(by_length) < -0.02


def test_pipes_that_are_treated_together_share_its_set_up_though_none_is_ever_renewed():
    four = few_pipes(0, 2).take(np.zeros(4, dtype=int)).plus(1e9)
    site, cheap = np.array([0, 0, 0, 1]), TreeAction(np.full(4, 10.0), np.zeros(4, int), 0.2, 1, 20)
    assert list(setup_shares(four, site, 30, HORIZON)) == [30] * 4
    assert action_shares(four, cheap, site, 30, HORIZON) == pytest.approx([10, 10, 10, 30])


@pytest.mark.parametrize("seed", range(6))
def test_the_priced_trees_bound_the_exact_programme_under_a_budget(seed):
    tree = few_pipes(seed, 4)
    budget, discount = tree.costs.renewal.max(), tree.costs.discount ** np.arange(HORIZON + 1)
    money = np.full((1, HORIZON + 1), budget)
    sample = TreeSample.of(tree, np.arange(4), np.ones(4), HORIZON, 1)
    prices = budget_prices(sample, money, money, fixed_years=0)
    priced = solve_tree(Tree(tree.process, tree.replacement, tree.costs, prices), HORIZON)
    bound = priced.tree_cost.sum() - prices.price[0] * money[0] @ discount
    exact = joint_cost(tree.process, tree.costs, HORIZON, TOP, budget=budget)
    unlimited = solve_tree(tree, HORIZON).tree_cost.sum()
    assert unlimited * (1 - 1e-3) <= bound <= exact * (1 + 1e-9)
    assert bound > 0.97 * exact
    assert unlimited == pytest.approx(joint_cost(tree.process, tree.costs, HORIZON, TOP))
