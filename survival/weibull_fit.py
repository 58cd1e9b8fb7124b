"""Fitting the Weibull model, one stratum of past failures at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from survival.arrays import DAYS_PER_YEAR, Bools, Floats, Ints, calendar_year, years_between
from survival.design import Design, build_design
from survival.history import History
from survival.likelihood import Maximum, maximise
from survival.model import Fit, FitError
from survival.terms import Term
from survival.weibull import AGE, FAILURES, Stratum, Weibull

STRATA = (0, 1, 4)
FEWEST_FAILURES = 10
_FEWEST_IN_STRATUM = 30


@dataclass(frozen=True)
class Intervals:
    """Spells from a clock's start to the next failure (`failed`) or to the end of the records."""

    pipe: Ints
    years: Floats
    failed: Bools
    past_failures: Ints
    covariates: pd.DataFrame


def intervals(history: History) -> Intervals:
    """Cut each pipe's records at its failures. A spell within one day counts as half a day."""
    logged = np.bincount(history.failure_pipe, minlength=len(history))
    pipe = np.repeat(np.arange(len(history)), logged + 1)
    rank = np.arange(len(pipe)) - np.searchsorted(pipe, pipe)
    failed = rank < logged[pipe]
    begins, ends = history.watched_from[pipe], history.watched_to[pipe]
    begins[rank > 0] = ends[failed] = history.failure_date

    kept = failed | (ends > begins)
    pipe, rank, begins = pipe[kept], rank[kept], begins[kept]
    age = calendar_year(begins) - calendar_year(history.laid[pipe])
    covariates = history.attributes.iloc[pipe].assign(**{AGE: age, FAILURES: rank})
    years = np.maximum(years_between(begins, ends[kept]), 0.5 / DAYS_PER_YEAR)
    return Intervals(pipe, years, failed[kept], rank, covariates.reset_index(drop=True))


def fit_weibull(
    history: History, covariates: Sequence[Term], strata: Sequence[int] = STRATA
) -> Fit:
    """`strata` holds each stratum's least number of past failures; thin ones are merged."""
    spells = intervals(history)
    if spells.failed.sum() < FEWEST_FAILURES:
        raise FitError(f"{spells.failed.sum()} failures are too few: it takes {FEWEST_FAILURES}")
    starts = _supported(strata, spells.past_failures[spells.failed])
    notes = []
    if len(starts) < len(strata):
        notes.append(f"Too few repeat failures for every stratum: they start at {starts}.")

    fitted, tables, log_likelihood = [], [], 0.0
    for first, beyond in zip(starts, [*starts[1:], np.inf], strict=True):
        label = f"{first}+" if beyond == np.inf else f"{first}-{beyond - 1}".replace("0-0", "0")
        rows = (spells.past_failures >= first) & (spells.past_failures < beyond)
        failed = spells.failed[rows].astype(float)
        design = build_design(covariates, spells.covariates[rows], failed)
        try:
            peak = maximise_weibull(spells.years[rows], failed, design)
        except FitError as error:
            raise FitError(f"for {label} past failures, {error}") from error
        table = _parameters(label, peak, design)
        shape, rate, *effects = table["estimate"]
        fitted.append(Stratum(first, shape, rate, dict(zip(design.terms, effects, strict=True))))
        tables.append(table)
        log_likelihood += peak.log_likelihood
        notes += [f"With {label} past failures: {note}" for note in design.notes]
    parameters = pd.concat(tables, ignore_index=True)
    return Fit(Weibull(tuple(fitted)), parameters, log_likelihood, tuple(notes))


def maximise_weibull(years: Floats, failed: Floats, design: Design) -> Maximum:
    """The parameters are the shape, then the design's coefficients. In them, ln L is concave."""
    log_years = np.log(years)
    columns = np.column_stack([log_years, design.matrix])
    count, observed = failed.sum(), failed @ columns

    def likelihood(at: Floats) -> tuple[float, Floats]:
        hazard = np.exp(columns @ at)
        prior, slope, _ = design.prior(at[1:])
        value = count * np.log(at[0]) + observed @ at - observed[0] - hazard.sum() + prior
        return value, observed - hazard @ columns + np.r_[count / at[0], slope]

    def hessian(at: Floats) -> Floats:
        own = np.diag(np.r_[-count / at[0] ** 2, design.prior(at[1:])[2]])
        return own - (columns.T * np.exp(columns @ at)) @ columns

    start = np.r_[1.0, np.log(count / years.sum()), np.zeros(len(design.terms))]
    return maximise(likelihood, start, hessian)


def _supported(strata: Sequence[int], failure_ranks: Ints) -> list[int]:
    """Keep a boundary only where enough failures fall on both sides of it."""
    starts = [0]
    for first in sorted(set(strata) - {0}):
        below = np.sum((failure_ranks >= starts[-1]) & (failure_ranks < first))
        if min(below, np.sum(failure_ranks >= first)) >= _FEWEST_IN_STRATUM:
            starts.append(first)
    return starts


def _parameters(label: str, peak: Maximum, design: Design) -> pd.DataFrame:
    jacobian = np.eye(len(peak.parameters))
    jacobian[1:, 1:] = design.to_effects
    shape, intercept, *effects = jacobian @ peak.parameters
    rate, jacobian[1] = rate_and_slope(shape, intercept, jacobian[0], jacobian[1])
    names = ["shape", "rate", *(term.name for term in design.terms)]
    return peak.table(label, names, np.r_[shape, rate, effects], jacobian)


def rate_and_slope(
    shape: float, intercept: float, shape_slope: Floats, intercept_slope: Floats
) -> tuple[float, Floats]:
    """The rate for which rate^shape = exp(intercept), and its gradient from theirs."""
    if abs(intercept / shape) > 300:
        raise FitError("the rate is out of range: subtract a typical value from large covariates")
    rate = np.exp(intercept / shape)
    return rate, rate / shape * (intercept_slope - intercept / shape * shape_slope)
