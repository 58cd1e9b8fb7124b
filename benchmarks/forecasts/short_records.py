"""Small utilities with short records.

Pieces of Kitchener are forecast as `init` drafts them. Synthetic towns set a corrected general
model against local fits: as in Eisenbeis's own trial, they fail as Bordeaux does, and the general
model is the CEB's.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import shapely

import pipeplan
from benchmarks.measure import SHARED_DATA, Figure
from optim.trees.process import expected_failures
from pipeplan.case import Overrides
from pipeplan.case.load import load_case
from pipeplan.pipeline import Chain
from pipeplan.reading.inventory import Inventory
from pipeplan.stages.forecast.counts import yearly_failures
from survival.arrays import Floats, calendar_year, new_year, years_between
from survival.errors import FitError
from survival.models.general import published
from survival.models.general_fit import draw_failures, fit_general
from survival.models.leyp_fit import fit_leyp
from survival.models.weibull_fit import fit_weibull
from survival.records.history import History
from survival.records.terms import Term

_START, _AHEAD = 1995, 10
_KITCHENER = SHARED_DATA / "kitchener"
_PIECES, _STRIPS, _MOST_PIPES = 20, 5, 600
_LOG_YEARS, _SCORED_YEARS = 6, 5
_TERMS = [Term.parse("log(length)"), Term.parse("log(diameter)")]


def compare(towns: int, pipes: int, years: int) -> pd.DataFrame:
    """By town and model, the mean Poisson deviance per pipe over the next ten years.

    A local fit that fails leaves a blank, which spares it its worst towns.
    """
    rows = []
    for seed in range(towns):
        history, later = _town(np.random.default_rng(seed), pipes, years)
        general = published("ceb", list(history.attributes))
        models = {"general, corrected": (history, fit_general(history, _TERMS, general))}
        blind = history.unwatched()
        models["general, as published"] = blind, fit_general(blind, _TERMS, general)
        for name, fitter in (("local Weibull", fit_weibull), ("local LEYP", fit_leyp)):
            with suppress(FitError):
                models[name] = history, fitter(history, _TERMS)
        row = {}
        for name, (known, fit) in models.items():
            mean = expected_failures(fit.model.process(known, new_year(_START)), _AHEAD).sum(axis=1)
            row[name] = 2 * np.mean(later * np.log(np.maximum(later, 1) / mean) - later + mean)
        rows.append(row)
    return pd.DataFrame(rows)


def _town(random: np.random.Generator, pipes: int, years: int) -> tuple[History, Floats]:
    laid = new_year(_START) - random.integers(3 * 365, 45 * 365, pipes).astype("timedelta64[D]")
    table = pd.DataFrame(
        {
            "length": random.lognormal(5.3, 0.7, pipes),
            "diameter": random.choice([60.0, 80.0, 100.0, 150.0], pipes),
            "laid": calendar_year(laid),
        }
    )
    end = np.full(pipes, new_year(_START + _AHEAD))
    pipe, date = draw_failures(published("bordeaux", list(table)), table, laid, end, random)
    first, start = new_year(_START - years), new_year(_START)
    logged = (date >= first) & (date < start)
    history = History.from_log(table, laid, first, start, pipe[logged], date[logged])
    return history, np.bincount(pipe[date >= start], minlength=pipes).astype(float)


def kitchener() -> Inventory:
    """With the lines of its streets."""
    streets = {"file": "streets.csv", "on": "ROADSEGMENTID", "crs": "EPSG:26917"}
    return Chain(load_case(_KITCHENER, overrides={"pipes.join": [streets]})).inventory


def pieces_of(city: Inventory, start: int) -> list[pd.DataFrame]:
    """The mapped pipes laid before `start`, cut into five strips from west to east, and each of
    those into four, with equal numbers of pipes. A piece keeps its first 600 by id.
    """
    corners = shapely.bounds(city.pipes["geometry"].to_numpy())
    pipes = city.pipes.assign(east=corners[:, 0], north=corners[:, 1]).dropna(subset="east")
    pipes = pipes[pipes["laid"] < new_year(start)]
    return [
        piece.head(_MOST_PIPES)
        for _, strip in pipes.groupby(pd.qcut(pipes["east"], _STRIPS, labels=False))
        for _, piece in strip.groupby(pd.qcut(strip["north"], _PIECES // _STRIPS, labels=False))
    ]


def forecast_pieces(
    city: Inventory, start: int, *, has_log: bool = True, overrides: Overrides | None = None
) -> pd.DataFrame:
    """By piece: its `logged` failures, the `kind` of model, its `forecast`, and the `real` count.

    `init` sees the files alone, and guesses the years of the log.
    """
    rows, end = [], new_year(start + _SCORED_YEARS)
    log = pd.DataFrame({"pipe": city.failure_pipe, "date": city.failure_date})
    assert city.records.end is not None
    scored = years_between(new_year(start), min(end, city.records.end)) - np.arange(_SCORED_YEARS)
    for piece in pieces_of(city, start):
        own = log[log["pipe"].isin(piece.index)]
        own = own.assign(pipe=own["pipe"].map(piece["id"]))
        known = own[own["date"].between(new_year(start - _LOG_YEARS), new_year(start), "left")]
        with TemporaryDirectory() as name:
            pipes, leaks = Path(name, "pipes.csv"), Path(name, "leaks.csv")
            piece[["id", "laid", "length", "diameter", "material"]].to_csv(pipes, index=False)
            known.to_csv(leaks, index=False)
            logs = leaks if has_log and len(known) else None
            pipeplan.init(pipes, logs, overrides={"start_year": start}).write(name)
            forecast = Chain(load_case(name, overrides=overrides)).forecast
        expected = yearly_failures(forecast.process, _SCORED_YEARS).sum(axis=0) @ scored.clip(0, 1)
        real = own["date"].between(new_year(start), end, "left").sum()
        rows.append((len(known), forecast.kind, expected, real))
    return pd.DataFrame(rows, columns=["logged", "kind", "forecast", "real"])


def summed_error(pieces: pd.DataFrame) -> float:
    return float((pieces["forecast"] - pieces["real"]).abs().sum() / pieces["real"].sum())


def _kitchener_figures() -> Iterator[Figure]:
    city = kitchener()
    for start, has_log in (2003, True), (2007, True), (2012, True), (2017, True), (2017, False):
        pieces = forecast_pieces(city, start, has_log=has_log)
        records = "six years of log" if has_log else "no log"
        ratio = pieces["real"] / pieces["forecast"]
        yield Figure(
            f"Summed error over real failures from {start}, pieces of Kitchener with {records}",
            f"{summed_error(pieces):.2f}",
            "at most 0.3" if has_log else "none",
            f"{len(pieces)} pieces; {pieces['forecast'].sum():.0f} forecast, "
            f"{pieces['real'].sum()} real; real over forecast from {ratio.min():.1f} to "
            f"{ratio.max():.1f}; models {pieces['kind'].value_counts().to_dict()}",
        )


def measure() -> Iterator[Figure]:
    if _KITCHENER.is_dir():
        yield from _kitchener_figures()
    for years in (2, 5):
        errors = compare(towns=40, pipes=400, years=years)
        means, ours = errors.mean(), errors["general, corrected"]
        detail = "; ".join(
            f"{name} {means[name]:.3f} (worse in {(errors[name] > ours).sum()} of "
            f"{errors[name].count()} towns)"
            for name in errors
        )
        best_local = means[["local Weibull", "local LEYP"]].min()
        name = f"Deviance on {years} years of records, corrected general over best local"
        yield Figure(name, f"{ours.mean() / best_local:.2f}", "below 1", detail)
