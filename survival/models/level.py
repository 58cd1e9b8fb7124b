"""The network's own level and drift, from its yearly totals beside a model's."""

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from scipy.special import softmax

from survival.arrays import DAYS_PER_YEAR, Floats, Ints, years_between
from survival.records.history import History
from survival.statistics.ridge import FLAT, fit_ridge

_MOST_YEARS = 20
# Priors on the spread of a year's own log factor, and of the level's yearly step. Each is these
# times 2 to the power of a standard normal.
_WINTER, _WALK = 0.15, 0.02
_STEPS = np.linspace(-3, 3, 9)
_DRIFT_SPREAD, _STEADY_SPREAD = 0.03, 0.005  # per year
_DRIFT_LASTS = 15.0  # years' worth in all


@dataclass(frozen=True)
class Level:
    """Failures are exp(`log_factor`) times a model's on `day`, and drift away at a dying pace."""

    day: np.datetime64
    log_factor: float
    drift: float

    def at(self, years_later: Floats) -> Floats:
        """The log of the factor."""
        return self.log_factor + self.drift * drifted(years_later)


def drifted(years: Floats) -> Floats:
    """How many years' worth of a drift these years bring."""
    return -_DRIFT_LASTS * np.expm1(-years.clip(0) / _DRIFT_LASTS)


def record_years(history: History) -> list[tuple[np.datetime64, np.datetime64]]:
    """Whole years counted back from the end of the records, so that each has every season."""
    first, end = history.span
    count = min(int(years_between(first, end) + 0.01), _MOST_YEARS)
    edges = end - np.round(np.arange(count, -1, -1) * DAYS_PER_YEAR).astype("timedelta64[D]")
    return list(pairwise(edges))


@dataclass(frozen=True)
class LevelFit:
    """The log of real over modelled failures at the end of the records, and its change a year.

    covariance: of those two.
    winter: the variance of the log factor that each year has of its own.
    walk: the variance that the level gains in a year, by wandering.
    """

    log_factor: float
    drift: float
    covariance: Floats
    winter: float
    walk: float


def fit_level(observed: Ints, expected: Floats, growth: float | None = None) -> LevelFit:
    """From yearly totals, the oldest first: log ratio = level + drift·t + a walk + the year's own.

    How much is walk and how much is winter is hard to tell from so few years. So the fits for
    many sizes of each are averaged, each weighted by how likely it makes the totals (Laplace).

    A few hard winters also pass for a trend. So where the model's yearly `growth` is given, the
    average takes in, at even odds, a network whose totals do not grow at all.
    """
    trends = [(0.0, _DRIFT_SPREAD), *([] if growth is None else [(-growth, _STEADY_SPREAD)])]
    years = len(observed)
    time, eye = np.arange(years) + 0.5 - years, np.eye(years)
    matrix = np.column_stack(
        [np.ones(years), time, np.triu(np.ones((years, years)), 1) + eye / 2, eye]
    )
    means, covariances, sizes, logs = [], [], [], []
    for winter_step, walk_step, (drift, doubt) in product(_STEPS, _STEPS[::2], trends):
        winter, walk = _WINTER * 2**winter_step, _WALK * 2**walk_step
        spread = np.r_[FLAT, doubt, np.full(years, walk), np.full(years, winter)]
        peak = fit_ridge(matrix, observed, expected * np.exp(drift * time), spread)
        volume = np.linalg.slogdet(peak.covariance)[1] / 2 - np.log(spread).sum()
        likelihood = peak.log_likelihood + drift * (observed @ time)
        logs.append(likelihood + volume - (winter_step**2 + walk_step**2) / 2)
        means.append(peak.parameters[:2] + np.array([winter**2 / 2, drift]))
        covariances.append(peak.covariance[:2, :2])
        sizes.append((winter**2, walk**2))
    weights = softmax(logs)
    covariance = np.tensordot(weights, covariances, 1) + np.cov(
        np.transpose(means), aweights=weights, ddof=0
    )
    (log_factor, drift), (winter, walk) = (weights @ means).tolist(), (weights @ sizes).tolist()
    return LevelFit(log_factor, drift, covariance, winter, walk)


def assumed_level() -> LevelFit:
    """The priors alone, for a network with no yearly totals. They say nothing of its level."""
    weights = np.exp(-(_STEPS**2) / 2)
    wider = float(np.average(4**_STEPS, weights=weights))
    return LevelFit(0.0, 0.0, np.diag([0, _DRIFT_SPREAD**2]), _WINTER**2 * wider, _WALK**2 * wider)
