from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from optim.greedy.replanning import RenewalValue
from optim.model.problem import DEFERRED
from optim.simulation.common_error import CommonError, claim_interval
from optim.simulation.draws import draw_failures
from optim.simulation.futures import shortfalls, simulate
from optim.trees.induction import TreeCosts
from optim.trees.process import Altered, OneFailureAYear, expected_failures
from optim.trees.tree import Tree
from optim.trees.what_if import FailsInFirstYear, ScaledRisk
from survival.models.mixed_poisson import MixedPoisson
from survival.models.weibull import Stratum, Weibull
from survival.records.history import History
from survival.records.terms import Term
from tests.simulation import START, date_before_start

YEARS = 6


@dataclass(frozen=True)
class Level:
    rate: np.ndarray

    def take(self, pipes):
        return replace(self, rate=self.rate[pipes])

    def expected(self, horizon):
        return np.tile(self.rate, (horizon, 1))


def mixed(rates, evidence):
    return MixedPoisson(Level(np.array(rates, dtype=float)), np.full(len(rates), evidence))


def weibull(rates, shape):
    effects = {Term.parse("log(length)"): 1.0}
    model = Weibull((Stratum(0, shape, 1.0, effects), Stratum(1, shape, 2.0, effects)))
    laid = date_before_start(np.full(len(rates), 2))
    none = np.empty(0, dtype=int)
    history = History.from_log(
        pd.DataFrame({"length": rates}), laid, laid, np.full(len(rates), START), none, laid[none]
    )
    return model.process(history, START)


def failures(process, runs, plan=None, new=None, seed=0):
    plan = np.full(len(process), DEFERRED) if plan is None else np.array(plan)
    futures = simulate(process, new, plan, np.ones((1, len(process))), YEARS, runs, seed)
    return futures.planned[0], futures.unrenewed[0]


def assert_mean(drawn, expected):
    error = drawn.std(axis=0) / np.sqrt(len(drawn))
    assert np.all(np.abs(drawn.mean(axis=0) - expected) <= 4.5 * error + 1e-12)


@pytest.mark.parametrize(
    ("rate", "evidence", "wrap"),
    [
        (0.02, 0.5, None),
        (0.3, 2.0, None),
        (0.3, 0.2, None),
        (0.02, 0.5, Altered),
        (0.3, 2.0, Altered),
    ],
)
def test_totals_follow_the_negative_binomial(rate, evidence, wrap):
    """A sum of like pipes' counts is negative binomial too. A wrapped process goes by the chain."""
    pipes = 50
    process = mixed([rate] * pipes, evidence)
    totals = failures(wrap(process) if wrap else process, 20_000)[0].sum(axis=1)
    law = stats.nbinom(pipes * evidence, evidence / (evidence + rate * YEARS))
    assert totals.var() == pytest.approx(law.var(), rel=0.05)
    counts = np.arange(totals.max())
    assert np.abs((totals[:, None] <= counts).mean(axis=0) - law.cdf(counts)).max() < 0.012


@given(
    rates=st.lists(st.floats(0.02, 1.5), min_size=1, max_size=4),
    form=st.floats(0.6, 1.8),
    model=st.sampled_from([mixed, weibull]),
    wrap=st.sampled_from([None, OneFailureAYear, FailsInFirstYear, lambda p: ScaledRisk(p, 0.7)]),
)
def test_the_mean_is_the_expected_count_for_any_model(rates, form, model, wrap):
    process = model(rates, form) if wrap is None else wrap(model(rates, form))
    drawn, _ = failures(process, 10_000)
    assert np.all(drawn == drawn.round())
    assert_mean(drawn, expected_failures(process, YEARS).sum(axis=0))


def test_years_have_the_means_and_covariances_of_a_shared_gamma_factor():
    """The last pipe fails too often to be drawn one failure at a time."""
    growth = np.array([1.0, 0.2, 3.0, 0.5, 2.0, 1.5])[:, None]

    class Uneven(Level):
        def expected(self, horizon):
            return growth[:horizon] * self.rate

    for rate, evidence in (0.4, 0.7), (3.0, 30.0):
        drawn, _ = failures(MixedPoisson(Uneven(np.array([rate])), np.array([evidence])), 60_000)
        mean = rate * growth[:, 0]
        assert_mean(drawn, mean)
        exact = np.diag(mean) + np.outer(mean, mean) / evidence
        spread = np.sqrt(np.outer(np.diag(exact), np.diag(exact)))
        assert np.abs((np.cov(drawn.T) - exact) / spread).max() < 0.05


