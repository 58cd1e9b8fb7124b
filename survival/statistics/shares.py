"""Which rows of a period get its failures: Poisson regression given each period's total."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from survival.arrays import Floats, Ints
from survival.statistics.likelihood import Maximum

_MOST_STEPS, _CLOSE = 50, 1e-3


@dataclass(frozen=True)
class Counts:
    """By row, in order of `period`. The rows of a period share one `weight` in the likelihood."""

    seen: Floats
    exposure: Floats
    period: Ints
    weight: Floats


def fit_shares(
    log_rate: Callable[[Floats], Floats],
    slopes_at: Callable[[Floats], Floats],
    counts: Counts,
    prior: Floats,
    spread: Floats,
    start: Floats | None = None,
) -> Maximum:
    """Each period's failures fall on its rows in proportion to exposure·exp(log_rate(θ)).

    So a hard winter, which moves every row of a period alike, tells nothing of θ. Each θ has the
    prior N(prior, spread²). The peak is reached by Fisher's scoring, with halved steps.
    `slopes_at` gives the derivatives of `log_rate`, by (θ, row).
    """
    seen, precision = counts.weight * counts.seen, spread**-2.0
    is_first = np.diff(counts.period, prepend=-1) > 0
    starts, period = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    totals = np.add.reduceat(seen, starts)

    def posterior(at: Floats) -> tuple[float, Floats]:
        with np.errstate(all="ignore"):
            logs = log_rate(at)
            rate = counts.exposure * np.exp(logs)
            whole = np.add.reduceat(rate, starts)
            value = seen @ logs - totals @ np.log(whole) - precision @ (at - prior) ** 2 / 2
            return float(value), rate * (totals / whole)[period]

    at = prior if start is None else start
    value, mean = posterior(at)
    for _ in range(_MOST_STEPS):
        slopes = slopes_at(at)
        information, slope = np.diag(precision), slopes @ (seen - mean) - precision * (at - prior)
        for first, end, total in zip(starts, [*starts[1:], len(seen)], totals, strict=True):
            own, weight = slopes[:, first:end], mean[first:end]
            summed = own @ weight
            information += (own * weight) @ own.T - np.outer(summed, summed) / total
        covariance = np.linalg.inv(information)
        step = covariance @ slope
        while slope @ step > _CLOSE and not (reached := posterior(at + step))[0] >= value:
            step /= 2
        if not slope @ step > _CLOSE:
            break
        at, (value, mean) = at + step, reached
    return Maximum(at, covariance, value)
