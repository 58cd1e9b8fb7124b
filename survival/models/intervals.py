"""Records cut into times between failures (Eisenbeis 1994, section 5.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from survival.arrays import DAYS_PER_YEAR, Bools, Floats, Ints, calendar_year, years_between
from survival.models.weibull import ACCELERATED, ACCELERATED_FROM, AGE, FAILURES
from survival.records.history import History

STRATA = (0, 1, 4)
_FEWEST_IN_STRATUM = 30


@dataclass(frozen=True)
class Intervals:
    """Spells from a clock's start to the next failure (`failed`) or to the end of the records."""

    pipe: Ints
    years: Floats
    failed: Bools
    past_failures: Ints
    covariates: pd.DataFrame

    def strata(self, wanted: Sequence[int]) -> tuple[list[int], Ints]:
        """The least count of each stratum with failures enough, and each spell's stratum."""
        ranks, starts = self.past_failures[self.failed], [0]
        for first in sorted(set(wanted) - {0}):
            below = np.sum((ranks >= starts[-1]) & (ranks < first))
            if min(below, np.sum(ranks >= first)) >= _FEWEST_IN_STRATUM:
                starts.append(first)
        return starts, np.searchsorted(starts, self.past_failures, side="right") - 1


def intervals(history: History) -> Intervals:
    """Cut each pipe's records at its failures. A spell within one day counts as half a day."""
    logged = history.logged
    pipe = np.repeat(np.arange(len(history)), logged + 1)
    rank = np.arange(len(pipe)) - np.searchsorted(pipe, pipe)
    failed = rank < logged[pipe]
    begins, ends = history.watched_from[pipe], history.watched_to[pipe]
    begins[rank > 0] = ends[failed] = history.failure_date

    kept = failed | (ends > begins)
    pipe, rank, begins = pipe[kept], rank[kept], begins[kept]
    age = calendar_year(begins) - calendar_year(history.laid[pipe])
    accelerated = ((rank > 0) & (age >= ACCELERATED_FROM)).astype(float)
    changing = {AGE: age, FAILURES: rank, ACCELERATED: accelerated}
    covariates = history.attributes.iloc[pipe].assign(**changing)
    years = np.maximum(years_between(begins, ends[kept]), 0.5 / DAYS_PER_YEAR)
    return Intervals(pipe, years, failed[kept], rank, covariates.reset_index(drop=True))
