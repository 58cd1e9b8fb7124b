"""Turnbull's estimator and the cohort projection, against their direct forms. Synthetic pipes."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Figure, timed
from pipeplan.synthetic.lives import WINDOW, recorded_lives
from survival.arrays import Floats
from survival.service_life.cohorts import Lifetimes, follow_curves
from survival.service_life.curves import WeibullLife
from survival.service_life.estimators import kaplan_meier, turnbull
from survival.service_life.lives import Lives
from survival.service_life.ranking import follow_ranking, riskiest
from survival.service_life.stock import FailureLoad, Stock

_TARGET = "under a second or so"


def measure() -> Iterator[Figure]:
    yield _turnbull()
    yield from _projection()


def _turnbull() -> Figure:
    pipes = recorded_lives(60_000)[:40_000]
    lives, _ = Lives.seen(pipes["laid"].to_numpy(), pipes["removed"].to_numpy(), WINDOW)
    ours, seconds = timed(lambda: turnbull(lives.table()), repeats=3)
    direct, direct_seconds = timed(lambda: _turnbull_by_matrices(lives))
    gap = max(
        np.abs(ours - other).max() for other in (direct, kaplan_meier(lives.table()).survival)
    )
    assert gap < 1e-6, gap
    return Figure(
        f"Turnbull on {len(pipes):,} pipes",
        f"{seconds:.3f} s, {direct_seconds / seconds:,.0f} times faster than annex 11's matrices",
        _TARGET,
        f"The matrices take {direct_seconds:.1f} s. They and Kaplan-Meier agree to {gap:.0e}.",
    )


def _turnbull_by_matrices(lives: Lives) -> Floats:
    """Large and Tomasian's eq. 57-61, with like pipes grouped as they are there."""
    groups, size = np.unique(
        np.c_[lives.first, lives.last, lives.removed], axis=0, return_counts=True
    )
    first, last, removed = groups.T[:, :, None]
    ages = np.arange(lives.last.max() + 2)
    alpha, beta = np.where(removed, ages == last, ages > last) * 1.0, (ages >= first) * 1.0
    jumps = np.isin(ages, [*lives.last[lives.removed], ages[-1]]) * 1.0
    jumps, move = jumps / jumps.sum(), 1.0
    while move > 1e-10:
        mu = alpha * jumps / (alpha @ jumps)[:, None]
        nu = (1 - beta) * jumps / (beta @ jumps)[:, None]
        expected = size @ (mu + nu)
        jumps, move = expected / expected.sum(), np.abs(expected / expected.sum() - jumps).max()
    return 1 - np.cumsum(jumps)[:-1]


def _projection(count: int = 60_000, years: int = 110) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    length, trend = rng.lognormal(4, 0.8, count), 1.02 ** np.arange(years)
    rates = rng.lognormal(-9, 1, (2, count, 1)) * length[:, None] * trend
    load = FailureLoad(rates[0], rates[1] / 5, np.full(count, 5e3), rng.uniform(5e3, 5e4, count))
    stock = Stock(length, rng.integers(1, 130, count), 400 * length, load)
    curves = [WeibullLife(3, scale) for scale in (70, 90, 110, 130)]
    lifetimes = Lifetimes(curves, rng.integers(0, 4, count), np.full(count, 3))

    ours, seconds = timed(lambda: follow_curves(stock, lifetimes, years), repeats=3)
    direct, direct_seconds = timed(lambda: _renewed_pipe_by_pipe(stock, lifetimes, years))
    gap = np.abs(ours.length_renewed / direct - 1).max()
    assert gap < 1e-9, gap
    yield Figure(
        f"{years}-year projection of {count:,} pipes, all indicators",
        f"{seconds:.2f} s, {direct_seconds / seconds:,.1f} times faster than pipe by pipe",
        _TARGET,
        f"Pipe by pipe, length alone takes {direct_seconds:.1f} s and agrees to {gap:.0e}.",
    )
    ranking = riskiest(load, length, lifetimes)
    ranked, ranked_seconds = timed(lambda: follow_ranking(stock, ranking, length, direct))
    assert np.allclose(ranked.length_renewed, direct) and np.allclose(ranked.length, length.sum())
    yield Figure(
        "The same, riskiest first",
        f"{ranked_seconds:.2f} s, {ranked_seconds / seconds:.1f} times as long",
        _TARGET,
        "Every pipe is ranked every year. It renews the same length, and conserves the network's.",
    )


def _renewed_pipe_by_pipe(stock: Stock, lifetimes: Lifetimes, years: int) -> Floats:
    """The renewal equation, for each pipe."""
    edges = np.arange(stock.age.max() + years + 1) - 0.5
    left = np.array([curve.survival(edges.clip(0)) for curve in lifetimes.curves])
    own, age = lifetimes.current, stock.age
    ending = -np.diff(left, axis=1)
    ending[:, 1] += ending[:, 0]
    new = ending[lifetimes.successor, :years]
    renewed = np.zeros((len(age), years))
    for year in range(years):
        first = (left[own, age + year] - left[own, age + year + 1]) / left[own, age]
        renewed[:, year] = first + (renewed[:, :year] * new[:, year:0:-1]).sum(axis=1)
    return stock.length @ renewed
