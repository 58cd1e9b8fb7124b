"""The bound on forecasts that would otherwise grow far beyond any record."""

import numpy as np

from survival.arrays import Floats
from survival.records.history import History

CEILING_PER_KM = 5.0
_SHORTEST_KM = 0.1


def ceiling_of(history: History, per_km: float) -> Floats:
    """Failures a year, counting a pipe as 100 m long at least."""
    return per_km * np.maximum(history.kilometres, _SHORTEST_KM)


def bounded(log_expected: Floats, ceiling: Floats) -> Floats:
    """Failures by (year, pipe) stop growing at the ceiling. A pipe already above it stays level."""
    return np.exp(np.minimum(log_expected, np.maximum(np.log(ceiling), log_expected[0])))
