"""Fitting the case's kind of model, or `auto`'s, and saying how far to trust it."""

import numpy as np
import pandas as pd

from pipeplan.case.model import Kind
from pipeplan.errors import CaseError
from pipeplan.stages.forecast.backtest import Backtests
from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.model_file import SavedModel
from survival.models.model import Fit, FitError

_NETWORKS = {"ceb": "CEB", "bordeaux": "Bordeaux", "bas_rhin": "Bas-Rhin"}
_FAR_OFF = 1.3


def fitted_model(fitting: Fitting, backtests: Backtests) -> SavedModel:
    settings, history = fitting.settings, fitting.history
    if settings.kind == "auto":
        kind, fit, notes = _first_fitted(fitting, backtests.ranking(fitting.preferred))
        if kind not in fitting.preferred[:1] and not notes:
            notes.append(f"The {kind} model is used, as it clearly did best in the backtests.")
    else:
        kind, fit, notes = _first_fitted(fitting, [settings.kind])
    failures = len(history.failure_pipe) or int(history.past_failures[history.watched].sum())
    if kind == "general":
        notes.append(_general_warning(settings.general, failures))
    notes += [*fitting.selection.notes, *fit.notes]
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
            taken_as = "the rare values" if pooled else "the value that failed most"
            listed = ", ".join(unseen[:12]) + (", ..." if len(unseen) > 12 else "")
            notes.append(
                f"The model was fitted on no pipe with {column} {listed}. "
                f"Such pipes are forecast like {taken_as}."
            )
    return notes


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
        f"In the backtest from {last['cutoff']}, the {kind} model predicted "
        f"{last['predicted']:,.0f} failures and {last['observed']:,} followed. Its totals, and "
        "the costs built on them, may be as far off."
    ]


def _first_fitted(fitting: Fitting, kinds: list[Kind]) -> tuple[Kind, Fit, list[str]]:
    failed: list[str] = []
    for kind in kinds:
        try:
            fit = fitting.fit(kind)
        except FitError as error:
            failed.append(f"The {kind} model cannot be fitted: {error}.")
        else:
            return kind, fit, [f"{text} The {kind} model is used instead." for text in failed]
    raise CaseError(
        f"{' '.join(failed)} Supply a longer failure log or fewer model.covariates, or set "
        'model.kind = "auto", which can start from a general model.'
    )


def _general_warning(network: str, failures: int) -> str:
    source = f"a general model of a French network ({_NETWORKS[network]}, 1994)"
    if not failures:
        return (
            f"No failure is on record, so forecasts come from {source}, not from yours. They may "
            "be several times too high or too low: treat the plan as a first sketch, and start a "
            "failure log."
        )
    return (
        f"Forecasts come from {source}, corrected by your {failures:,} failure(s). How pipes age "
        "is mostly borrowed, so renewal dates are rough. Plan again as the log grows."
    )
