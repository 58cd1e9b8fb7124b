"""General models: Weibull laws from other networks, for pipes whose past is mostly unrecorded."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from survival.arrays import ByPipe, Floats, Ints, years_between
from survival.models.ceiling import CEILING_PER_KM, bounded, ceiling_of
from survival.models.mixed_poisson import MixedPoisson
from survival.models.weibull import Stratum
from survival.records.history import History
from survival.records.terms import Effects, Term, sum_of_effects

_STEP, _OLDEST = 0.25, 200.0  # years; past the oldest age, the rate stays level
_AGES = np.arange(0, _OLDEST + _STEP, _STEP)
_LOG_RISKS = np.arange(-12, 6.01, 0.125)
_RISK_AGE = 50.0  # a pipe's risk is its cumulative hazard of a first failure at this age
SPREAD = 1.0
"""The variance of the factor by which alike pipes differ. Assumed, and near LEYP's usual α."""


class _Published(NamedTuple):
    """Effects for a pipe of 500 m and 60 mm, and (from failures, shape, rate) by stratum."""

    length: float
    diameter: float
    others: dict[str, float]
    strata: tuple[tuple[int, float, float], ...]


# Eisenbeis (1994), tables 23 and 24. Bas-Rhin's last stratum is exponential, as in his section
# 5.4.3.2; the table gives it a shape of 1.08.
_PUBLISHED = {
    "bordeaux": _Published(
        0.57,
        -0.85,
        {"corrosive_soil": 0.34, "heavy_traffic": 0.47, "laid>1966": -0.13},
        ((0, 1.67, 0.03), (1, 1.06, 0.15), (4, 1.0, 0.15)),
    ),
    "ceb": _Published(
        0.37,
        -0.34,
        {"corrosive_soil": 0.29, "heavy_traffic": 0.57, "laid>1966": -0.64},
        ((0, 1.21, 0.02), (1, 0.99, 0.10), (4, 1.0, 0.20)),
    ),
    "bas_rhin": _Published(
        0.49, -0.39, {"heavy_traffic": -0.45}, ((0, 1.27, 0.03), (1, 1.0, 0.07))
    ),
}
FLAGS = ("corrosive_soil", "heavy_traffic")
"""Optional pipe columns, from 0 to 1, that the published models know."""
_USUAL_DIAMETER = 100.0


def published(name: str, columns: list[str]) -> tuple[Stratum, ...]:
    """In metres and millimetres. Without its column, a flag is 0 and a diameter 100 mm."""
    source = _PUBLISHED[name]
    named = {"log(length)": source.length, "log(diameter)": source.diameter, **source.others}
    effects = {Term.parse(text): size for text, size in named.items()}
    shift = -source.length * np.log(500) - source.diameter * np.log(60)
    if "diameter" not in columns:
        shift += source.diameter * np.log(_USUAL_DIAMETER)
    effects = {term: size for term, size in effects.items() if term.column in columns}
    return tuple(
        Stratum(first, shape, float(rate * np.exp(shift / shape)), effects)
        for first, shape, rate in source.strata
    )


@dataclass(frozen=True)
class General:
    """`strata` run from laying, share their effects, and end in an exponential one.

    Unrecorded failures are averaged over. That expectation is scaled by exp(`log_factor` +
    `corrections`·z), and then by what each pipe's own record says.
    """

    strata: tuple[Stratum, ...]
    log_factor: float = 0.0
    corrections: Effects = field(default_factory=dict)
    ceiling_per_km: float = CEILING_PER_KM

    @cached_property
    def _table(self) -> Floats:
        """By (`_LOG_RISKS`, `_AGES`)."""
        return expected_since_laying(self.strata, np.exp(_LOG_RISKS))

    def log_risk(self, history: History) -> Floats:
        linear = sum_of_effects(self.strata[0].effects, history.attributes)
        return linear + self.strata[0].shape * np.log(self.strata[0].rate * _RISK_AGE)

    def between(self, log_risk: Floats, younger: Floats, older: Floats) -> Floats:
        """Uncorrected expected failures between two ages."""
        row, up = _cell(_LOG_RISKS, log_risk.clip(_LOG_RISKS[0], _LOG_RISKS[-1]))
        table = self._table.ravel()

        def by_age(age: Floats) -> Floats:
            column, along = _cell(_AGES, age)
            corner = row * len(_AGES) + column
            first, last = (
                table[at] * (1 - up) + table[at + len(_AGES)] * up for at in (corner, corner + 1)
            )
            return np.asarray(first + along * (last - first))

        return np.maximum(by_age(older) - by_age(younger), 0)

    def process(self, history: History, start: np.datetime64) -> MixedPoisson:
        risk = self.log_risk(history)
        factor = np.exp(self.log_factor + sum_of_effects(self.corrections, history.attributes))
        evidence = 1 / SPREAD + history.past_failures
        own = evidence / (1 / SPREAD + factor * self.between(risk, *history.watched_ages))
        age = years_between(history.laid, start).clip(0)
        ceiling = ceiling_of(history, self.ceiling_per_km)
        return MixedPoisson(_GeneralTrend(self, risk, factor * own, age, ceiling), evidence)


def _cell(grid: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The nearest cell of an even `grid`, and how far along it each value lies."""
    steps = (values - grid[0]) / (grid[1] - grid[0])
    cell = np.fmin(np.fmax(steps, 0), len(grid) - 2).astype(np.int64)
    return cell, steps - cell


def expected_since_laying(strata: tuple[Stratum, ...], risks: Floats) -> Floats:
    """By (risk, one of `_AGES`): every failure's distribution, summed (section 6.1)."""
    factor = risks[:, None] / (strata[0].rate * _RISK_AGE) ** strata[0].shape
    total, reached = np.zeros((len(risks), len(_AGES))), np.ones((len(risks), len(_AGES)))
    size = 2 * (len(_AGES) - 1)
    for count in range(strata[-1].from_failures):
        stratum = [each for each in strata if each.from_failures <= count][-1]
        waited = -np.expm1(-factor * (stratum.rate * _AGES) ** stratum.shape)
        spectrum = np.fft.rfft(np.diff(waited), size) * np.fft.rfft(_midway(reached), size)
        reached[:, 0], reached[:, 1:] = 0, np.fft.irfft(spectrum)[:, : size // 2]
        total += reached
    total[:, 1:] += factor * strata[-1].rate * _STEP * _midway(reached).cumsum(axis=1)
    return total


def _midway(values: Floats) -> Floats:
    return (values[:, 1:] + values[:, :-1]) / 2


@dataclass(frozen=True)
class _GeneralTrend(ByPipe):
    model: General
    log_risk: Floats
    factor: Floats
    age: Floats
    ceiling: Floats

    def expected(self, horizon: int) -> Floats:
        ages = self.age + np.arange(horizon)[:, None]
        expected = self.factor * self.model.between(self.log_risk, ages, ages + 1)
        return bounded(np.log(expected + 1e-100), self.ceiling)
