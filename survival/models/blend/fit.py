"""Fitting the blend: replay the records a year at a time, and learn what foretold the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from survival.arrays import Floats, Ints, years_between
from survival.models.blend.cohorts import fit_cohorts
from survival.models.blend.model import Blend, Correction
from survival.models.blend.signals import NAMES, RATES, Signals
from survival.models.level import Level, fit_level, record_years
from survival.models.leyp import Leyp
from survival.models.model import Fit, FitError
from survival.records.history import History
from survival.records.terms import Term
from survival.statistics.boosting import fit_trees
from survival.statistics.ridge import FLAT, fit_ridge

FEWEST_FAILURES, FEWEST_YEARS = 100, 4
_AHEAD = 3  # years that each replayed forecast covers
_SAMPLE = 30_000  # quiet pipe-years to keep, about
_MOST_FAILED = 500  # a year; a larger network is sampled down to this
_WEIGHT_SPREAD = 0.4
_COHORT, _LEYP = RATES.index("cohort"), RATES.index("leyp")
_HALFWAY = -0.5  # the prior weight of LEYP's rate over the cohorts': their geometric mean
_TRUST = 0.75  # the share of the correction that is applied; LEYP alone has the rest


@dataclass(frozen=True)
class _Replay:
    """Rows of (pipe, day): its signals then, and the failures seen and expected soon after."""

    signals: Floats
    seen: Floats
    expected: Floats
    day: Ints


def fit_blend(history: History, covariates: Sequence[Term], leyp_fit: Fit, seed: int = 0) -> Fit:
    """`leyp_fit` is LEYP's on the same history. `seed` picks the sample of quiet pipe-years."""
    leyp, history = leyp_fit.model, history.only(history.watched)
    assert isinstance(leyp, Leyp)
    if len(history.failure_pipe) < FEWEST_FAILURES or len(record_years(history)) < FEWEST_YEARS:
        raise FitError(f"it takes {FEWEST_FAILURES} failures and {FEWEST_YEARS} years of records")
    cohorts = fit_cohorts(history, covariates, leyp.shape)
    signals = Signals.of(history.attributes, leyp, cohorts)
    correction, errors = _fit_correction(_replay(history, signals, np.random.default_rng(seed)))

    end = history.span[1]
    today = signals.on(history, end)[history.watched_to == end]
    plain = np.exp(today[:, _COHORT] + today[:, _LEYP])
    same_total = np.log(plain.sum() / (plain @ np.exp(correction.of(today))))
    level = _fit_level(history, leyp)
    weights = pd.DataFrame(
        {
            "stratum": "blend",
            "name": [f"weight of {name}" for name in RATES],
            "estimate": list(correction.weights.values()),
            "standard_error": errors,
        }
    )
    return replace(
        leyp_fit,
        model=Blend(leyp, cohorts, replace(correction, intercept=float(same_total)), level),
        parameters=pd.concat(
            [leyp_fit.parameters, weights[today[:, : len(RATES)].any(axis=0)]], ignore_index=True
        ),
        log_likelihood=np.nan,
    )


def _replay(history: History, signals: Signals, random: np.random.Generator) -> _Replay:
    """The rows with a failure, and a weighted sample of the others that favours risky ones."""
    years = record_years(history)
    parts: list[tuple[np.ndarray, ...]] = []
    for index, (day, _) in enumerate(years[1:], start=1):
        until = years[min(index + _AHEAD, len(years)) - 1][1]
        known = signals.on(history.before(day), day)
        exposure = history.years_watched_between(day, until) * (history.watched_from <= day)
        seen = history.failures_between(day, until) * (exposure > 0)
        expected = exposure * np.exp(known[:, _COHORT] + (1 + _HALFWAY) * known[:, _LEYP])
        if not seen.any():
            continue
        failed = np.count_nonzero(seen)
        share, quota = min(_MOST_FAILED / failed, 1), max(_SAMPLE / len(years), 4 * failed)
        chance = np.where(seen > 0, 1, quota * np.sqrt(expected) / np.sqrt(expected).sum())
        kept = random.random(len(history)) < share * chance.clip(max=1)
        expected = expected[kept] / chance[kept].clip(max=1)
        expected *= seen[kept].sum() / expected.sum()
        parts.append((known[kept], seen[kept], expected, np.full(kept.sum(), len(parts))))
    if not parts:
        raise FitError("no failure follows the first year of the records")
    known, seen, expected, days = map(np.concatenate, zip(*parts, strict=True))
    return _Replay(known, seen / _AHEAD, expected / _AHEAD, days)  # each failure is seen thrice


def _fit_correction(replay: _Replay) -> tuple[Correction, Floats]:
    """With the weights' standard errors. Each day has its own level, which absorbs the weather."""
    count, days = len(RATES), replay.day.max() + 1
    rates = replay.signals[:, :count]
    centred = rates - np.average(rates, axis=0, weights=replay.expected)
    matrix = np.hstack([centred, np.eye(days)[replay.day]])
    spread = np.r_[np.full(count, _WEIGHT_SPREAD), np.full(days, FLAT)]
    peak = fit_ridge(matrix, replay.seen, replay.expected, spread)
    expected = replay.expected * np.exp(matrix @ peak.parameters)
    weights = peak.parameters[:count] + _HALFWAY * (np.arange(count) == _LEYP)
    trees = fit_trees(NAMES, replay.signals, replay.seen, expected)
    trees = tuple(replace(t, leaves=tuple(_TRUST * leaf for leaf in t.leaves)) for t in trees)
    correction = Correction(0.0, dict(zip(RATES, (_TRUST * weights).tolist(), strict=True)), trees)
    return correction, _TRUST * np.sqrt(np.diag(peak.covariance))[:count]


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
    return fit_level(end, np.array(observed), np.array(expected))
