"""How many failures to expect over any horizon, with 90 % intervals: by pipe, and in all."""

import numpy as np
import pandas as pd

from optim.simulation.common_error import TAILS, CommonError, claim_interval
from optim.trees.process import (
    Counted,
    FailureProcess,
    advance,
    blocks,
    expected_failures,
    initial_state,
)
from survival.arrays import Floats
from survival.models.mixed_poisson import MixedPoisson

_TOP_COUNTS = (3, 10, 40, 160)


def count_intervals(process: FailureProcess, years: int) -> Floats:
    """Quantiles of the failures up to each year's end, by (lower or upper, pipe, year).

    They come from the chain that drives the tree, and are NaN past the highest count followed.
    """
    bounds = np.full((len(TAILS), len(process), years), np.nan)
    pending = np.arange(len(process))
    for top in _TOP_COUNTS:
        if not len(pending):
            break
        for pipes, risks in blocks(Counted(process.take(pending), top), years):
            state = initial_state(risks[0])
            for year, risk in enumerate(risks):
                state = advance(state, risk, process.has_clock)
                at_most = state.sum(axis=1).cumsum(axis=0)[:-1]
                counts = np.array([(at_most < tail).sum(axis=0) for tail in TAILS])
                bounds[:, pending[pipes], year] = np.where(counts < top, counts, np.nan)
        pending = pending[np.isnan(bounds[-1, pending, -1])]
    return bounds


def yearly_failures(process: FailureProcess, years: int) -> Floats:
    """By (pipe, year). A mixed Poisson process knows its mean without running the chain."""
    if isinstance(process, MixedPoisson):
        return process.trend.expected(years).T
    return expected_failures(process, years)


def network_totals(expected: Floats, error: CommonError) -> pd.DataFrame:
    """By year, from `expected` by (pipe, year)."""
    yearly, years = expected.sum(axis=0), range(expected.shape[1])
    alone = np.array([claim_interval(expected[:, [year]], error, year) for year in years])
    so_far = np.array([claim_interval(expected[:, : year + 1], error) for year in years])
    columns = {"expected_failures": yearly}
    columns["lower"], columns["upper"] = alone.T
    columns["cumulative_failures"] = yearly.cumsum()
    columns["cumulative_lower"], columns["cumulative_upper"] = so_far.T
    return pd.DataFrame(columns)
