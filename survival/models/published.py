"""Published failure rates by material and diameter, as a prior that local records correct."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import exprel, polygamma

from survival.arrays import ByPipe, Floats, Ints, calendar_year, years_between
from survival.models.ceiling import CEILING_PER_KM, bounded, ceiling_of
from survival.models.general import SPREAD
from survival.models.mixed_poisson import MixedPoisson
from survival.models.model import Fit
from survival.records.history import History

FAMILY = "(material family)"
"""The attribute that names each pipe's family of materials. No file's column has this name."""


class MaterialRates(NamedTuple):
    """Failures per 100 km and year for small, medium and large mains, at `typical_age` years."""

    small: float
    medium: float
    large: float
    typical_age: float


# Barfuss (2023), Water Main Break Rates in the USA and Canada, Utah State University, figure 38,
# converted from miles: to 200 mm, 250 to 300 mm, and 350 to 600 mm. The ages are assumed.
RATES = {
    "grey_iron": MaterialRates(22.2, 10.1, 5.0, typical_age=75),
    "asbestos_cement": MaterialRates(8.8, 4.6, 2.0, typical_age=55),
    "steel": MaterialRates(8.0, 1.8, 2.0, typical_age=50),
    "ductile_iron": MaterialRates(3.6, 1.8, 1.2, typical_age=30),
    "pvc": MaterialRates(2.0, 1.4, 1.3, typical_age=20),
}
_RATED_AS = {"pe": "pvc", "grp": "pvc", "concrete": "ductile_iron"}  # assumed
_DUCTILE_FROM = 1970  # any other material is rated as the iron of its day
_LARGEST_DIAMETERS = (225, 325)  # mm, of small and of medium mains
_GROWTH = 0.01  # assumed, per year of age: the survey gives no ageing
_PRIOR_FAILURES = 2.0  # the published level weighs as much as this many local failures
_COLUMNS = ("stratum", "name", "estimate", "standard_error")


@dataclass(frozen=True)
class Published:
    """A pipe fails at its material's rate, times exp(`growth`) for each year past the typical age,
    times the network's `level`, times what its own record says.
    """

    rates: Mapping[str, MaterialRates] = field(default_factory=RATES.copy)
    growth: float = _GROWTH
    level: float = 1.0
    ceiling_per_km: float = CEILING_PER_KM

    def rate_when_new(self, history: History) -> Floats:
        """Each pipe's failures a year at age 0, before its own record counts."""
        pipes = history.attributes
        names = np.where(calendar_year(history.laid) < _DUCTILE_FROM, "grey_iron", "ductile_iron")
        if FAMILY in pipes:
            family = pipes[FAMILY].astype(str).replace(_RATED_AS)
            names = np.where(family.isin(self.rates), family, names)
        rows = np.array(list(self.rates.values()))[pd.Index(self.rates).get_indexer(names)]
        diameter = pipes["diameter"].fillna(0) if "diameter" in pipes else np.zeros(len(pipes))
        per_100_km = rows[np.arange(len(rows)), np.searchsorted(_LARGEST_DIAMETERS, diameter)]
        when_new = per_100_km * np.exp(-self.growth * rows[:, -1])
        return np.asarray(self.level * when_new * history.kilometres / 100)

    def ageing(self, younger: Floats, older: Floats) -> Floats:
        """The failures between two ages, for a rate of 1 when new."""
        years = older - younger
        return np.asarray(np.exp(self.growth * younger) * years * exprel(self.growth * years))

    def process(self, history: History, start: np.datetime64) -> MixedPoisson:
        rate, (first, last) = self.rate_when_new(history), history.watched_ages
        expected = rate * self.ageing(first, last)
        # An inventory may count failures from before the log, over years that nobody knows. They
        # are set against what an average pipe has of them, so they rank pipes and add no failures.
        before = rate * self.ageing(np.zeros_like(first), first)
        if before.any():
            earlier = history.past_failures - _counts(history)
            expected = expected + before * earlier.sum() / before.sum()
        evidence = 1 / SPREAD + history.past_failures
        own = evidence / (1 / SPREAD + expected)
        age = years_between(history.laid, start).clip(0)
        ceiling = ceiling_of(history, self.ceiling_per_km)
        return MixedPoisson(_PublishedTrend(self, rate * own, age, ceiling), evidence)


def fit_published(history: History) -> Fit:
    """The level is (2 + failures seen) / (2 + failures that the published rates expect)."""
    prior, seen = Published(), int(_counts(history)[history.watched].sum())
    if not seen:
        return Fit(prior, pd.DataFrame(columns=_COLUMNS), np.nan)
    expected = prior.rate_when_new(history) @ prior.ageing(*history.watched_ages)
    level = float((_PRIOR_FAILURES + seen) / (_PRIOR_FAILURES + expected))
    error = float(np.sqrt(polygamma(1, _PRIOR_FAILURES + seen)))  # of the log of a gamma variable
    parameters = pd.DataFrame([("correction", "level", np.log(level), error)], columns=_COLUMNS)
    return Fit(replace(prior, level=level), parameters, np.nan)


def _counts(history: History) -> Ints:
    """Each pipe's failures while watched. With no log, the inventory's counts stand in for it."""
    return history.logged if len(history.failure_pipe) else history.past_failures


@dataclass(frozen=True)
class _PublishedTrend(ByPipe):
    model: Published
    rate_when_new: Floats
    age: Floats
    ceiling: Floats

    def expected(self, horizon: int) -> Floats:
        ages = self.age + np.arange(horizon)[:, None]
        expected = self.rate_when_new * self.model.ageing(ages, ages + 1)
        return bounded(np.log(expected + 1e-100), self.ceiling)
