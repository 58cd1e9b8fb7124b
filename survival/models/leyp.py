"""LEYP, Le Gat's linear extension of the Yule process."""

from dataclasses import dataclass, field

import numpy as np

from survival.arrays import ByPipe, Floats, years_between
from survival.models.ceiling import CEILING_PER_KM, ceiling_of
from survival.models.mixed_poisson import MixedPoisson
from survival.records.history import History
from survival.records.terms import Effects, sum_of_effects


@dataclass(frozen=True)
class Leyp:
    """At age t, after N failures, the intensity is (1 + αN)·Λ'(t), Λ = (rate·t)^shape·exp(βz).

    Expected failures grow exponentially, far beyond any record. So they stop growing at
    `ceiling_per_km` a year, counting a pipe as 100 m at least; one already above stays level.
    """

    alpha: float
    shape: float
    rate: float
    effects: Effects = field(default_factory=dict)
    ceiling_per_km: float = CEILING_PER_KM

    def process(self, history: History, start: np.datetime64) -> MixedPoisson:
        return MixedPoisson(self.trend(history, start), 1 / self.alpha + history.past_failures)

    def trend(self, history: History, start: np.datetime64) -> "LeypTrend":
        log_rate = self.shape * np.log(self.rate)
        scale = self.alpha * np.exp(log_rate + sum_of_effects(self.effects, history.attributes))
        first, last = (scale * age**self.shape for age in history.watched_ages)
        evidence = 1 / self.alpha + history.past_failures
        return LeypTrend(
            shape=self.shape,
            scale=scale,
            age=years_between(history.laid, start).clip(0),
            log_level=np.log(evidence) - log_exposure(first, last),
            ceiling=ceiling_of(history, self.ceiling_per_km),
        )


@dataclass(frozen=True)
class LeypTrend(ByPipe):
    """Expected failures in the ages (c, d] are (1/α + m)·(μ(d) − μ(c))/D, with ln μ = αΛ."""

    shape: float
    scale: Floats
    age: Floats
    log_level: Floats
    ceiling: Floats

    def expected(self, horizon: int) -> Floats:
        """Growth that overflows is beyond the ceiling."""
        log_mu = self._log_mu(horizon)
        with np.errstate(over="ignore", invalid="ignore"):
            expected = np.diff(np.expm1(log_mu - log_mu[0]), axis=0)
            expected *= np.exp(self.log_level + log_mu[0])
        return np.asarray(np.fmin(expected, np.maximum(self.ceiling, expected[0])))

    def log_expected(self, horizon: int) -> Floats:
        """By (year, pipe), with no ceiling."""
        log_mu = self._log_mu(horizon)
        return self.log_level + _log_growth(log_mu[:-1], log_mu[1:])

    def _log_mu(self, horizon: int) -> Floats:
        """By (year to the horizon itself, pipe). Many pipes share an age, and powers are slow."""
        ages, which = np.unique(self.age, return_inverse=True)
        powers = (ages + np.arange(horizon + 1)[:, None]) ** self.shape
        return np.asarray(self.scale * powers.take(which, axis=1))

    def log_between(self, younger: Floats, older: Floats) -> Floats:
        """The log of the failures expected between two ages, with no ceiling."""
        first, last = self.scale * younger**self.shape, self.scale * older**self.shape
        return self.log_level + _log_growth(first, last)


def log_exposure(log_mu_from: Floats, log_mu_to: Floats) -> Floats:
    """ln D, where D = μ(b) − μ(a) + 1."""
    return np.logaddexp(0, _log_growth(log_mu_from, log_mu_to))


def _log_growth(log_mu_from: Floats, log_mu_to: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return log_mu_to + np.log(-np.expm1(log_mu_from - log_mu_to))
