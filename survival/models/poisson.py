"""Two models in which a repair leaves a pipe as it was: NHPP, and Shamir and Howard's."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import exprel

from survival.arrays import ByPipe, Floats, years_between
from survival.models.ceiling import CEILING_PER_KM, bounded, ceiling_of
from survival.models.mixed_poisson import Poisson
from survival.records.history import History
from survival.records.terms import Effects, sum_of_effects


@dataclass(frozen=True)
class Nhpp:
    """Failures up to age t number (rate·t)^shape·exp(βz) (Røstum, in Werey 2000, eq. 4.63)."""

    shape: float
    rate: float
    effects: Effects = field(default_factory=dict)
    ceiling_per_km: float = CEILING_PER_KM

    def log_scale(self, history: History) -> Floats:
        return self.shape * np.log(self.rate) + sum_of_effects(self.effects, history.attributes)

    def log_year_from(self, age: Floats) -> Floats:
        return np.log((age + 1) ** self.shape - age**self.shape)

    def process(self, history: History, start: np.datetime64) -> Poisson:
        return _process(self, history, start)


@dataclass(frozen=True)
class ShamirHoward:
    """At age t, failures per km and year are rate·exp(growth·t + βz) (Shamir and Howard 1979)."""

    growth: float
    rate: float
    effects: Effects = field(default_factory=dict)
    ceiling_per_km: float = CEILING_PER_KM

    def log_scale(self, history: History) -> Floats:
        per_pipe = np.log(self.rate * history.kilometres)
        return per_pipe + sum_of_effects(self.effects, history.attributes)

    def log_year_from(self, age: Floats) -> Floats:
        return self.growth * age + np.log(exprel(self.growth))

    def process(self, history: History, start: np.datetime64) -> Poisson:
        return _process(self, history, start)

    def intensity(self, history: History, day: np.datetime64) -> Floats:
        """Each pipe's failures a year on `day`."""
        return np.exp(self.log_scale(history) + self.growth * years_between(history.laid, day))


def years_to_renewal(
    intensity: Floats, growth: float, renewal: Floats, failure: Floats, discount_rate: float
) -> Floats:
    """Shamir and Howard's date, ln(ln(1 + a)·R / (N·m)) / A years on, for a flawless new pipe.

    It comes when a year's repairs cost the interest on a renewal: 0 if due, infinite if never.
    """
    repairs, interest = intensity * failure, np.log1p(discount_rate) * renewal
    with np.errstate(divide="ignore", invalid="ignore"):
        if growth > 0:
            return np.where(repairs > 0, np.log(interest / repairs).clip(0) / growth, np.inf)
        return np.where(repairs > renewal * (np.log1p(discount_rate) - growth), 0.0, np.inf)


@dataclass(frozen=True)
class _AgeTrend(ByPipe):
    model: Nhpp | ShamirHoward
    log_scale: Floats
    age: Floats
    ceiling: Floats

    def expected(self, horizon: int) -> Floats:
        ageing = self.model.log_year_from(self.age + np.arange(horizon)[:, None])
        return bounded(self.log_scale + ageing, self.ceiling)


def _process(model: Nhpp | ShamirHoward, history: History, start: np.datetime64) -> Poisson:
    age = years_between(history.laid, start).clip(0)
    ceiling = ceiling_of(history, model.ceiling_per_km)
    return Poisson.of(_AgeTrend(model, model.log_scale(history), age, ceiling), len(history))
