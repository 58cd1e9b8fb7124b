"""Synthetic small towns with short records: a corrected general model against local fits.

As in Eisenbeis's own trial, the towns fail as Bordeaux does, and the general model is the CEB's.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from benchmarks.measure import Figure
from optim.trees.process import expected_failures
from survival.arrays import Floats, calendar_year, new_year
from survival.models.general import published
from survival.models.general_fit import draw_failures, fit_general
from survival.models.leyp_fit import fit_leyp
from survival.models.model import FitError
from survival.models.weibull_fit import fit_weibull
from survival.records.history import History
from survival.records.terms import Term

_START, _AHEAD = 1995, 10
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


def measure() -> Iterator[Figure]:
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
