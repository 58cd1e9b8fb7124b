"""Fitting the blend: its cohorts, the lessons of its past forecasts, and today's level."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from survival.arrays import Floats, log_total, years_between
from survival.errors import FitError
from survival.message import marked
from survival.models.blend.calibration_fit import (
    NAMES,
    CalibrationFit,
    calibration_of,
    evidence_weights,
)
from survival.models.blend.cohorts import CohortFit, CohortForm
from survival.models.blend.model import REACH, Blend
from survival.models.blend.past_forecasts import past_forecasts
from survival.models.level import Level, fit_level, record_years
from survival.models.leyp import Leyp
from survival.models.model import Fit
from survival.records.history import History
from survival.records.terms import Term
from survival.statistics.likelihood import Maximum

FEWEST_FAILURES, FEWEST_YEARS = 100, 4
LEYP_SHARE = 0.25
"""Past forecasts are scored on the pipes that stayed in the ground, so they teach too little of a
long record: the pipes that went on failing were dug up. LEYP errs the other way, and their mean
does better than either. The share was chosen on Kitchener's records up to 2016.
"""


def fit_blend(history: History, covariates: Sequence[Term], leyp_fit: Fit) -> Fit:
    """`leyp_fit` is LEYP's on the same history. Nothing is drawn at random."""
    leyp, history = leyp_fit.model, history.only(history.watched)
    assert isinstance(leyp, Leyp)
    if len(history.failure_pipe) < FEWEST_FAILURES or len(record_years(history)) < FEWEST_YEARS:
        raise FitError(
            marked(
                "it takes {fewest} failures and {years} years of records",
                fewest=FEWEST_FAILURES,
                years=FEWEST_YEARS,
            )
        )
    cohorts = CohortFit.of(history, covariates, leyp.shape)
    past, (first, last) = past_forecasts(history, cohorts, leyp), history.watched_ages
    usual = float(np.log(len(history.failure_pipe) / ((last - first) @ history.kilometres)))
    lessons = CalibrationFit.of(past, usual)
    miss = lessons.miss_at_top(past)
    lessons = lessons.allowing_for(miss)
    fitted = _Fitted(history, leyp, _fit_level(history, leyp), cohorts.form, cohorts.peak, lessons)

    weights = lessons.weights
    unknown = np.flatnonzero(~past.evidence.around.any(axis=1))
    tables = (  # untranslated: parameters' names
        leyp_fit.parameters,
        weights.table("blend", NAMES, weights.parameters, np.eye(len(NAMES))).drop(unknown),
        miss.table("blend", ["log miss at the top"], miss.parameters, np.eye(1)),
    )
    return replace(
        leyp_fit,
        model=fitted.model(cohorts.peak.parameters, weights.parameters, lessons.curve.parameters),
        parameters=pd.concat(tables, ignore_index=True),
        log_likelihood=np.nan,
        redraw=fitted.draw,
    )


@dataclass(frozen=True)
class _Fitted:
    history: History
    leyp: Leyp
    level: Level
    form: CohortForm
    cohorts: Maximum
    lessons: CalibrationFit

    def model(self, cohorts: Floats, weights: Floats, curve: Floats) -> Blend:
        learnt = *evidence_weights(weights), calibration_of(curve, self.lessons.usual)
        blend = Blend(self.leyp, self.form.model(cohorts), *learnt, self.level)
        blend = blend.with_totals_of_leyp(self.history, self.level.day)
        return replace(blend, leyp_share=LEYP_SHARE)

    def draw(self, random: np.random.Generator) -> Blend:
        peaks = self.cohorts, self.lessons.weights, self.lessons.curve
        return self.model(*(peak.draw(random) for peak in peaks))


def _fit_level(history: History, leyp: Leyp) -> Level:
    """Each year's failures, beside those that LEYP in hindsight would spread over it."""
    years, end = record_years(history), history.span[1]
    trend, (first, last) = leyp.trend(history, end), history.watched_ages
    expected = [
        np.exp(
            trend.log_between(*(years_between(history.laid, day).clip(first, last) for day in year))
        ).sum()
        for year in years
    ]
    observed = [history.failures_between(*year).sum() for year in years]
    ahead = log_total(trend.log_expected(REACH)[:, history.watched_to >= end])
    fit = fit_level(np.array(observed), np.array(expected), (ahead[-1] - ahead[0]) / (REACH - 1))
    return Level(end, fit.log_factor, fit.drift)
