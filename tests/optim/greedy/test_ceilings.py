"""A list that is simply followed keeps every ceiling, whichever rule states it."""

from dataclasses import replace

import numpy as np
import pytest

from optim.greedy.following import follow, ways_ahead
from optim.greedy.rankings import best_benefit_per_cost, highest_first
from optim.model.audit import audit
from optim.model.objective import fewest_failures
from optim.model.problem import DEFERRED
from optim.model.rules.length import MostLength
from optim.model.rules.rule import Ceiling
from optim.model.rules.spend_ceiling import SpendCeiling
from tests.problems import random_problem, yearly_funds


def under(problem, ceilings):
    means = yearly_funds(problem, np.full(problem.years, 1e9))
    return replace(means, ceilings=[*means.ceilings, *ceilings])


@pytest.mark.parametrize("seed", range(10))
def test_every_way_down_a_list_passes_the_audit(seed):
    random = np.random.default_rng(seed)
    problem = random_problem(random, pipes=60, worksites=25)
    metres = np.full(problem.years, problem.length.sum() / 10)
    so_far = np.full(problem.years, problem.price[:, 0].sum() / 8).cumsum()
    for rule in MostLength(metres), SpendCeiling(so_far):
        means, free = under(problem, rule.ceilings(problem)), under(problem, [])
        by_lot = highest_first(problem, random.random(60))
        assert audit(follow(problem, by_lot, free), [rule])
        for ranking in by_lot, best_benefit_per_cost(problem, fewest_failures(problem), means):
            for way in follow(problem, ranking, means), *ways_ahead(problem, ranking, means, []):
                assert way.jobs > 0
                assert audit(way, [rule]) == []


@pytest.mark.parametrize(
    ("most", "cumulative", "expected"),
    [
        ([5, 5, 5], False, [0, 1, 1, 0]),
        ([5, 5, 5], True, [0, DEFERRED, DEFERRED, 0]),
        ([9, 4, 7], True, [0, 2, DEFERRED, DEFERRED]),
        ([0, np.inf, 0], False, [1, 1, 1, 1]),
    ],
)
def test_a_pipe_that_does_not_fit_is_passed_over(most, cumulative, expected):
    problem = random_problem(np.random.default_rng(0), pipes=4, worksites=4)
    problem.worksite[:] = range(4)
    carbon = np.broadcast_to(np.array([4.0, 3, 2, 1])[:, None], problem.prices.shape)
    means = under(problem, [Ceiling(carbon, None, np.array(most, float), cumulative)])
    ranking = highest_first(problem, np.array([4.0, 3, 2, 1]))
    assert follow(problem, ranking, means).plan.tolist() == expected
