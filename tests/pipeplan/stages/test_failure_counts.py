"""Intervals on failure counts, against closed forms and simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom, poisson

from optim.simulation.common_error import CommonError
from pipeplan.stages.forecast.counts import count_intervals, network_totals
from survival.models.leyp import Leyp
from survival.models.poisson import Nhpp
from survival.models.weibull import Stratum, Weibull
from tests.simulation import START, history_of, weibull_failures

TAILS = np.array([0.05, 0.95])[:, None]
PIPE = pd.DataFrame({"length": [9000.0]})


def test_leyp_counts_are_negative_binomial():
    history = history_of(PIPE, [60], 20, [0] * 3, [1, 5, 9])
    mu = np.exp(2 * (0.02 * np.r_[40, 60:91]) ** 1.2)
    exposure = mu[1] - mu[0] + 1
    closed = nbinom.ppf(TAILS, 3.5, exposure / (exposure + mu[2:] - mu[1]))
    assert closed.max() > 10
    bounds = count_intervals(Leyp(2.0, 1.2, 0.02).process(history, START), 30)
    assert bounds[:, 0].tolist() == closed.tolist()


def test_poisson_counts_and_a_count_too_high_to_follow():
    process = Nhpp(1.0, 20.0).process(history_of(PIPE, [60], 20), START)
    bounds = count_intervals(process, 10)[:, 0]
    assert bounds[:, :5].tolist() == poisson.ppf(TAILS, 20 * np.arange(1, 6)).tolist()
    assert np.isnan(bounds[:, -1]).all()


def test_weibull_counts_match_simulation():
    laws, count = [(0, 1.6, 0.1), (1, 1.0, 0.4)], 20_000
    rng = np.random.default_rng(1)
    pipe, _ = weibull_failures(laws, np.ones(count), np.full(count, 30.0), rng)
    process = Weibull(tuple(Stratum(*law) for law in laws)).process(history_of(PIPE, [0], 0), START)
    simulated = np.quantile(np.bincount(pipe, minlength=count), [0.05, 0.95])
    assert count_intervals(process, 30)[:, 0, -1] == pytest.approx(simulated, abs=1)


def test_the_interval_on_the_total_covers_nine_simulated_futures_in_ten():
    rng, expected = np.random.default_rng(2), np.full((200, 3), 0.3)
    error = CommonError(0.01 + 0.04 * np.eye(3), 0.04, 0.0, np.zeros(200), np.ones(200))
    totals = network_totals(expected, error)
    shared = rng.lognormal(-0.005, 0.1, (4000, 1)) * rng.lognormal(-0.02, 0.2, (4000, 3))
    counts = rng.poisson(rng.gamma(1, 0.3, (4000, 200)).sum(axis=1, keepdims=True) * shared)
    for drawn, name in ((counts, ""), (counts.cumsum(axis=1), "cumulative_")):
        low, high = totals[[f"{name}lower", f"{name}upper"]].to_numpy().T
        assert ((low <= drawn) & (drawn <= high)).mean(axis=0) == pytest.approx(0.9, abs=0.025)
