"""Forecasts beside what follows, on synthetic towns that fail as no fitted model says."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Figure
from optim.simulation.common_error import claim_interval
from pipeplan.case.sections.model import Kind, ModelSection
from pipeplan.stages.forecast.counts import network_totals, yearly_failures
from pipeplan.stages.forecast.error import common_error
from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.kinds import Fitter
from pipeplan.synthetic.ageing import RECORDS, as_dates
from pipeplan.synthetic.rough import rough_failures
from pipeplan.synthetic.streets import lay_out
from pipeplan.synthetic.town import first_pipes
from survival.arrays import new_year
from survival.records.history import History
from survival.records.terms import Term

_YEARS, _RENEWED = 5, 0.03  # of the length, a fifth in each year
_START = RECORDS[1] - _YEARS
_TERMS = [Term.parse(name) for name in ("log(length)", "log(diameter)", "material")]


def rough_town(size: int, seed: int) -> History:
    random = np.random.default_rng(seed)
    streets = lay_out(size, random)
    pipes = first_pipes(streets, random)
    pipes = pipes.assign(id=pipes.index)
    log = rough_failures(pipes, streets.position[streets.ends].mean(axis=1), random)
    laid, dates = (
        as_dates(years).astype("datetime64[D]") for years in (pipes["laid"], log["date"])
    )
    return History.from_log(pipes, laid, *map(new_year, RECORDS), log["pipe"].to_numpy(), dates)


def trial(history: History, kind: Kind) -> dict[str, float]:
    """Forecast the last years from those before, and renew the riskiest pipes."""
    start, everyone = new_year(_START), np.arange(len(history))
    known = history.before(start)
    fitting = Fitting(ModelSection(), known, _TERMS, 0, Fitter())
    process = fitting.fit(kind).model.process(known, start)
    error = common_error(process, known, everyone, start, len(known.failure_pipe), pd.DataFrame())
    expected = yearly_failures(process, _YEARS)
    years = [(new_year(year), new_year(year + 1)) for year in range(_START, RECORDS[1])]
    real = np.column_stack([history.failures_between(*year) for year in years])

    order = np.argsort(-expected.sum(axis=1) / known.kilometres)
    ahead = (np.cumsum(known.kilometres[order]) / known.kilometres.sum())[np.argsort(order)]
    renewed = ahead[:, None] <= _RENEWED * np.arange(1, _YEARS + 1) / _YEARS
    low, high = claim_interval(expected * renewed, error)
    totals, avoided = network_totals(expected, error), real[renewed].sum()
    last = totals.iloc[-1]
    return {
        "claimed": expected[renewed].sum(),
        "avoided": avoided,
        "claim_held": low <= avoided <= high,
        "years_held": pd.Series(real.sum(axis=0)).between(totals["lower"], totals["upper"]).mean(),
        "total_held": last["cumulative_lower"] <= real.sum() <= last["cumulative_upper"],
    }


def trials(towns: int, size: int, kind: Kind) -> pd.DataFrame:
    return pd.DataFrame([trial(rough_town(size, seed), kind) for seed in range(towns)], dtype=float)


def measure() -> Iterator[Figure]:
    for size in (1000, 6000):
        for kind in ("blend", "leyp"):
            mean = trials(60, size, kind).mean()
            yield Figure(
                f"Real over claimed, 60 rough towns of {size:,} pipes, {kind}",
                f"{mean['avoided'] / mean['claimed']:.2f}",
                "0.85 to 1.15" if kind == "blend" else "none",
                f"{mean['avoided']:.1f} avoided; 90 % ranges held {mean['years_held']:.0%} of "
                f"years, {mean['total_held']:.0%} of totals and {mean['claim_held']:.0%} of claims",
            )
