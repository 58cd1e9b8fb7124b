"""LEYP's ageing, corrected pipe by pipe from curves, recency and neighbours, at today's level."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from survival.arrays import ByPipe, Floats, years_between
from survival.models.blend.cohorts import Cohorts
from survival.models.blend.signals import NAMES, RATES, Signals
from survival.models.ceiling import bounded
from survival.models.level import Level
from survival.models.leyp import Leyp, LeypTrend
from survival.models.mixed_poisson import MixedPoisson
from survival.records.history import History
from survival.statistics.boosting import Tree, boosted

_HALF_LIFE = 25.0  # years, of a pipe's departure from LEYP


@dataclass(frozen=True)
class Correction:
    """The log of a pipe's rate over LEYP's: a weighted sum of its signals, plus boosted trees."""

    intercept: float
    weights: Mapping[str, float]
    trees: tuple[Tree, ...]

    def of(self, signals: Floats) -> Floats:
        linear = signals[:, : len(RATES)] @ np.array([self.weights[name] for name in RATES])
        return self.intercept + linear + boosted(self.trees, NAMES, signals)


@dataclass(frozen=True)
class Blend:
    """Records say much about the next years and little about the next century.

    So the correction fades and the drift dies out, leaving LEYP's ageing under its ceiling.
    """

    leyp: Leyp
    cohorts: Cohorts
    correction: Correction
    level: Level

    def process(self, history: History, start: np.datetime64) -> MixedPoisson:
        signals = Signals.of(history.attributes, self.leyp, self.cohorts).on(history, start)
        trend = BlendTrend(
            self.leyp.trend(history, start),
            self.correction.of(signals),
            self.level,
            float(years_between(self.level.day, start)),
        )
        return MixedPoisson(trend, 1 / self.leyp.alpha + history.past_failures)


@dataclass(frozen=True)
class BlendTrend(ByPipe):
    leyp: LeypTrend
    correction: Floats
    level: Level
    years_since_fit: float

    def expected(self, horizon: int) -> Floats:
        years = np.arange(horizon, dtype=float)[:, None]
        own = self.correction * 0.5 ** (years / _HALF_LIFE)
        shared = self.level.at(self.years_since_fit + years + 0.5)
        return bounded(self.leyp.log_expected(horizon) + own + shared, self.leyp.ceiling)