def test_a_renewed_pipe_fails_as_a_new_one_from_its_year_on():
    old, new = mixed([1.0, 0.5, 0.2], 3.0), mixed([0.1, 0.3, 9.0], 3.0)
    planned, unrenewed = failures(old, 20_000, [0, 4, DEFERRED], new)
    assert_mean(planned, np.array([0.8] * 4 + [0.6] * 2))
    assert_mean(unrenewed, np.full(YEARS, 1.7))


def test_plans_share_their_draws_and_the_seed_fixes_them():
    process = mixed([0.5, 0.5], 2.0)
    planned, unrenewed = failures(process, 200, [3, 3])
    assert np.array_equal(planned[:, :3], unrenewed[:, :3])
    assert not planned[:, 3:].any()
    assert np.array_equal(unrenewed, failures(process, 200, [0, 1], process)[1])
    assert not np.array_equal(unrenewed, failures(process, 200, seed=1)[1])


def test_weights_follow_their_pipes_across_blocks():
    rates = np.random.default_rng(0).gamma(0.5, 0.2, 1500) + 1e-4
    weights = np.array([1 / rates])
    futures = simulate(mixed(rates, 2.0), None, np.full(1500, DEFERRED), weights, YEARS, 2000, 0)
    assert_mean(futures.planned[0], np.full(YEARS, 1500.0))


def test_carry_over_lets_a_good_year_pay_for_a_bad_one():
    excess, headroom = np.array([[-5.0, 6.0, 4.0]]), np.ones(3)
    assert shortfalls(excess, headroom, carry_over=False).tolist() == [[0, 5, 3]]
    assert shortfalls(excess, headroom, carry_over=True).tolist() == [[0, 0, 4]]


def test_scaling_the_risk_of_a_poisson_pipe_scales_its_rate():
    scaled = ScaledRisk(mixed([0.4], 1e7), 1.25)
    assert expected_failures(scaled, YEARS) == pytest.approx(0.5, rel=1e-4)
    assert scaled.risks(1, 3)[0].probability[0, 0] == pytest.approx(1 - np.exp(-0.5), rel=1e-4)


def test_a_failure_in_the_first_year_updates_the_rate_as_bayes_says():
    later = expected_failures(FailsInFirstYear(mixed([0.2], 2.0)), YEARS)[0, 1:]
    assert later == pytest.approx(0.2 * (2 + 1) / (2 + 0.2), rel=0.01)


@given(mean=st.floats(0.001, 1e5), spread=st.floats(0.001, 5))
def test_the_interval_of_a_claim_is_scipys(mean, spread):
    error = replace(CommonError.none(1, 1), proneness=np.array([spread]))
    law = stats.nbinom(1 / spread, 1 / (1 + spread * mean))
    assert claim_interval(np.array([[mean]]), error) == tuple(law.ppf([0.05, 0.95]))


@pytest.mark.parametrize("model", [mixed, weibull])
def test_replanning_sees_each_pipe_in_the_state_that_its_failures_left(model):
    process, runs = model([0.02, 1.2, 0.3], 0.8), 20
    tree = Tree.life_cycle(process, process, TreeCosts(np.full(3, 99.0), *np.ones((2, 3)), 0.05))
    blocks = list(tree.solved(10, np.zeros(3)))
    drawn = list(draw_failures(process, YEARS, runs, np.random.default_rng(0)))
    worth = np.array(list(RenewalValue(blocks, drawn, (YEARS, runs, 3)).by_year(slice(None))))
    times = np.zeros((3, runs, YEARS), dtype=int)
    for one in drawn:
        np.add.at(times, (one.pipe, one.run, one.year), one.times)
    for block in blocks:
        for place, run, year in np.ndindex(len(block.pipes), runs, YEARS):
            past, waiting = times[block.pipes[place], run, :year], block.waiting[year]
            clock = max(np.flatnonzero(past) + 1, default=0) * process.has_clock
            cost = waiting[min(past.sum(), len(waiting) - 1), clock, place]
            assert worth[year, 0, run, block.pipes[place]] == pytest.approx(cost, rel=1e-6)
