"""Fitting LEYP to records that may begin long after laying."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from survival.arrays import Floats, Ints
from survival.models.leyp import Leyp, log_exposure
from survival.models.model import Fit, require_failures
from survival.models.redraw import Redraw
from survival.records.design import build_design
from survival.records.history import History
from survival.records.terms import Effects, Term
from survival.statistics.likelihood import maximise_by_row, rate_and_slope

_AGE_UNIT = 50.0  # years; keeps the shape and the intercept from trading off during the search
_ALPHA_SPREAD = 2.0  # of a weak normal prior on ln α, which short records would drive to −∞


def fit_leyp(history: History, covariates: Sequence[Term]) -> Fit:
    failures = require_failures(history)
    watched = np.flatnonzero(history.watched)
    pipe = np.searchsorted(watched, history.failure_pipe)
    counts = np.bincount(pipe, minlength=len(watched)).astype(float)
    design = build_design(covariates, history.attributes.iloc[watched], counts)
    first, last = (age[watched] / _AGE_UNIT for age in history.watched_ages)
    likelihood = _Likelihood(
        counts=counts,
        log_first=np.log(np.maximum(first, 1e-300)),
        log_last=np.log(last),
        failure_pipe=pipe,
        failure_rank=history.failure_rank,
        log_failure_age=np.log(history.failure_age / _AGE_UNIT),
    )
    level = np.log(failures / np.sum(last - first))
    peak = maximise_by_row(likelihood, design, np.r_[-1.0, 0.0, level, np.zeros(len(design.terms))])

    alpha, shape = np.exp(peak.parameters[:2])
    intercept, *effects = design.to_effects @ peak.parameters[2:]
    jacobian = np.diag(np.r_[alpha, shape, np.ones(len(effects) + 1)])
    jacobian[2:, 2:] = design.to_effects
    redraw = Redraw(peak, block_diag(1, 1, design.to_effects), design.terms, _leyp)
    rate, slope = rate_and_slope(shape, intercept, jacobian[1], jacobian[2])
    rate, jacobian[2] = rate / _AGE_UNIT, slope / _AGE_UNIT
    names = ["alpha", "shape", "rate", *(term.name for term in design.terms)]
    return Fit(
        redraw.at(peak.parameters),
        peak.table("all", names, np.r_[alpha, shape, rate, effects], jacobian),
        peak.log_likelihood - failures * np.log(_AGE_UNIT),
        design.notes,
        redraw,
    )


def _leyp(own: Floats, effects: Effects) -> Leyp:
    alpha, shape = np.exp(own[:2])
    return Leyp(alpha, shape, np.exp(own[2] / shape) / _AGE_UNIT, effects)


@dataclass(frozen=True)
class _Likelihood:
    """ln L = Σ ln(1 + kα) − (1/α + m)·ln D + Σ [ln λ(t) + αΛ(t)], over each pipe's m failures.

    Its own parameters are ln α and ln shape.
    """

    counts: Floats
    log_first: Floats
    log_last: Floats
    failure_pipe: Ints
    failure_rank: Ints
    log_failure_age: Floats

    def __call__(self, at: Floats, linear: Floats) -> tuple[float, Floats, Floats]:
        alpha, shape = np.exp(at)
        first = np.exp(at[0] + linear + shape * self.log_first)
        last = np.exp(at[0] + linear + shape * self.log_last)
        at_failure = np.exp(at[0] + linear[self.failure_pipe] + shape * self.log_failure_age)
        log_d = log_exposure(first, last)
        size = 1 / alpha + self.counts
        boost = alpha * self.failure_rank
        value = (
            np.sum(np.log1p(boost) + at[1] + (shape - 1) * self.log_failure_age + at_failure)
            + self.counts @ linear
            - size @ log_d
            - (at[0] / _ALPHA_SPREAD) ** 2 / 2
        )

        pull_first = size * first * np.exp(first - log_d)
        pull_last = size * last * np.exp(last - log_d)
        through_mu = np.bincount(self.failure_pipe, at_failure, len(size)) + pull_first - pull_last
        by_alpha = np.sum(boost / (1 + boost)) + log_d.sum() / alpha + through_mu.sum()
        by_shape = len(boost) + shape * (
            (1 + at_failure) @ self.log_failure_age
            + pull_first @ self.log_first
            - pull_last @ self.log_last
        )
        return value, np.r_[by_alpha - at[0] / _ALPHA_SPREAD**2, by_shape], self.counts + through_mu
