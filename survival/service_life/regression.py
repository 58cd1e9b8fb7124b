"""Weibull service life with covariates (Large and Tomasian, eq. 31-33), by count."""

from dataclasses import dataclass

import numpy as np

from survival.arrays import Floats
from survival.records.design import Design
from survival.service_life.lives import Lives
from survival.statistics.likelihood import maximise

_UNIT = 100.0  # years: keeps the shape and the intercept nearly independent


@dataclass(frozen=True)
class WeibullRegression:
    """S = exp(−t^shape·exp(intercept + Σ effect·z)).

    `estimates` and `standard_errors` hold the shape, the intercept, then the design's terms.
    """

    estimates: Floats
    standard_errors: Floats


def fit_weibull_regression(lives: Lives, design: Design) -> WeibullRegression:
    """A removal at the age t fell between t − ½ and t + ½. Raises `FitError`.

    `edges` is (3, pipes): the ages at entry, when last seen in service, and at the year's end. With
    H the cumulative hazard, a pipe adds H₀ − H₁, and ln(1 − exp(H₁ − H₂)) if it was removed.
    """
    removed, matrix = lives.removed, design.matrix
    edges = np.array([lives.first - 0.5, lives.last + 0.5 - removed, lives.last + 0.5])
    edges = edges.clip(0) / _UNIT
    log_edges = np.log(np.where(edges > 0, edges, 1))

    def likelihood(at: Floats) -> tuple[float, Floats]:
        shape = np.exp(at[0])
        hazard = edges**shape * np.exp(matrix @ at[1:])
        lived, final = np.diff(hazard, axis=0)
        lived_slope, final_slope = np.diff(hazard * log_edges * shape, axis=0)
        odds = np.zeros(len(final))
        odds[removed] = 1 / np.expm1(final[removed])
        prior, prior_slope, _ = design.prior(at[1:])
        value = np.log(-np.expm1(-final[removed])).sum() - lived.sum() + prior
        by_effect = (odds * final - lived) @ matrix + prior_slope
        return float(value), np.r_[np.sum(odds * final_slope - lived_slope), by_effect]

    start = np.zeros(1 + matrix.shape[1])
    start[1] = np.log(removed.sum() / (edges[2] - edges[0]).sum())
    peak = maximise(likelihood, start)
    shape = np.exp(peak.parameters[0])
    jacobian = np.zeros((len(start), len(start)))
    jacobian[:2, 0], jacobian[1:, 1:] = (shape, -shape * np.log(_UNIT)), design.to_effects
    estimates = np.r_[shape, design.to_effects @ peak.parameters[1:]]
    estimates[1] -= shape * np.log(_UNIT)
    return WeibullRegression(estimates, np.sqrt(np.diag(jacobian @ peak.covariance @ jacobian.T)))
