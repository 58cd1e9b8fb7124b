"""Bertin's reliabilities and Werey's non-satisfaction index (Werey 2000, chapter 5)."""

import numpy as np

from hydraulics.network import Floats

_HOURS_A_YEAR = 8766


def failed_alone(failures_per_year: Floats, outage_hours: float) -> Floats:
    """The probability that each pipe is the one shut, given that at most one is (eq. 5.1, 5.2).

    A pipe's odds of being shut are its repair time over its time between failures. Bertin's
    reliabilities (eq. 5.5, 5.6) are the intact service less the losses weighted by this.
    """
    odds = failures_per_year * outage_hours / _HOURS_A_YEAR
    return odds / (1 + odds.sum())


def log_non_satisfaction(probability: Floats, share: Floats) -> Floats:
    """ln f, where f_j = p_j · Π_{k≠j} (1 − p_k) · share_j: pipe j fails, and no other (eq. 5.7).

    On a city f itself underflows, so rank by this. It is minus infinity where f is 0.
    """
    certain = probability >= 1
    holds = np.log1p(-np.where(certain, 0, probability))
    others_hold = np.where(certain.sum() > certain, -np.inf, holds.sum() - holds)
    with np.errstate(divide="ignore"):
        return np.log(probability) + others_hold + np.log(share)
