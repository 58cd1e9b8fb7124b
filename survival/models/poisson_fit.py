"""Fitting NHPP and Shamir and Howard's model: one likelihood, with two laws of ageing."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import exprel

from survival.arrays import Floats
from survival.errors import FitError
from survival.message import marked
from survival.models.model import Fit, require_failures
from survival.models.poisson import Nhpp, ShamirHoward
from survival.models.redraw import Redraw
from survival.records.design import Design, build_design
from survival.records.history import History
from survival.records.terms import Effects, Term
from survival.statistics.likelihood import Maximum, maximise_by_row, rate_and_slope

_AGE_UNIT = 50.0  # years; keeps ageing and the intercept from trading off during the search

_Exposure = Callable[[float], tuple[Floats, Floats]]
"""From θ to each pipe's integral of exp(θ·x(age)) over its records, and the slope of that in θ."""


def fit_nhpp(history: History, covariates: Sequence[Term]) -> Fit:
    failures, history = require_failures(history), history.only(history.watched)
    first, last = (np.log(np.maximum(age / _AGE_UNIT, 1e-300)) for age in history.watched_ages)

    def exposure(shape: float) -> tuple[Floats, Floats]:
        young, old = np.exp(shape * first), np.exp(shape * last)
        total = (old - young) / shape if shape > 0 else np.full(len(old), np.inf)
        return total, (old * last - young * first - total) / shape

    log_ages = np.log(history.failure_age / _AGE_UNIT).sum()
    design, peak, jacobian = _maximise(history, covariates, exposure, log_ages)
    redraw = Redraw(peak, jacobian.copy(), design.terms, _nhpp)
    shape, intercept, *effects = jacobian @ peak.parameters
    rate, slope = rate_and_slope(
        shape, intercept - np.log(shape), jacobian[0], jacobian[1] - jacobian[0] / shape
    )
    rate, jacobian[1] = rate / _AGE_UNIT, slope / _AGE_UNIT
    names = ["shape", "rate", *(term.name for term in design.terms)]
    return Fit(
        redraw.at(peak.parameters),
        peak.table("all", names, np.r_[shape, rate, effects], jacobian),
        peak.log_likelihood - log_ages - failures * np.log(_AGE_UNIT),
        design.notes,
        redraw,
    )


def fit_shamir_howard(history: History, covariates: Sequence[Term]) -> Fit:
    """Failures are in proportion to length, which is therefore no covariate."""
    require_failures(history)
    history = history.only(history.watched)
    first, last = (age / _AGE_UNIT for age in history.watched_ages)
    span, km_years = last - first, history.kilometres * (last - first) * _AGE_UNIT

    def exposure(growth: float) -> tuple[Floats, Floats]:
        total, rise = km_years * np.exp(growth * first) * exprel(growth * span), growth * span
        steep = np.where(np.abs(rise) > 1e-4, rise, 1.0)
        mean = np.where(np.abs(rise) > 1e-4, -1 / np.expm1(-steep) - 1 / steep, 0.5 + rise / 12)
        return total, total * (first + span * mean)

    others = [term for term in covariates if term.column != "length"]
    ages = history.failure_age.sum() / _AGE_UNIT
    design, peak, jacobian = _maximise(history, others, exposure, ages)
    jacobian[0] /= _AGE_UNIT
    redraw = Redraw(peak, jacobian.copy(), design.terms, _shamir_howard)
    growth, intercept, *effects = jacobian @ peak.parameters
    if abs(intercept) > 300:
        raise FitError(
            marked("the rate is out of range: subtract a typical value from large covariates")
        )
    rate = np.exp(intercept)
    jacobian[1] *= rate
    names = ["growth", "rate", *(term.name for term in design.terms)]
    return Fit(
        redraw.at(peak.parameters),
        peak.table("all", names, np.r_[growth, rate, effects], jacobian),
        peak.log_likelihood + float(history.logged @ np.log(history.kilometres)),
        design.notes,
        redraw,
    )


def _nhpp(own: Floats, effects: Effects) -> Nhpp:
    shape = abs(own[0])  # a draw may stray below 0
    return Nhpp(shape, np.exp((own[1] - np.log(shape)) / shape) / _AGE_UNIT, effects)


def _shamir_howard(own: Floats, effects: Effects) -> ShamirHoward:
    return ShamirHoward(own[0], np.exp(own[1]), effects)


def _maximise(
    history: History, covariates: Sequence[Term], exposure: _Exposure, at_failures: float
) -> tuple[Design, Maximum, Floats]:
    """ln L = θ·Σ x(age at each failure) + Σ [m·βz − exp(βz)·exposure(θ)].

    With the linear map from the parameters to θ, the intercept and the effects.
    """
    counts = history.logged.astype(float)
    design = build_design(covariates, history.attributes, counts)

    def likelihood(own: Floats, linear: Floats) -> tuple[float, Floats, Floats]:
        risk, (total, slope) = np.exp(linear), exposure(own[0])
        value = own[0] * at_failures + counts @ linear - risk @ total
        return value, np.array([at_failures - risk @ slope]), counts - risk * total

    level = np.log(counts.sum() / exposure(1.0)[0].sum())
    peak = maximise_by_row(likelihood, design, np.r_[1.0, level, np.zeros(len(design.terms))])
    jacobian = np.eye(len(peak.parameters))
    jacobian[1:, 1:] = design.to_effects
    return design, peak, jacobian
