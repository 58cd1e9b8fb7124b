"""Values as places along a network's length. NaN is a value that is not known."""

from collections.abc import Sequence

import numpy as np

from optim.arrays import Floats


def _levels(values: Floats, length: Floats) -> tuple[Floats, Floats]:
    """The distinct values, rising, and the share of the known length that is below each."""
    known = ~np.isnan(values)
    levels, level = np.unique(values[known], return_inverse=True)
    metres = np.bincount(level, length[known])
    return levels, (np.cumsum(metres) - metres) / metres.sum()


def limits_for(values: Floats, length: Floats, shares: Sequence[float]) -> Floats:
    """For each share, the least value that no more than that share of the length reaches.

    Equal values stay together: where the highest alone covers more, it is the limit.
    """
    levels, below = _levels(values, length)
    first = np.searchsorted(below, 1 - np.asarray(shares) - 1e-9)
    return levels[first.clip(max=len(levels) - 1)]


def share_below(values: Floats, length: Floats) -> Floats:
    """By pipe, the share of the known length that has a lower value."""
    levels, below = _levels(values, length)
    return np.r_[below, np.nan][np.searchsorted(levels, values)]
