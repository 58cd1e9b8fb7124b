"""Lined and protected pipes, under any failure model.

The model is fitted on untreated years alone, and so says how a pipe would fail untreated. The
failures since each kind of treatment then give its factor, which is applied once.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from survival.arrays import ByPipe, Floats, Ints
from survival.models.level import record_years
from survival.models.mixed_poisson import MixedPoisson, Trend, first_year
from survival.models.model import FEWEST_FAILURES, FailureModel, Process, TabledRisk, YearRisk
from survival.records.history import History
from survival.records.treatments import Treatments

PRIOR_FAILURES = 4.0
"""A treatment's prior factor weighs as much as this many failures."""
_LEAST_PRIOR = 0.05  # so that failures can correct a prior of 0
_USUAL_YEAR = 5.0  # failures that pull a year's level towards the model's own


@dataclass(frozen=True)
class TreatmentEffects:
    """By kind: the failures `seen` since, those `expected` without it, and the `factor` learnt."""

    seen: Ints
    expected: Floats
    factor: Floats


@dataclass(frozen=True)
class Treated:
    """`model` with the treatments that a history holds. With none, it is `model` itself.

    Parameters that are given stand as stated, unless the log is long enough for a fit.
    """

    model: FailureModel
    is_given: bool = False

    def process(self, history: History, start: np.datetime64) -> Process:
        return self.with_effects(history, start)[0]

    def with_effects(
        self, history: History, start: np.datetime64
    ) -> tuple[Process, TreatmentEffects | None]:
        if (treatments := history.treatments) is None:
            return self.model.process(history, start), None
        untreated = history.untreated()
        process = self.model.process(untreated.forgetting(treatments.structural), start)
        seen, expected = _since_treatment(history, untreated, first_year(process))
        if self.is_given and len(history.failure_pipe) < FEWEST_FAILURES:
            seen, expected = 0 * seen, 0 * expected
        effects = _effects(treatments, seen, expected)
        factor = np.r_[effects.factor, 1.0][treatments.kind]

        # The model has not seen the failures since, so they correct each pipe's rate here.
        unseen = treatments.splitting.kind >= 0
        seen, expected = seen * unseen, factor * expected * unseen
        years = treatments.years_left(start)
        if isinstance(process, MixedPoisson):
            own = (process.evidence + seen) / (process.evidence + expected)
            trend = _TreatedTrend(process.trend, _Factors(own, factor, years))
            return replace(process, trend=trend, evidence=process.evidence + seen), effects
        evidence = 1.0 + untreated.past_failures * ~treatments.structural
        own = (evidence + seen) / (evidence + expected)
        return _TreatedProcess(process, _Factors(own, factor, years)), effects


def _since_treatment(history: History, untreated: History, rate: Floats) -> tuple[Ints, Floats]:
    """By pipe, the failures since it was treated, and those that it would have had untreated.

    `rate` is that of the first year forecast. It is brought to each past year by how the untreated
    pipes fared then, so that a run of mild winters does not pass for the treatment's work.
    """
    seen, expected = np.zeros(len(history), dtype=np.int64), np.zeros(len(history))
    if not len(history.failure_pipe):  # no log, which is not a log of no failures
        return seen, expected
    assert history.treatments
    since = np.where(history.treatments.kind >= 0, history.treatments.since, history.watched_to)
    after = history.watched_since(since)
    comparable = ~history.treatments.structural  # the others' `rate` ignores their record
    years = record_years(history) or [history.span]
    for year in years:
        usual = rate @ (untreated.years_watched_between(*year) * comparable)
        real = untreated.failures_between(*year) @ comparable
        level = (_USUAL_YEAR + real) / (_USUAL_YEAR + usual)
        seen += after.failures_between(*year)
        expected += level * rate * after.years_watched_between(*year)
    return seen, expected


def _effects(treatments: Treatments, seen: Ints, expected: Floats) -> TreatmentEffects:
    """Each factor is the mean of its gamma posterior."""
    prior = np.array([kind.prior for kind in treatments.kinds])
    seen_by_kind, expected_by_kind = (
        np.bincount(treatments.kind + 1, part, len(prior) + 1)[1:] for part in (seen, expected)
    )
    weight = PRIOR_FAILURES / prior.clip(_LEAST_PRIOR)
    factor = (weight * prior + seen_by_kind) / (weight + expected_by_kind)
    return TreatmentEffects(seen_by_kind.astype(np.int64), expected_by_kind.astype(float), factor)


@dataclass(frozen=True)
class _Factors(ByPipe):
    """A pipe's `own` factor stays. That of its `treatment` holds for `years` more."""

    own: Floats
    treatment: Floats
    years: Ints

    def by_year(self, horizon: int) -> Floats:
        """By (year, pipe)."""
        lasting = np.arange(horizon)[:, None] < self.years
        return np.asarray(self.own * np.where(lasting, self.treatment.clip(1e-9), 1.0))


@dataclass(frozen=True)
class _TreatedTrend:
    trend: Trend
    factors: _Factors

    def take(self, pipes: Ints) -> Self:
        return replace(self, trend=self.trend.take(pipes), factors=self.factors.take(pipes))

    def expected(self, horizon: int) -> Floats:
        return self.trend.expected(horizon) * self.factors.by_year(horizon)


@dataclass(frozen=True)
class _TreatedProcess:
    """For a model with no trend, whose hazard is multiplied in every year and state."""

    process: Process
    factors: _Factors

    @property
    def has_clock(self) -> bool:
        return self.process.has_clock

    def __len__(self) -> int:
        return len(self.process)

    def take(self, pipes: Ints) -> Self:
        return replace(self, process=self.process.take(pipes), factors=self.factors.take(pipes))

    def scaled(self, factor: Floats) -> Self:
        return replace(self, process=self.process.scaled(factor))

    def top_count(self, horizon: int) -> Ints:
        return self.process.top_count(horizon)

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]:
        risks = self.process.risks(horizon, top_count)
        return list(map(_scaled, risks, self.factors.by_year(horizon)))


def _scaled(risk: YearRisk, factor: Floats) -> YearRisk:
    """A second failure in the same year becomes rarer by the same factor as a first."""
    if (factor == 1).all():
        return risk
    with np.errstate(divide="ignore"):
        probability = -np.expm1(factor * np.log1p(-risk.probability))
    jumps = risk.jumps * factor.clip(max=1)
    jumps[0] += 1 - factor.clip(max=1)
    return TabledRisk(probability, np.maximum(risk.expected * factor, probability), jumps)
