"""The ratio of two totals over pipes and years, with an interval that counts no failure twice."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, ndtri, stdtrit

_TAIL = 0.05
FEWEST_FAILURES = 10
WIDEST = 2.25  # an interval from two thirds to one and a half settles nothing


@dataclass(frozen=True)
class Ratio:
    """With its 90 % interval. `high` is None where the records put no limit on it."""

    value: float
    low: float
    high: float | None


def observed_over_claimed(cells: pd.DataFrame) -> Ratio | None:
    """`cells` has `id`, `year`, `claimed` and `observed`: a row for each window that counts them.

    The total is taken as a multiple of a Poisson count of the same relative variance, which
    keeps the interval honest for a handful of failures.
    """
    claimed, observed = float(cells["claimed"].sum()), float(cells["observed"].sum())
    if claimed <= 0:
        return None
    if not observed:
        repeats = cells.groupby(["id", "year"])["claimed"].transform("size") @ cells["claimed"]
        return Ratio(0.0, 0.0, float(gammaincinv(1, 1 - _TAIL) * repeats / claimed**2))
    counted = cells["observed"] / observed
    count = 1 / _variance(cells, counted, counted - cells["claimed"] / claimed)
    low, high = gammaincinv([count, count + 1], [_TAIL, 1 - _TAIL]) / count
    return Ratio(*(float(observed / claimed * factor) for factor in (1, low, high)))


def observed_over_baseline(own: pd.DataFrame, baseline: pd.DataFrame) -> Ratio | None:
    """A failure on a pipe that both chose adds to both, and so little to the doubt."""
    totals = float(own["observed"].sum()), float(baseline["observed"].sum())
    if not all(totals):
        return None
    cells = pd.concat([own, baseline], ignore_index=True)
    counted, expected = (
        pd.concat([_shares(own[name]), -_shares(baseline[name])], ignore_index=True)
        for name in ("observed", "claimed")
    )
    spread = np.exp(ndtri(1 - _TAIL) * np.sqrt(_variance(cells, counted, counted - expected)))
    value = totals[0] / totals[1]
    return Ratio(value, float(value / spread), float(value * spread))


def verdict(ratio: Ratio | None, failures: int) -> str:
    """`failures` counts each real one once."""
    if ratio is None or ratio.high is None:
        return "too_short"
    if ratio.high < 1:
        return "overstated"
    if failures < FEWEST_FAILURES:
        return "too_short"
    if ratio.low > 1:
        return "understated"
    return "borne_out" if ratio.high < WIDEST * ratio.low else "too_short"


def _shares(values: pd.Series) -> pd.Series:
    return values / (values.sum() or 1)


def _variance(cells: pd.DataFrame, counted: pd.Series, residual: pd.Series) -> float:
    """Of the ratio's logarithm, which a row moves by `residual`, and its failures by `counted`.

    Windows overlap, a bad pipe fails again, and a winter strikes many at once. So residuals are
    summed by pipe and by calendar year before they are squared (two-way clustering), and the result
    is never less than if the distinct failures were independent. Few years widen it as Student's t.
    """
    pipe, year = cells["id"], cells["year"]

    def clustered(*keys: pd.Series) -> float:
        sums = residual.groupby(list(keys)).sum()
        return float((sums**2).sum() * len(sums) / max(len(sums) - 1, 1))

    failures = cells["observed"].groupby([pipe, year]).max().clip(lower=1)
    independent = float((counted.groupby([pipe, year]).sum() ** 2 / failures).sum())
    student = (stdtrit(max(year.nunique() - 1, 2), 1 - _TAIL) / ndtri(1 - _TAIL)) ** 2
    winters = max(clustered(year) - clustered(pipe, year), 0) * student
    return float(max(clustered(pipe), independent) + winters)
