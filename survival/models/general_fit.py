"""Short records: start from a general model, and let local failures correct it.

The first step is the apprenticeship of Eisenbeis (1994), chapter 7. His made-up past outweighs a
few real years, so a second step sets the level and the effects on those years alone.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from survival.arrays import DAYS_PER_YEAR, Dates, Floats, Ints, years_between
from survival.errors import FitError
from survival.message import marked
from survival.models.general import SPREAD, General
from survival.models.model import FEWEST_FAILURES, Fit
from survival.models.redraw import Redraw
from survival.models.weibull import Stratum, Weibull
from survival.models.weibull_fit import fit_weibull
from survival.records.design import build_design
from survival.records.history import History
from survival.records.terms import Effects, Term, sum_of_effects
from survival.statistics.ridge import fit_ridge

# Prior spreads, on the log of the failure rate, of how this network differs from the general one.
LEVEL_SPREAD = 1.0
_CATEGORY_SPREAD, _NUMBER_SPREAD = 0.7, 0.3  # a number's is per standard deviation
_HISTORIES = 20_000  # pipes are repeated or sampled to this many, so that the draw matters little
_MOST_DRAWN = 50
_COLUMNS = ("stratum", "name", "estimate", "standard_error")


def fit_general(
    history: History, covariates: Sequence[Term], strata: tuple[Stratum, ...], seed: int = 0
) -> Fit:
    """With no failure known, the general model stands as it is.

    With no log, the inventory's own counts stand in for it.
    """
    known = history.logged if len(history.failure_pipe) else history.past_failures
    watched = history.watched
    if not known[watched].any():
        return Fit(General(strata), pd.DataFrame(columns=_COLUMNS), np.nan)
    history, counts = history.only(watched), known[watched].astype(float)
    if len(history.failure_pipe) >= FEWEST_FAILURES:
        with suppress(FitError):
            strata = semi_local(history, strata, np.random.default_rng(seed))

    general = General(strata)
    expected = general.between(general.log_risk(history), *history.watched_ages)
    design = build_design(covariates, history.attributes, counts)
    is_category = np.array([term.is_category for term in design.terms], dtype=bool)
    spread = np.r_[
        LEVEL_SPREAD, np.where(is_category, _CATEGORY_SPREAD * design.scale, _NUMBER_SPREAD)
    ]
    mean = expected * (counts.sum() + 1) / (expected.sum() + 1)
    peak = fit_ridge(design.matrix, counts, expected, spread, 1 / (1 + SPREAD * mean))
    redraw = Redraw(peak, design.to_effects, design.terms, partial(_corrected, strata))
    estimates = design.to_effects @ peak.parameters
    names = ["level", *(term.name for term in design.terms)]
    return Fit(
        redraw.at(peak.parameters),
        peak.table("correction", names, estimates, design.to_effects),
        np.nan,
        design.notes,
        redraw,
    )


def _corrected(strata: tuple[Stratum, ...], own: Floats, effects: Effects) -> General:
    return General(strata, own[0], effects)


def semi_local(
    history: History, strata: tuple[Stratum, ...], random: np.random.Generator
) -> tuple[Stratum, ...]:
    """Draw each pipe's unrecorded past from `strata`, add its real log, and fit on the whole."""
    source = np.resize(random.permutation(len(history)), _HISTORIES)
    table, laid = history.attributes.iloc[source], history.laid[source]
    drawn_pipe, drawn_date = draw_failures(
        strata, table, laid, history.watched_from[source], random
    )
    logged = history.logged[source]
    real_pipe = np.repeat(np.arange(len(source)), logged)
    rank = np.arange(len(real_pipe)) - np.searchsorted(real_pipe, real_pipe)
    real_date = history.failure_date[
        np.searchsorted(history.failure_pipe, source)[real_pipe] + rank
    ]
    log = np.r_[drawn_pipe, real_pipe], np.concatenate([drawn_date, real_date])
    whole = History.from_log(table, laid, laid, history.watched_to[source], *log)
    starts = [stratum.from_failures for stratum in strata]
    terms = list(strata[0].effects)
    model = fit_weibull(whole, terms, starts, shared_effects=True, exponential_last=True).model
    assert isinstance(model, Weibull)
    if len(model.strata) < 2:
        raise FitError(marked("too few pipes fail twice"))
    return model.strata


def draw_failures(
    strata: tuple[Stratum, ...],
    table: pd.DataFrame,
    laid: Dates,
    until: Dates,
    random: np.random.Generator,
) -> tuple[Ints, Dates]:
    """Each pipe's failures from laying to `until`, by inverting the survival function."""
    risk, oldest = np.exp(sum_of_effects(strata[0].effects, table)), years_between(laid, until)
    pipe, age, drawn = np.arange(len(table)), np.zeros(len(table)), []
    for count in range(_MOST_DRAWN):
        law = [stratum for stratum in strata if stratum.from_failures <= count][-1]
        age = age + (random.exponential(size=len(pipe)) / risk[pipe]) ** (1 / law.shape) / law.rate
        pipe, age = pipe[age < oldest[pipe]], age[age < oldest[pipe]]
        drawn.append((pipe, laid[pipe] + (age * DAYS_PER_YEAR).astype("timedelta64[D]")))
    pipes, dates = zip(*drawn, strict=True)
    return np.concatenate(pipes), np.concatenate(dates)
