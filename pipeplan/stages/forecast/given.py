"""A model that the case gives: say that it is not fitted, and hold it against the log."""

from itertools import pairwise

import numpy as np

from pipeplan.case.sections.model import ModelSection
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.forecast.counts import yearly_failures
from pipeplan.stages.forecast.model_file import SavedModel
from survival.arrays import DAYS_PER_YEAR, calendar_year, years_between
from survival.models.model import FailureModel
from survival.records.history import History

_MOST_YEARS = 10  # of the log, the latest
_FAR_OFF = 1.5  # a ratio that a few hard or mild years do not explain
_BEYOND_CHANCE = 3 / np.sqrt(2)
"""Between the square roots of two counts: 3 standard errors, at twice a Poisson variance."""


def given_remarks(
    settings: ModelSection, given: SavedModel, history: History, has_log: bool
) -> Remarks:
    """Raises where the parameters do not cover these pipes."""
    least = min(table.from_failures for table in settings.given)
    if given.kind == "weibull" and history.past_failures.min() < least:
        raise CaseError(
            tr(
                "model.given starts at {least} past failure(s), and some pipes have fewer. Add a "
                "table with from_failures = 0.",
                least=least,
            )
        )
    notes = [tr("The failure model is given in the case (model.given). It was not fitted here.")]
    notes += [
        tr('No pipe matches the effect "{term}".', term=term.name)
        for term in given.terms
        if term.is_category and not term.values(history.attributes).any()
    ]
    if not (has_log and history.watched.any()):
        return Remarks.of(notes)
    return Remarks.of(notes, alerts=_against_log(given.model, history, settings.given_is_assumed))


def _against_log(model: FailureModel, history: History, is_assumed: bool) -> list[str]:
    """A warning where the log contradicts the model, or could replace a guess."""
    first, end = history.span
    first = max(first, end - _days(_MOST_YEARS))
    expected = _expected_between(model, history, first, end)
    logged = int(history.failures_between(first, end).sum())
    is_far = max(expected, logged) > _FAR_OFF * min(expected, logged)
    if is_far and abs(np.sqrt(expected) - np.sqrt(logged)) > _BEYOND_CHANCE:
        verdict = tr(
            "The failure log contradicts the model given in the case, so forecasts and savings "
            "may be far off."
        )
    elif is_assumed and logged:
        verdict = tr("The model given in the case is assumed, and was not fitted to your log.")
    else:
        return []
    counts = tr(
        "From {first} to {last}, that model expects {expected:,.0f} failures, and the log has "
        "{logged:,}. Delete model.given from the case file, so that forecasts follow your log.",
        first=int(calendar_year(first)),
        last=int(calendar_year(end - np.timedelta64(1, "D"))),
        expected=expected,
        logged=logged,
    )
    return [f"{verdict} {counts}"]


def _expected_between(
    model: FailureModel, history: History, first: np.datetime64, end: np.datetime64
) -> float:
    """As forecast on `first`. A pipe laid since then counts as new, for the years it was there."""
    earlier = history.failure_date < first
    laid, since, until = (
        np.minimum(days, first) for days in (history.laid, history.watched_from, history.watched_to)
    )
    log = history.failure_pipe[earlier], history.failure_date[earlier]
    known = History.from_log(history.attributes, laid, since, until, *log)
    years = int(np.ceil(years_between(first, end)))
    edges = [first + _days(year) for year in range(years + 1)]
    watched = np.column_stack([history.years_watched_between(*year) for year in pairwise(edges)])
    with np.errstate(all="ignore"):
        return float((yearly_failures(model.process(known, first), years) * watched).sum())


def _days(years: int) -> np.timedelta64:
    return np.timedelta64(round(years * DAYS_PER_YEAR), "D")
