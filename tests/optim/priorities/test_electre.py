"""ELECTRE TRI's own laws. test_priorities.py compares the classes with an independent library."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optim.priorities.electre import ClassLimit, Sorter
from optim.priorities.shares import limits_for, share_below

SEEDS = st.integers(0, 2**32 - 1)


def random_sorter(rng, criteria=4):
    indifference, preference, veto = rng.uniform(0, 2, (3, criteria)).cumsum(axis=0)
    veto[rng.random(criteria) < 0.5] = np.inf
    limits = np.sort(rng.uniform(0, 10, (3, criteria)), axis=0)
    borders = tuple(ClassLimit(value, indifference, preference, veto) for value in limits)
    return Sorter(borders, rng.uniform(0.1, 1, criteria), rng.uniform(0.5, 1))


def test_credibility_by_hand():
    """C = 0.5 + 0.3 × 0.5 = 0.65. The third criterion's discordance is 0.8."""
    limit = ClassLimit(*np.array([[5, 5, 5], [1, 1, 1], [3, 3, 3], [np.inf, 8, 8]], float))
    found = limit.credibility(np.array([[1, 2, 7.0]]), np.array([[0.5], [0.3], [0.2]]))
    assert found.item() == pytest.approx(0.65 * 0.2 / 0.35)


def test_weights_that_add_up_to_the_cut_on_paper_reach_it():
    limit = ClassLimit(np.ones(3), np.zeros(3), np.zeros(3), np.full(3, np.inf))
    sorter = Sorter((limit,), np.array([0.7, 0.1, 0.2]), 0.8)
    assert sorter.pessimistic(np.array([[1, 1, 0], [1, 0, 0.0]])).tolist() == [1, 0]


@given(SEEDS)
def test_a_worse_pipe_never_gets_a_lower_class(seed):
    rng = np.random.default_rng(seed)
    sorter, values = random_sorter(rng), rng.uniform(0, 10, (200, 4))
    worse = values + rng.exponential(1, values.shape) * (rng.random(values.shape) < 0.5)
    assert (sorter.pessimistic(worse) >= sorter.pessimistic(values)).all()
    assert (sorter.optimistic(worse) >= sorter.optimistic(values)).all()
    assert (sorter.optimistic(values) >= sorter.pessimistic(values)).all()


@given(SEEDS)
def test_an_empty_criterion_is_as_if_it_were_not_there(seed):
    rng = np.random.default_rng(seed)
    sorter, values = random_sorter(rng), rng.uniform(0, 10, (200, 4))
    limits = tuple(ClassLimit(*(part[1:] for part in vars(one).values())) for one in sorter.limits)
    fewer = Sorter(limits, sorter.weights[1:], sorter.cut)
    values[:, 0] = np.nan
    assert (sorter.pessimistic(values) == fewer.pessimistic(values[:, 1:])).all()
    assert (sorter.optimistic(values) == fewer.optimistic(values[:, 1:])).all()


@given(SEEDS)
def test_many_weightings_at_once_equal_one_at_a_time(seed):
    rng = np.random.default_rng(seed)
    sorter, values = random_sorter(rng), rng.uniform(3, 12, (200, 4))
    values[rng.random(200) < 0.2, 0] = np.nan
    weightings = rng.uniform(0.1, 1, (4, 6))
    each = [Sorter(sorter.limits, w, sorter.cut).pessimistic(values) == 3 for w in weightings.T]
    assert (sorter.top_class(values, weightings) == np.transpose(each)).all()


@given(SEEDS, st.floats(0.05, 0.95))
def test_a_share_s_limit_is_the_lowest_that_stays_within_it(seed, share):
    rng = np.random.default_rng(seed)
    values, length = rng.integers(0, 30, 60).astype(float), rng.uniform(1, 100, 60)
    fitting = [v for v in values if length[values >= v].sum() <= share * length.sum()]
    assert limits_for(values, length, [share]) == min(fitting, default=values.max())
    below = [length[values < value].sum() / length.sum() for value in values]
    assert share_below(values, length) == pytest.approx(below)
