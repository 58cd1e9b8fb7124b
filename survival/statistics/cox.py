"""Cox regression with strata and delayed entry, and a test of its proportional hazards."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from survival.arrays import Bools, Floats, Ints
from survival.errors import FitError
from survival.message import marked

_LARGEST_STANDARD_ERROR = 100.0  # per standard deviation: beyond this, nothing was learnt


@dataclass(frozen=True)
class CoxFit:
    """One effect per covariate: the hazard is a stratum's own baseline times exp(βz).

    `residuals` are Schoenfeld's, by (event, covariate), and `event_times` their durations.
    """

    estimates: Floats
    covariance: Floats
    log_likelihood: float
    residuals: Floats
    event_times: Floats

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def p_values(self) -> Floats:
        """Wald's test that each effect is zero."""
        return np.asarray(chdtrc(1, (self.estimates / self.standard_errors) ** 2))

    @property
    def proportional_hazards_p(self) -> Floats:
        """Grambsch and Therneau's test, on ranked times. A small value says the effect drifts."""
        time = pd.Series(self.event_times).rank().to_numpy(copy=True)
        time -= time.mean()
        if not time.any():
            return np.ones(len(self.estimates))
        drift = (time @ self.residuals @ self.covariance) ** 2
        return np.asarray(chdtrc(1, len(time) * drift / (np.diag(self.covariance) * (time @ time))))


def fit_cox(
    durations: Floats,
    events: Bools,
    covariates: Floats,
    entry: Floats | None = None,
    strata: Ints | None = None,
) -> CoxFit:
    """Row i is at risk for entry[i] ≤ t ≤ durations[i]. Ties are Breslow's.

    `covariates` is by (row, covariate), with no column of ones. Raises `FitError` where the rows
    do not determine every effect.
    """
    from statsmodels.duration.hazard_regression import PHReg

    durations, events = np.asarray(durations, dtype=float), np.asarray(events, dtype=bool)
    entry = np.zeros(len(durations)) if entry is None else np.asarray(entry, dtype=float)
    strata = np.zeros(len(durations), dtype=np.int64) if strata is None else np.asarray(strata)
    if not events.any() or not covariates.shape[1]:
        raise FitError(marked("a Cox regression takes an event and a covariate"))
    scale = covariates.std(axis=0)
    if not (scale > 0).all():
        raise FitError(marked("a covariate is the same on every row"))
    scaled = (covariates - covariates.mean(axis=0)) / scale
    model = PHReg(durations, scaled, events.astype(float), entry, strata)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        estimates, covariance, value = _maximise(model, len(scale))
    residuals = _schoenfeld(durations, events, scaled, entry, strata, estimates)
    return CoxFit(
        estimates / scale,
        covariance / np.outer(scale, scale),
        value,
        residuals * scale,
        durations[events],
    )


def _maximise(model: Any, size: int) -> tuple[Floats, Floats, float]:
    """Newton's steps, halved where they overshoot, as the library's own are not."""
    at = np.zeros(size)
    value = model.loglike(at)
    for _ in range(40):
        slope, information = model.score(at), -model.hessian(at)
        if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] < (
            _LARGEST_STANDARD_ERROR**-2
        ):
            break
        covariance = np.linalg.inv(information)
        step = covariance @ slope
        if slope @ step < 1e-9:
            return at + step, covariance, float(value)
        for _ in range(30):
            if (reached := model.loglike(at + step)) >= value - 1e-9:
                break
            step /= 2
        at, value = at + step, reached
    raise FitError(marked("the fit did not converge: the records do not determine every effect"))


def _schoenfeld(
    durations: Floats, events: Bools, covariates: Floats, entry: Floats, strata: Ints, at: Floats
) -> Floats:
    """Each event's covariates less their mean over those at risk, by running sums."""
    weighted = np.exp(covariates @ at)[:, None] * np.c_[np.ones(len(events)), covariates]
    residuals = np.zeros_like(covariates)
    for stratum in np.unique(strata[events]):
        rows = strata == stratum
        times = durations[rows & events]
        at_risk = _sum_from(durations[rows], weighted[rows], times)
        at_risk -= _sum_from(entry[rows], weighted[rows], np.nextafter(times, np.inf))
        residuals[rows & events] = covariates[rows & events] - at_risk[:, 1:] / at_risk[:, :1]
    return residuals[events]


def _sum_from(keys: Floats, values: Floats, limits: Floats) -> Floats:
    """For each limit, the sum of the rows of `values` whose key is at least that."""
    order = np.argsort(keys, kind="stable")
    tails = np.cumsum(values[order][::-1], axis=0)[::-1]
    return np.vstack([tails, np.zeros(values.shape[1])])[np.searchsorted(keys[order], limits)]
