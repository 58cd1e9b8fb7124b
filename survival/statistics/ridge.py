"""Poisson regression with a normal prior on each coefficient, so that thin data stay tame."""

import numpy as np

from survival.arrays import Floats, Ints
from survival.errors import FitError
from survival.message import marked
from survival.statistics.blocks import Blocks
from survival.statistics.likelihood import Maximum

FLAT = 10.0
"""The spread of a prior that says next to nothing."""


def fit_ridge(
    matrix: Floats | Blocks,
    counts: Floats | Ints,
    exposure: Floats,
    spread: Floats,
    weight: Floats | float = 1.0,
    start: Floats | None = None,
) -> Maximum:
    """Counts have the mean exposure·exp(matrix·β), and each β the prior N(0, spread²).

    The log-posterior is strictly concave, so halved Newton steps reach its peak.
    """
    blocks = matrix if isinstance(matrix, Blocks) else Blocks.of(matrix)
    precision, observed, exposure = spread**-2.0, blocks.summed(weight * counts), weight * exposure

    def posterior(at: Floats) -> tuple[float, Floats]:
        with np.errstate(over="ignore", invalid="ignore"):
            mean = exposure * np.exp(blocks.times(at))
            return float(observed @ at - mean.sum() - precision @ at**2 / 2), mean

    at = np.zeros(len(spread)) if start is None else start
    value, mean = posterior(at)
    for _ in range(100):
        slope = observed - blocks.summed(mean) - precision * at
        covariance = np.linalg.inv(blocks.gram(mean) + np.diag(precision))
        step = covariance @ slope
        if slope @ step < 1e-6:
            return Maximum(at + step, covariance, value)
        for _ in range(50):
            reached, mean = posterior(at + step)
            if reached >= value:
                break
            step /= 2
        at, value = at + step, reached
    raise FitError(marked("the fit did not converge: the likelihood was still rising"))
