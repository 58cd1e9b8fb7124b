"""LEYP, Le Gat's linear extension of the Yule process."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from survival.arrays import Floats, Ints, years_between
from survival.history import History
from survival.mixed_poisson import MixedPoisson
from survival.terms import Effects, sum_of_effects

CEILING_PER_KM = 5.0
_SHORTEST_KM = 0.1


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
        log_rate = self.shape * np.log(self.rate)
        scale = self.alpha * np.exp(log_rate + sum_of_effects(self.effects, history.attributes))
        first, last = (
            scale * years_between(history.laid, edge) ** self.shape
            for edge in (history.watched_from, history.watched_to)
        )
        evidence = 1 / self.alpha + history.past_failures
        kilometres = history.attributes["length"].to_numpy(dtype=float) / 1000
        trend = LeypTrend(
            shape=self.shape,
            scale=scale,
            age=years_between(history.laid, start).clip(0),
            log_level=np.log(evidence) - log_exposure(first, last),
            ceiling=self.ceiling_per_km * np.maximum(kilometres, _SHORTEST_KM),
        )
        return MixedPoisson(trend, evidence)


@dataclass(frozen=True)
class LeypTrend:
    """Expected failures in the ages (c, d] are (1/α + m)·(μ(d) − μ(c))/D, with ln μ = αΛ."""

    shape: float
    scale: Floats
    age: Floats
    log_level: Floats
    ceiling: Floats

    def take(self, pipes: Ints) -> Self:
        return replace(
            self,
            scale=self.scale[pipes],
            age=self.age[pipes],
            log_level=self.log_level[pipes],
            ceiling=self.ceiling[pipes],
        )

    def expected(self, horizon: int) -> Floats:
        log_mu = self.scale * (self.age + np.arange(horizon + 1)[:, None]) ** self.shape
        log_expected = self.log_level + _log_growth(log_mu[:-1], log_mu[1:])
        return np.exp(np.minimum(log_expected, np.maximum(np.log(self.ceiling), log_expected[0])))


def log_exposure(log_mu_from: Floats, log_mu_to: Floats) -> Floats:
    """ln D, where D = μ(b) − μ(a) + 1."""
    return np.logaddexp(0, _log_growth(log_mu_from, log_mu_to))


def _log_growth(log_mu_from: Floats, log_mu_to: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return log_mu_to + np.log(-np.expm1(log_mu_from - log_mu_to))
