"""How many failures to expect over any horizon, with 90 % intervals: by pipe, and in all."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import nbinom

from optim.trees.process import Altered, FailureProcess, advance, blocks, initial_state
from survival.arrays import Floats, Ints
from survival.models.level import record_years, weather_variance
from survival.records.history import History

_TAILS = (0.05, 0.95)
_TOP_COUNTS = (3, 10, 40, 160)
_TREND_ERROR = 0.01  # assumed: the standard error of the network's yearly growth


@dataclass(frozen=True)
class _Counted(Altered):
    """A process that tells counts apart up to `top`, whatever the tree would need."""

    top: int

    def top_count(self, horizon: int) -> Ints:
        return np.full(len(self), self.top)


def count_intervals(process: FailureProcess, years: int) -> Floats:
    """Quantiles of the failures up to each year's end, by (lower or upper, pipe, year).

    They come from the chain that drives the tree, and are NaN past the highest count followed.
    """
    bounds = np.full((len(_TAILS), len(process), years), np.nan)
    pending = np.arange(len(process))
    for top in _TOP_COUNTS:
        if not len(pending):
            break
        for pipes, risks in blocks(_Counted(process.take(pending), top), years):
            state = initial_state(risks[0])
            for year, risk in enumerate(risks):
                state = advance(state, risk, process.has_clock)
                at_most = state.sum(axis=1).cumsum(axis=0)[:-1]
                counts = np.array([(at_most < tail).sum(axis=0) for tail in _TAILS])
                bounds[:, pending[pipes], year] = np.where(counts < top, counts, np.nan)
        pending = pending[np.isnan(bounds[-1, pending, -1])]
    return bounds


def level_variance(failures_used: int, backtest: pd.DataFrame) -> float:
    """The squared relative error of a model's level: what so few failures allow, or what its
    `backtest` rows show beyond chance, whichever is more.
    """
    misses = np.log(backtest["predicted"].astype(float) / backtest["observed"].astype(float)) ** 2
    shown = (misses - 1 / backtest["observed"]).mean() if len(backtest) else 0.0
    return max(2 / (failures_used + 2), float(shown))


def network_totals(expected: Floats, past: Ints, history: History, level: float) -> pd.DataFrame:
    """By year, from `expected` by (pipe, year) and the `level_variance`.

    Intervals are negative binomial. They add up chance, each pipe's unknown proneness, the swing
    between mild and hard years in the records, and the errors in level and trend.
    """
    yearly, ahead = expected.sum(axis=0), np.arange(expected.shape[1]) + 0.5
    weather, proneness = _weather(history), 1 / (1 + past)
    trend = _TREND_ERROR * ahead * yearly
    one = proneness @ expected**2 + (weather + level) * yearly**2 + trend**2
    total = yearly.cumsum()
    all_so_far = proneness @ expected.cumsum(axis=1) ** 2 + weather * (yearly**2).cumsum()
    all_so_far += level * total**2 + trend.cumsum() ** 2
    columns = {"expected_failures": yearly}
    columns["lower"], columns["upper"] = _interval(yearly, one)
    columns["cumulative_failures"] = total
    columns["cumulative_lower"], columns["cumulative_upper"] = _interval(total, all_so_far)
    return pd.DataFrame(columns)


def _weather(history: History) -> float:
    if not len(history.failure_pipe):
        return 0.0
    years = record_years(history)
    observed = np.array([history.failures_between(*year).sum() for year in years])
    km_years = np.array([history.years_watched_between(*y) @ history.kilometres for y in years])
    return weather_variance(observed, km_years)


def _interval(mean: Floats, excess_variance: Floats) -> list[Floats]:
    mean = np.maximum(mean, 1e-9)
    size = mean**2 / np.maximum(excess_variance, 1e-9 * mean**2)
    return [nbinom.ppf(tail, size, size / (size + mean)) for tail in _TAILS]
