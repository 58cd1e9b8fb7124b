"""The blend as version 1 of `model.json` holds it: LEYP, corrected by boosted trees.

It is no longer fitted. Saved ones must forecast as they always did, so nothing here may change.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from survival.arrays import ByPipe, Floats, years_between
from survival.models.blend.cohorts import Cohorts
from survival.models.blend.evidence import NEIGHBOURHOODS, Evidence, faded_failures, neighbours
from survival.models.ceiling import bounded
from survival.models.level import Level
from survival.models.leyp import Leyp, LeypTrend
from survival.models.mixed_poisson import MixedPoisson
from survival.records.history import History

RATES = ("cohort", "leyp", "own", "recent", "worksite", "street", "zone", "batch")
"""Logs of: the cohorts' yearly rate, LEYP's over that, then failures seen over those expected."""
TRAITS = ("length", "diameter", "laid")
_RECENT, _FADING = 3.0, 25.0  # half-lives in years: of a failure, and of the correction
_OWN_PRIOR, _RECENT_PRIOR = 1.0, 0.3
_LEAST_LOG_RATE = -25.0


@dataclass(frozen=True)
class RegressionTree:
    """The answers to "is `columns[k]` above `limits[k]`?" are the binary digits of a leaf."""

    columns: tuple[str, ...]
    limits: tuple[float, ...]
    leaves: tuple[float, ...]


@dataclass(frozen=True)
class BoostedCorrection:
    """The log of a pipe's rate over LEYP's: a weighted sum of its signals, plus the trees."""

    intercept: float
    weights: Mapping[str, float]
    trees: tuple[RegressionTree, ...]

    def of(self, signals: Mapping[str, Floats]) -> Floats:
        total = self.intercept + np.sum([self.weights[name] * signals[name] for name in RATES], 0)
        for tree in self.trees:
            leaf = np.zeros(len(total), dtype=np.int64)
            for name, limit in zip(tree.columns, tree.limits, strict=True):
                leaf = 2 * leaf + (signals[name] > limit)
            total += np.array(tree.leaves)[leaf]
        return np.asarray(total)


@dataclass(frozen=True)
class BoostedBlend:
    leyp: Leyp
    cohorts: Cohorts
    correction: BoostedCorrection
    level: Level

    def process(self, history: History, start: np.datetime64) -> MixedPoisson:
        leyp = self.leyp.trend(history, start)
        correction = self.correction.of(self._signals(history, start, leyp))
        trend = _Trend(leyp, correction, self.level, float(years_between(self.level.day, start)))
        return MixedPoisson(trend, 1 / self.leyp.alpha + history.past_failures)

    def _signals(self, known: History, day: np.datetime64, leyp: LeypTrend) -> dict[str, Floats]:
        table, (first, last) = known.attributes, known.watched_ages
        scale, shape = self.cohorts.scale(table), self.cohorts.shape
        evidence = Evidence.on(day, known, scale, shape, neighbours(table))
        expected = scale * (last**shape - first**shape)
        half_lives = np.log(2) * (last - first) / _RECENT + 1e-9
        lately = expected * -np.expm1(-half_lives) / half_lives
        recent = faded_failures(known, known.watched_to, _RECENT)
        rates = (
            evidence.cohort,
            leyp.log_expected(1)[0].clip(_LEAST_LOG_RATE) - evidence.cohort,
            np.log((known.past_failures + _OWN_PRIOR) / (expected + _OWN_PRIOR)),
            np.log((recent + _RECENT_PRIOR) / (lately + _RECENT_PRIOR)),
        )
        traits = table.reindex(columns=TRAITS, fill_value=0).to_numpy(dtype=float).T
        names = (*RATES[: len(rates)], *(group.name for group in NEIGHBOURHOODS), *TRAITS)
        return dict(zip(names, (*rates, *evidence.around, *traits), strict=True))


@dataclass(frozen=True)
class _Trend(ByPipe):
    leyp: LeypTrend
    correction: Floats
    level: Level
    years_since_fit: float

    def expected(self, horizon: int) -> Floats:
        years = np.arange(horizon, dtype=float)[:, None]
        own = self.correction * 0.5 ** (years / _FADING)
        shared = self.level.at(self.years_since_fit + years + 0.5)
        return bounded(self.leyp.log_expected(horizon) + own + shared, self.leyp.ceiling)
