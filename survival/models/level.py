"""The network's own level and drift, from its yearly totals beside a model's."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from survival.arrays import DAYS_PER_YEAR, Floats, Ints, years_between
from survival.records.history import History
from survival.statistics.ridge import FLAT, fit_ridge

_MOST_YEARS = 20
_HALF_LIFE = 5.0  # years, of a year's weight in the level
_DRIFT_SPREAD = 0.03  # per year
_DRIFT_LASTS = 15.0  # years' worth in all


@dataclass(frozen=True)
class Level:
    """Failures are exp(`log_factor`) times a model's on `day`, and drift away at a dying pace."""

    day: np.datetime64
    log_factor: float
    drift: float

    def at(self, years_later: Floats) -> Floats:
        """The log of the factor."""
        lasted = -_DRIFT_LASTS * np.expm1(-years_later.clip(0) / _DRIFT_LASTS)
        return self.log_factor + self.drift * lasted


def record_years(history: History) -> list[tuple[np.datetime64, np.datetime64]]:
    """Whole years counted back from the end of the records, so that each has every season."""
    first, end = history.span
    count = min(int(years_between(first, end) + 0.01), _MOST_YEARS)
    edges = end - np.round(np.arange(count, -1, -1) * DAYS_PER_YEAR).astype("timedelta64[D]")
    return list(pairwise(edges))


def fit_level(day: np.datetime64, observed: Ints, expected: Floats) -> Level:
    """From the totals of the years up to `day`: the drift from all, the level from recent ones."""
    time = np.arange(len(observed)) + 0.5 - len(observed)
    matrix = np.column_stack([np.ones(len(time)), time])
    weight = 1 / (1 + weather_variance(observed, expected) * observed.mean())
    spread = np.array([FLAT, _DRIFT_SPREAD])
    drift = fit_ridge(matrix, observed, expected, spread, weight).parameters[1]
    recent = 0.5 ** (-time / _HALF_LIFE)
    factor = (recent @ observed + 1) / (recent @ (expected * np.exp(drift * time)) + 1)
    return Level(day, float(np.log(factor)), float(drift))


def weather_variance(observed: Ints, expected: Floats) -> float:
    """The squared relative swing of yearly totals about their trend, beyond that of chance."""
    if len(observed) < 4 or not observed.any():
        return 0.0
    matrix = np.column_stack([np.ones(len(observed)), np.linspace(-1, 1, len(observed))])
    exposure = expected * observed.sum() / expected.sum() + 1e-9
    trend = fit_ridge(matrix, observed, exposure, np.full(2, FLAT)).parameters
    mean = exposure * np.exp(matrix @ trend)
    dispersion = np.sum((observed - mean) ** 2 / mean) / (len(observed) - 2)
    return float(max(dispersion - 1, 0) / observed.mean())
