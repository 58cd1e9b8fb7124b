"""Fitting the case's kind of model, or `auto`'s, and saying how far to trust it."""

import numpy as np
import pandas as pd

from pipeplan.case.sections.model import Kind
from pipeplan.errors import CaseError
from pipeplan.language import tr, tr_n, worded
from pipeplan.stages.forecast.backtest import Backtests
from pipeplan.stages.forecast.error import doubt_without_records
from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.model_file import SavedModel
from pipeplan.stages.forecast.names import kind_name
from survival.errors import FitError
from survival.models.model import Fit
from survival.models.published import Published

_NETWORKS = {"ceb": "CEB", "bordeaux": "Bordeaux", "bas_rhin": "Bas-Rhin"}
_FAR_OFF = 1.3


def fitted_model(fitting: Fitting, backtests: Backtests) -> SavedModel:
    settings, history = fitting.settings, fitting.history
    if settings.kind == "auto":
        kind, fit, notes = _first_fitted(fitting, backtests.ranking(fitting.preferred))
        if kind not in fitting.preferred[:1] and not notes:
            notes.append(
                tr(
                    "The {kind} model is used, as it clearly did best in the backtests.",
                    kind=kind_name(kind),
                )
            )
    else:
        kind, fit, notes = _first_fitted(fitting, [settings.kind])
    failures = len(history.failure_pipe) or int(history.past_failures[history.watched].sum())
    if kind == "general":
        notes.append(_general_warning(settings.general, failures))
    if kind == "published":  # it has no covariates
        notes += _published_notes(fitting, fit, failures)
        return SavedModel(kind, fit.model, fit.parameters, {}, failures, tuple(notes))
    notes += [*fitting.selection.notes, *map(worded, fit.notes)]
    watched = history.attributes[history.watched]
    categories = {
        term.column: tuple(sorted(set(watched[term.column])))
        for term in fitting.fixed
        if failures and term.form == "value"
        if not pd.api.types.is_numeric_dtype(watched[term.column])
    }
    return SavedModel(kind, fit.model, fit.parameters, categories, failures, tuple(notes))


def unseen_categories(model: SavedModel, table: pd.DataFrame) -> list[str]:
    """A warning for each column of `table` with values that the fit never saw."""
    notes = []
    for column, seen in model.categories.items():
        if column in table and (unseen := sorted(set(map(str, table[column])) - set(seen))):
            pooled = any(term.column == column and term.form == "other" for term in model.terms)
            values = ", ".join(unseen[:12]) + (", ..." if len(unseen) > 12 else "")
            notes.append(
                tr(
                    "The model was fitted on no pipe with {column} {values}. Such pipes are "
                    "forecast like the rare values.",
                    column=column,
                    values=values,
                )
                if pooled
                else tr(
                    "The model was fitted on no pipe with {column} {values}. Such pipes are "
                    "forecast like the value that failed most.",
                    column=column,
                    values=values,
                )
            )
    return notes


def no_records_warning() -> str:
    """For a model that none of this network's failures is behind."""
    low, high = doubt_without_records()
    return tr(
        "The failure model rests on no failure of this network. Real failures may be anywhere "
        "from {low:.1f} to {high:.1f} times the forecast, and the ranges are at least that wide. "
        "Treat the plan as a first sketch until a failure log corrects it.",
        low=low,
        high=high,
    )


def missed_level(table: pd.DataFrame, kind: str) -> list[str]:
    """A warning where the latest backtest of this kind was far off."""
    rows = table[table["model"] == kind]
    if rows.empty:
        return []
    last = rows.iloc[-1]
    excess = abs(last["predicted"] - last["observed"]) > 2 * np.sqrt(last["observed"])
    if not excess or 1 / _FAR_OFF < last["predicted"] / last["observed"] < _FAR_OFF:
        return []
    return [
        tr(
            "In the backtest from {year}, the {kind} model predicted {predicted:,.0f} failures "
            "and {observed:,} followed. Its totals, and the costs built on them, may be as far "
            "off.",
            year=last["cutoff"],
            kind=kind_name(kind),
            predicted=last["predicted"],
            observed=last["observed"],
        )
    ]


def _first_fitted(fitting: Fitting, kinds: list[Kind]) -> tuple[Kind, Fit, list[str]]:
    failed: list[str] = []
    for kind in kinds:
        try:
            fit = fitting.fit(kind)
        except FitError as error:
            failed.append(
                tr(
                    "The {kind} model cannot be fitted: {reason}.",
                    kind=kind_name(kind),
                    reason=worded(error),
                )
            )
        else:
            return (
                kind,
                fit,
                [
                    f"{text} " + tr("The {kind} model is used instead.", kind=kind_name(kind))
                    for text in failed
                ],
            )
    raise CaseError(
        " ".join(failed)
        + " "
        + tr(
            'Supply a longer failure log or fewer model.covariates, or set model.kind = "auto", '
            "which can start from published rates."
        )
    )


def _published_notes(fitting: Fitting, fit: Fit, failures: int) -> list[str]:
    notes = [
        tr(
            "Forecasts start from a prior: break rates by material and diameter, published for "
            "the USA and Canada (Barfuss 2023). How pipes age is assumed, so renewal dates are "
            "rough."
        )
    ]
    if failures and isinstance(fit.model, Published):
        corrected = tr_n(
            "Those rates are corrected by your {n:,} failure: multiplied by {level:.2f} for the "
            "network, then adjusted by each pipe's own record. Plan again as the log grows.",
            "Those rates are corrected by your {n:,} failures: multiplied by {level:.2f} for the "
            "network, then adjusted by each pipe's own record. Plan again as the log grows.",
            failures,
            level=fit.model.level,
        )
        notes = [f"{notes[0]} {corrected}"]
    if fitting.settings.covariates:
        notes.append(tr("The published rates take no account of model.covariates."))
    return notes


def _general_warning(network: str, failures: int) -> str:
    if not failures:
        return tr(
            "No failure is on record, so forecasts come from a general model of a French network "
            "({network}, 1994), not from yours.",
            network=_NETWORKS[network],
        )
    return tr(
        "Forecasts come from a general model of a French network ({network}, 1994), corrected by "
        "your {failures:,} failure(s). How pipes age is mostly borrowed, so renewal dates are "
        "rough. Plan again as the log grows.",
        network=_NETWORKS[network],
        failures=failures,
    )
