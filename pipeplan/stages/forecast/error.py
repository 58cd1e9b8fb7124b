"""How far a model's forecasts may be off for many pipes at once, judged from the records."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from optim.simulation.common_error import TAILS, CommonError
from pipeplan.stages.forecast.backtest import TOP_SHARE
from pipeplan.stages.forecast.counts import yearly_failures
from survival.arrays import Floats, Ints, years_between
from survival.models.level import LevelFit, assumed_level, drifted, fit_level, record_years
from survival.models.mixed_poisson import MixedPoisson
from survival.models.model import FEWEST_FAILURES, Process
from survival.records.history import History

_LONGEST = 100  # years of a programme
_NEAR = 5  # years over which a model's growth and ranking are read
_WRONG_FORM = 0.1  # assumed: the error at the top of a ranking that no amount of data would mend
_CLUSTERED = 2.0  # a count's variance over its mean, as failures recur on the same pipes
_MOST_LOADING = 1.5


def common_error(
    process: Process,
    history: History,
    active: Ints,
    start: np.datetime64,
    failures_used: int | None,
    backtest: pd.DataFrame,
) -> CommonError:
    """`process` is that of the `active` pipes, and `backtest` holds its own model's rows.

    `failures_used` is None for given parameters, which stand as stated unless a log tests them.
    It is 0 for a model that rests on no records.
    """
    with np.errstate(all="ignore"):
        expected = np.nan_to_num(yearly_failures(process, _NEAR)).clip(1e-12, 1e6)
    proneness = 1 / (1 + history.past_failures[active])
    if isinstance(process, MixedPoisson):
        proneness = 1 / process.evidence
    loading, top_share = _loading(expected.sum(axis=1), history.kilometres[active])
    level, gap = _against_totals(expected, history, active, start)
    if level is None and failures_used is None:
        return replace(CommonError.none(len(active), _LONGEST), proneness=proneness)
    used = len(history.failure_pipe) if failures_used is None else failures_used
    top = max(_few(used * top_share) / 2 + _WRONG_FORM**2, _missed_at_top(backtest))
    level = level or assumed_level()
    return CommonError(_covariance(level, gap, _few(used)), level.winter, top, loading, proneness)


def doubt_without_records() -> tuple[float, float]:
    """The 90 % interval of real over forecast failures, from the error in level alone."""
    variance = _few(0)
    low, high = np.exp(ndtri(TAILS) * np.sqrt(variance) - variance / 2).tolist()
    return low, high


def _few(failures: float) -> float:
    """The variance of the log of a rate that rests on so many failures."""
    return float(np.log1p(_CLUSTERED / (failures + _CLUSTERED)))


def _against_totals(
    expected: Floats, history: History, active: Ints, start: np.datetime64
) -> tuple[LevelFit | None, float]:
    """The yearly totals of the pipes watched throughout, beside the model's forecast for them
    carried back in time. With the years from the end of the records to the start.
    """
    if len(history.failure_pipe) < FEWEST_FAILURES or not (years := record_years(history)):
        return None, 0.0
    gap = float(years_between(history.span[1], start))
    watched = np.array([history.years_watched_between(*year)[active] for year in years])
    observed = np.array([history.failures_between(*year)[active] for year in years])
    throughout = watched.min(axis=0) > 0.95
    if observed[:, throughout].sum() < FEWEST_FAILURES:
        return None, gap
    first, last = expected[throughout].sum(axis=0)[[0, -1]]
    carried_back = first * (last / first) ** ((np.arange(-len(years), 0) - gap) / (_NEAR - 1))
    return fit_level(observed[:, throughout].sum(axis=1), carried_back), gap


def _covariance(level: LevelFit, gap: float, least: float) -> Floats:
    """Where the totals part from the model, in level or in drift, that gap counts as error too."""
    years = gap + np.arange(_LONGEST) + 0.5
    apart = np.array([level.log_factor, level.drift])
    line = level.covariance + np.outer(apart, apart)
    line[0, 0] = max(line[0, 0], least)
    along = np.column_stack([np.ones(_LONGEST), drifted(years)])
    wandering = level.walk * np.minimum.outer(years, years)
    return np.asarray(along @ line @ along.T + wandering + level.winter * np.eye(_LONGEST))


def _loading(expected: Floats, length: Floats) -> tuple[Floats, float]:
    """Log risk, scaled to a mean of 0 over all failures and of 1 over those on the riskiest
    length. With the share of the failures that those are.
    """
    risk = np.log(expected / length)
    order = np.argsort(-risk, kind="stable")
    top = order[: 1 + np.searchsorted(np.cumsum(length[order]), TOP_SHARE * length.sum())]
    risk = risk.clip(max=np.average(risk[top], weights=expected[top]))  # stubs are extreme
    risk -= np.average(risk, weights=expected)
    loading = risk / max(np.average(risk[top], weights=expected[top]), 1e-6)
    return loading.clip(-_MOST_LOADING, _MOST_LOADING), float(expected[top].sum() / expected.sum())


def _missed_at_top(backtest: pd.DataFrame) -> float:
    """The mean squared miss of the riskiest pipes' share of the failures, beyond chance."""
    if backtest.empty:
        return 0.0
    due = backtest["observed"] * backtest["predicted_top"] / backtest["predicted"]
    misses = np.log((backtest["observed_top"] + 0.5) / (due + 0.5)) ** 2
    return float((misses - _CLUSTERED / (due + _CLUSTERED)).mean())
