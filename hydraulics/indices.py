"""Werey's non-satisfaction index (Werey 2000, eq. 5.7)."""

import numpy as np

from hydraulics.network import Floats


def unserved_share(demanded: Floats, delivered: Floats, weights: Floats) -> Floats:
    """1 − Σ w·v / Σ w·V for each closure. `delivered` is by (closure, node)."""
    return 1 - delivered @ weights / (demanded @ weights)


def log_non_satisfaction(probability: Floats, share: Floats) -> Floats:
    """ln f, where f_j = p_j · Π_{k≠j} (1 − p_k) · share_j: pipe j fails, and no other does.

    On a city f itself underflows, so rank by this. It is minus infinity where f is 0.
    """
    certain = probability >= 1
    holds = np.log1p(-np.where(certain, 0, probability))
    others_hold = np.where(certain.sum() > certain, -np.inf, holds.sum() - holds)
    with np.errstate(divide="ignore"):
        return np.log(probability) + others_hold + np.log(share)
