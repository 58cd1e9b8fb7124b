"""Each result's factor on the hazard: as given, or learnt from the failures after surveys."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from survival.arrays import Bools, Floats, years_between
from survival.condition.log import SurveyLog
from survival.models.level import record_years
from survival.models.mixed_poisson import first_year
from survival.models.model import FEWEST_FAILURES, FailureModel
from survival.records.history import History

FEWEST_FOR_RESULT = 5
"""Failures, seen or expected, from which one result's factor is learnt."""
_PRIOR = 1.0  # a factor starts as if so many failures had come just as forecast
_LEVEL_PRIOR = (
    20.0  # and so does a year's level, so that a small network's luck is not taken for it
)
_TAILS = np.array([[0.05], [0.95]])


@dataclass(frozen=True)
class ResultFactors:
    """By result. `observed` and `expected` are the failures that followed it, counted only where
    some factor is to be learnt. A factor that is neither given nor learnt is 1.
    """

    given: Floats
    observed: Floats
    expected: Floats

    @property
    def is_learnt(self) -> Bools:
        is_enough = np.maximum(self.observed, self.expected) >= FEWEST_FOR_RESULT
        return np.isnan(self.given) & is_enough & (self.observed.sum() >= FEWEST_FAILURES)

    @property
    def factor(self) -> Floats:
        return self._or_given(self.observed + _PRIOR)

    @property
    def interval(self) -> Floats:
        """By (low or high, result): 90 % of the gamma posterior. NaN unless learnt."""
        bounds = gammaincinv(self.observed + _PRIOR, _TAILS) / (self.expected + _PRIOR)
        return np.where(self.is_learnt, bounds, np.nan)

    def draw(self, random: np.random.Generator) -> Floats:
        """The factors, with those learnt drawn within their error."""
        return self._or_given(random.gamma(self.observed + _PRIOR))

    def _or_given(self, failures: Floats) -> Floats:
        learnt = failures / (self.expected + _PRIOR)
        return np.where(self.is_learnt, learnt, np.nan_to_num(self.given, nan=1.0))


def result_factors(
    model: FailureModel, history: History, surveys: SurveyLog, *, is_fitted: bool
) -> ResultFactors:
    """Each year of the records is forecast from the failures before it. A factor is the failures
    that came after a result, over those forecasts. So it holds only what a survey tells beyond the
    pipe's own record, which the model has counted already.

    A model that `is_fitted` to these records is first brought to each year's real total, so that
    hard winters after a survey are not blamed on its result.
    """
    results = len(surveys.given)
    observed, expected = np.zeros((2, results))
    can_learn = np.isnan(surveys.given).any() and len(history.failure_pipe)
    for first, end in record_years(history) if can_learn else ():
        watched = (history.watched_from < first) & (history.watched_to > first)
        known = surveys.before(first).only(watched).latest()
        known = known.take(np.bincount(known.pipe)[known.pipe] == 1)  # its readings agree
        if not len(known):
            continue
        then = history.only(watched)
        seen = then.failures_between(first, end)
        due = first_year(model.process(then.before(first), first))
        due = due * then.years_watched_between(first, end) / years_between(first, end)
        if is_fitted:
            due *= (seen.sum() + _LEVEL_PRIOR) / (due.sum() + _LEVEL_PRIOR)
        observed += np.bincount(known.result, seen[known.pipe], results)
        expected += np.bincount(known.result, due[known.pipe], results)
    return ResultFactors(surveys.given, observed, expected)
