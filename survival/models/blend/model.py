"""A pipe's rate from its cohort, its neighbours and its own fading record; LEYP's ageing after."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from survival.arrays import ByPipe, Floats, log_total, years_between
from survival.models.blend.cohorts import Cohorts
from survival.models.blend.evidence import HALF_LIVES, NEIGHBOURHOODS, Evidence, neighbours
from survival.models.ceiling import bounded
from survival.models.level import Level
from survival.models.leyp import Leyp, LeypTrend
from survival.models.mixed_poisson import MixedPoisson
from survival.records.history import History

REACH = 10
"""The years ahead for which the records calibrate a forecast."""
_FADES_FOR = 25  # years; what is left of a record's weight by then stays
_USUAL_LOG_RATE = -4.0  # of a pipe whose cohort counts for one failure of weight 1
_LEAST_EVIDENCE, _MOST_EVIDENCE = 0.05, 20.0
_USUAL_LOG_SIZE = -2.0
_INFANT, _GROWN = 5.0, 50.0  # years added to an age before its log; and their sum when youth ends
SIGNALS = (*(group.name for group in NEIGHBOURHOODS), "size", "youth")


@dataclass(frozen=True)
class Correction:
    """The log of a pipe's rate over its cohort's, with a weight for each of `SIGNALS`."""

    intercept: float
    weights: Mapping[str, float]

    def of(self, evidence: Evidence) -> Floats:
        return np.asarray(np.array([self.weights[name] for name in SIGNALS]) @ signals_of(evidence))

    def outgrown(self, age: Floats, years: Floats) -> Floats:
        """How it changes in so many `years`, as a young pipe loses what youth gave it."""
        return self.weights["youth"] * (_youth(age + years) - _youth(age))


def signals_of(evidence: Evidence) -> Floats:
    """By (one of `SIGNALS`, pipe)."""
    return np.vstack([evidence.around, evidence.log_size - _USUAL_LOG_SIZE, _youth(evidence.age)])


def _youth(age: Floats) -> Floats:
    return np.log(np.minimum(age + _INFANT, _GROWN) / _GROWN)


@dataclass(frozen=True)
class Memory:
    """A pipe's own record multiplies its rate by (k + Σ w·seen) / (k + Σ w·expected).

    Each w is one of `weights`, fading with its half-life. k is the rate to the power `scaling`.
    At 0, a failure multiplies every pipe's rate alike, as in LEYP. At 1 it adds as much to a short
    pipe as to a long one, as if it had found one weak spot.
    """

    weights: tuple[float, ...]
    scaling: float

    def log_rate(self, evidence: Evidence, around: Floats, fading: Floats) -> Floats:
        """`around` is the `Correction`, and `fading` is from `fading_after`."""
        weights, usual = np.array(self.weights), evidence.cohort + around
        seen, expected = (
            reduce(
                np.add, (w * left * own for w, left, own in zip(weights, fading, part, strict=True))
            )
            for part in (evidence.seen, evidence.expected)
        )
        prior = np.exp(self.scaling * (usual - _USUAL_LOG_RATE))
        return np.asarray(usual + np.log((prior + seen) / (prior + np.exp(around) * expected)))

    def slopes(self, evidence: Evidence, around: Floats, fading: Floats) -> tuple[Floats, Floats]:
        """Of `log_rate`: against `around`; and against the log of each weight, then `scaling`."""
        weights = np.array(self.weights)[:, None] * fading
        seen, expected = weights * evidence.seen, weights * evidence.expected * np.exp(around)
        excess = evidence.cohort + around - _USUAL_LOG_RATE
        prior = np.exp(self.scaling * excess)
        above, below = 1 / (prior + seen.sum(axis=0)), 1 / (prior + expected.sum(axis=0))
        by_prior = prior * (above - below)
        by_around = prior * below + self.scaling * by_prior
        return by_around, np.vstack([seen * above - expected * below, excess * by_prior])


def fading_after(years: Floats) -> Floats:
    """What is left of each part of a record's weight, by (half-life, *the axes of `years`)."""
    return np.array([0.5 ** (years / half_life) for half_life in HALF_LIVES])


