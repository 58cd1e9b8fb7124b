"""What a survey is worth, and the best list, against enumeration."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optim.solver.shortlist import best_list
from optim.trees.induction import TreeCosts
from optim.trees.process import expected_failures
from optim.trees.shortcuts import NegativeBinomialProcess
from optim.trees.survey_value import survey_values
from optim.trees.tree import BudgetPrices, Tree
from survival.models.leyp import Leyp
from survival.models.weibull import Stratum, Weibull
from survival.records.history import History
from survival.records.terms import Term

START = np.datetime64("2026-01-01")
SEEDS = st.integers(0, 10_000)
RISK = {Term.parse("log(risk)"): 1.0}
MODELS = [
    Leyp(0.5, 1.1, 0.01, RISK),
    Weibull((Stratum(0, 1.0, 0.05, RISK), Stratum(1, 1.6, 0.1, RISK))),
]


def process_of(model, risk):
    table = pd.DataFrame({"length": 1000.0, "risk": risk})
    laid, none = np.full(len(table), np.datetime64("1980-01-01")), np.empty(0, int)
    history = History.from_log(table, laid, START, START, none, none.astype("datetime64[D]"))
    return model.process(history, START)


def random_results(random):
    shares = random.dirichlet(np.ones(3))
    factors = random.lognormal(0, 1, 3)
    return shares, factors / (shares @ factors)


def enumerated(hazard, renewal, failure, discount):
    """The least cost of every policy: for each year and count of failures, renew or wait.

    A year has one failure or none, and `hazard` is before and after the first.
    """
    years, costs = len(renewal) - 1, []
    for policy in product([False, True], repeat=2 * years):
        kept, cost = np.array([1.0, 0.0]), 0.0
        for year in range(years):
            renewed = kept * policy[2 * year : 2 * year + 2]
            kept = kept - renewed
            failing = kept * (1 - np.exp(-hazard))
            cost += discount**year * (
                renewed.sum() * renewal[year] + failing.sum() * failure * discount**0.5
            )
            kept = kept + np.array([-failing[0], failing[0]])
        costs.append(cost + discount**years * kept.sum() * renewal[-1])
    return min(costs)


@pytest.mark.parametrize("seed", range(6))
def test_values_equal_enumeration_at_the_prices_of_a_budget(seed):
    random, years = np.random.default_rng(seed), 4
    shares, factors = random_results(random)
    hazard, price = (
        np.array([0.2, 0.5]) * random.uniform(0.5, 1.5),
        random.uniform(0, 0.1, years + 1),
    )
    price[-1] = 0
    model = Weibull((Stratum(0, 1.0, hazard[0]), Stratum(1, 1.0, hazard[1])))
    costs = TreeCosts(np.array([100.0]), np.array([45.0]), np.zeros(1), 0.1)
    tree = Tree.rencana(process_of(model, [1.0]), costs)
    tree = Tree(
        tree.process, None, costs, BudgetPrices(price[None], np.full((1, years + 1), np.inf))
    )

    best = [enumerated(hazard * m, 100 * (1 + price), 45, 1 / 1.1) for m in (1, *factors)]
    (value,) = survey_values(tree, years, np.zeros(1), shares, factors)
    assert value == pytest.approx(best[0] - shares @ best[1:])
    assert value > 0


@given(SEEDS, st.sampled_from(MODELS))
def test_values_are_never_negative_and_are_zero_where_nothing_can_change(seed, model):
    random = np.random.default_rng(seed)
    process, (shares, factors) = (
        process_of(model, random.lognormal(0, 1, 12)),
        random_results(random),
    )
    renewal = np.r_[1e12, random.uniform(20, 200, 11)]
    tree = Tree.life_cycle(
        process, process, TreeCosts(renewal, np.full(12, 20.0), np.zeros(12), 0.05)
    )
    values = survey_values(tree, 20, np.zeros(12), shares, factors)
    assert (values >= 0).all()
    assert values[0] == 0  # no result would have it renewed
    assert not survey_values(tree, 20, np.zeros(12), shares, np.ones(3)).any()


def test_the_shortcuts_change_no_value():
    random = np.random.default_rng(0)
    process, count = process_of(MODELS[0], random.lognormal(-1, 1.5, 200)), 200
    costs = TreeCosts(np.full(count, 300.0), np.full(count, 20.0), np.zeros(count), 0.05)
    tree, none = Tree.life_cycle(process, process, costs), np.zeros(count)
    best = np.empty((3, count))
    for own, factor in zip(best, (1, 0.5, 3), strict=True):
        for block in tree.scaled(factor).solved(30, none):
            own[block.pipes] = block.best(0)[0, 0]
    values = survey_values(tree, 30, none, np.array([0.8, 0.2]), np.array([0.5, 3]))
    assert 10 < np.count_nonzero(values) < 190
    assert values == pytest.approx((best[0] - 0.8 * best[1] - 0.2 * best[2]).clip(0), abs=0.01)


def test_a_scaled_process_keeps_its_shortcuts_and_multiplies_its_failures():
    process, factor = process_of(MODELS[0], [1.0, 2.0, 3.0]), np.array([0.5, 1, 3])
    scaled = process.scaled(factor).take(np.array([2, 0]))
    assert isinstance(scaled, NegativeBinomialProcess)
    wanted = (expected_failures(process, 10) * factor[:, None])[[2, 0]]
    assert expected_failures(scaled, 10) == pytest.approx(wanted)


@given(SEEDS)
def test_the_list_is_the_best_of_all_lists(seed):
    random = np.random.default_rng(seed)
    cost = random.uniform(1, 10, 11) * (random.random(11) > 0.1)
    gain, budget = (
        cost * random.normal(0.5, 0.6, 11) + random.normal(0, 1, 11),
        random.uniform(0, 35),
    )
    lists = np.array(list(product([0, 1], repeat=11)))
    chosen = best_list(gain, cost, budget)
    assert cost[chosen].sum() <= budget
    assert gain[chosen].sum() == pytest.approx((lists @ gain)[lists @ cost <= budget].max())
