"""The Weibull fit on 100,000 synthetic intervals, beside lifelines."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Figure, timed
from survival.arrays import new_year
from survival.models.intervals import intervals
from survival.models.weibull_fit import fit_weibull
from survival.records.history import History
from survival.records.terms import Term

_INTERVALS, _DAYS = 100_000, 9000
_COLUMNS = ["length", "diameter", "soil", "traffic"]


def _history() -> History:
    """Pipes with one failure or none, whose records come to exactly `_INTERVALS` intervals."""
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.normal(size=(_INTERVALS, len(_COLUMNS))), columns=_COLUMNS)
    risk = np.exp(table.to_numpy() @ [0.5, -0.4, 0.3, 0.1])
    days = 30_000 * (random.exponential(size=_INTERVALS) / risk) ** (1 / 1.3)
    pipes = int(np.searchsorted(np.cumsum(1 + (days < _DAYS)), _INTERVALS)) + 1
    failed, first = np.flatnonzero(days[:pipes] < _DAYS), new_year(2000)
    dates = first + days[failed].astype("timedelta64[D]")
    end = first + np.timedelta64(_DAYS, "D")
    return History.from_log(table[:pipes], np.full(pipes, first), first, end, failed, dates)


def measure() -> Iterator[Figure]:
    from lifelines import WeibullAFTFitter

    history, terms = _history(), [Term(column) for column in _COLUMNS]
    spells = intervals(history)
    table = spells.covariates[_COLUMNS].assign(years=spells.years, failed=spells.failed)
    ours, our_time = timed(lambda: fit_weibull(history, terms, strata=(0,)), 3)
    theirs, their_time = timed(lambda: WeibullAFTFitter().fit(table, "years", "failed"), 3)

    shape, log_time = np.exp(theirs.params_["rho_"]["Intercept"]), theirs.params_["lambda_"]
    expected = np.r_[shape, np.exp(-log_time["Intercept"]), -shape * log_time[_COLUMNS]]
    gap = np.abs(ours.parameters["estimate"].to_numpy() / expected - 1).max()
    if gap > 1e-3:
        raise AssertionError(f"the estimates differ from lifelines' by {gap:.1e}")
    yield Figure(
        "Weibull fit, speed over lifelines",
        f"{their_time / our_time:.1f} times",
        "5 times or more",
        f"{len(table):,} intervals: {our_time:.2f} s, cutting the log included, against "
        f"{their_time:.2f} s; estimates within a relative {gap:.0e}",
    )