@dataclass(frozen=True)
class Calibration:
    """The log of real over forecast failures in past forecasts, by risk: the log rate per km.

    It is straight between `knots` and level beyond. With each year ahead, up to `REACH`, it moves
    by `top_drift` for each unit of risk above `top`. `levels`, by year, keeps the total LEYP's.
    """

    knots: tuple[float, ...]
    values: tuple[float, ...]
    top: float
    top_drift: float
    levels: tuple[float, ...]

    def at(self, risk: Floats, years: Floats) -> Floats:
        drift = self.top_drift * (risk - self.top).clip(0) * (years.clip(max=REACH) - REACH / 4)
        level = np.interp(years, np.arange(len(self.levels)), self.levels)
        return np.asarray(np.interp(risk, self.knots, self.values) + drift + level)


@dataclass(frozen=True)
class Blend:
    """Records say much about the next years and little about the next century.

    So the network's drift dies out, leaving LEYP's ageing under its ceiling.

    `leyp_share` of each forecast is LEYP's own, in which every past failure counts in full. Models
    saved before format version 4 have none.
    """

    leyp: Leyp
    cohorts: Cohorts
    correction: Correction
    memory: Memory
    calibration: Calibration
    level: Level
    leyp_share: float = 0.0

    def process(self, history: History, start: np.datetime64) -> MixedPoisson:
        """From each of the next two failures, the chain learns what the blend would still hold
        of it halfway through its reach.
        """
        trend, halfway = self.trend(history, start), np.array([REACH / 2])
        own = self.log_rate(trend.evidence, halfway)[0]
        gain = np.expm1(self.log_rate(trend.evidence.after(2), halfway)[0] - own) / 2
        if self.leyp_share:
            leyp = trend.leyp.log_expected(1)[0]
            part = self.leyp_share * np.exp(leyp - self.averaged(own, leyp))
            gain += part * (1 / (1 / self.leyp.alpha + history.past_failures) - gain)
        return MixedPoisson(trend, 1 / gain.clip(1 / _MOST_EVIDENCE, 1 / _LEAST_EVIDENCE))

    def trend(self, history: History, start: np.datetime64) -> "BlendTrend":
        table, cohorts = history.attributes, self.cohorts
        evidence = Evidence.on(
            start, history, cohorts.scale(table), cohorts.shape, neighbours(table)
        )
        since_fit = float(years_between(self.level.day, start))
        return BlendTrend(self, evidence, self.leyp.trend(history, start), since_fit)

    def log_rate(self, evidence: Evidence, years: Floats) -> Floats:
        """By (year, pipe), so many `years` ahead, before ageing and the network's level."""
        around, ahead = self.correction.of(evidence), np.r_[0, years][:, None]
        rates = self.memory.log_rate(evidence, around, fading_after(ahead))
        calibration = self.calibration.at(rates[0] - evidence.log_size, ahead[1:])
        return self.correction.intercept + rates[1:] + calibration

    def averaged(self, own: Floats, leyp: Floats) -> Floats:
        """The log of the weighted mean of two rates, from their logs."""
        if not self.leyp_share:
            return own
        return np.logaddexp(own + np.log1p(-self.leyp_share), leyp + np.log(self.leyp_share))

    def with_totals_of_leyp(self, history: History, day: np.datetime64) -> "Blend":
        """The level is set against LEYP's totals on the pipes then watched, so keep to them."""
        trend = self.trend(history, day).take(np.flatnonzero(history.watched_to >= day))
        own, leyp = trend.log_expected(REACH), trend.leyp.log_expected(REACH)
        shift = log_total(leyp) - log_total(own)
        levels = np.array(self.calibration.levels) + shift - shift[0]
        intercept = float(self.correction.intercept + shift[0])
        return replace(
            self,
            correction=replace(self.correction, intercept=intercept),
            calibration=replace(self.calibration, levels=tuple(levels.tolist())),
        )


@dataclass(frozen=True)
class BlendTrend(ByPipe):
    model: Blend
    evidence: Evidence
    leyp: LeypTrend
    years_since_fit: float

    def log_expected(self, horizon: int) -> Floats:
        """By (year, pipe), before the network's level and the ceiling."""
        own = self.model.log_rate(self.evidence, np.arange(float(min(horizon, _FADES_FOR))))
        leyp = self.leyp.log_expected(horizon)
        years = np.arange(horizon)
        outgrown = self.model.correction.outgrown(self.evidence.age, years[:, None].astype(float))
        own = own[years.clip(max=len(own) - 1)] + outgrown
        return np.asarray(self.model.averaged(own, leyp[0]) + (leyp - leyp[0]))

    def expected(self, horizon: int) -> Floats:
        shared = self.model.level.at(self.years_since_fit + np.arange(horizon)[:, None] + 0.5)
        return bounded(self.log_expected(horizon) + shared, self.leyp.ceiling)
