"""Failure probabilities: fit the case's model, or take it as given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeplan.case import Case
from pipeplan.case.model import Model
from pipeplan.errors import suggest
from pipeplan.progress import Progress
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.history import build_history, covariate_table
from survival.arrays import Ints, calendar_year
from survival.history import History
from survival.leyp import Leyp
from survival.leyp_fit import fit_leyp
from survival.model import FailureModel, Fit, FitError, Process
from survival.terms import Term
from survival.weibull import AGE, FAILURES, Stratum, Weibull
from survival.weibull_fit import fit_weibull

_DEFAULT_COVARIATES = ("log(length)", "log(diameter)", "material")
_RECENT_YEARS = 20


@dataclass(frozen=True)
class Forecast:
    """The future failures of the pipes in service, and of the pipes that would replace them.

    `parameters` is empty for a given model.
    """

    kind: str
    process: Process
    replacement: Process
    replacement_material: str | None
    past_failures: Ints
    parameters: pd.DataFrame
    remarks: Remarks


def forecast_failures(case: Case, inventory: Inventory, progress: Progress) -> Forecast:
    progress("Modelling failures", None)
    terms = _terms(case, inventory)
    fixed = [term for term in terms if term.column not in (AGE, FAILURES)]
    attributes, issues = covariate_table(case, inventory, fixed)
    history = build_history(inventory, attributes)
    if case.model.given:
        kind, model, notes = _given(case, history)
        parameters = pd.DataFrame()
    else:
        kind, fit = _fitted(case, history, terms)
        model, parameters, notes = fit.model, fit.parameters, list(fit.notes)
        if inventory.in_service.all():
            notes.append("The inventory holds no removed pipes, which tends to bias forecasts.")

    material = _replacement_material(case, inventory)
    active, start = np.flatnonzero(inventory.in_service), inventory.start
    return Forecast(
        kind=kind,
        process=model.process(history, start).take(active),
        replacement=model.process(history.renewed(start, material), start).take(active),
        replacement_material=material,
        past_failures=history.past_failures[active],
        parameters=parameters,
        remarks=Remarks.of(notes, issues),
    )


def _terms(case: Case, inventory: Inventory) -> list[Term]:
    if case.model.given:
        names = [name for table in case.model.given for name in table.effects]
    elif case.model.covariates is not None:
        names = list(case.model.covariates)
    else:
        names = [name for name in _DEFAULT_COVARIATES if Term.parse(name).column in inventory.pipes]
    terms = [Term.parse(name) for name in names]
    is_weibull = case.model.kind == "weibull" or any(g.alpha is None for g in case.model.given)
    for term in terms:
        if term.column in (AGE, FAILURES) and not is_weibull:
            raise case.error(f'"{term.name}" is for model.kind = "weibull". LEYP has it built in.')
        if term.column in (AGE, FAILURES) and term.form not in ("value", "log1p"):
            raise case.error(f'{term.column} can be 0. Write "log({term.column}+1)".')
    return terms


def _given(case: Case, history: History) -> tuple[str, FailureModel, list[str]]:
    tables = sorted(case.model.given, key=lambda table: table.from_failures)
    effects = [{Term.parse(name): size for name, size in t.effects.items()} for t in tables]
    notes = [
        f'No pipe matches the effect "{term.name}".'
        for stratum in effects
        for term in stratum
        if term.is_category and not term.values(history.attributes).any()
    ]
    first = tables[0]
    if first.alpha is not None:
        ceiling = case.model.ceiling_per_km
        return "leyp", Leyp(first.alpha, first.shape, first.rate, effects[0], ceiling), notes
    if history.past_failures.min() < first.from_failures:
        raise case.error(
            f"model.given starts at {first.from_failures} past failure(s), and some pipes have "
            "fewer. Add a table with from_failures = 0."
        )
    strata = [
        Stratum(0 if table is first else table.from_failures, table.shape, table.rate, stratum)
        for table, stratum in zip(tables, effects, strict=True)
    ]
    return "weibull", Weibull(tuple(strata), case.model.days_per_year), notes


def _fit_leyp(settings: Model, history: History, terms: Sequence[Term]) -> Fit:
    fit = fit_leyp(history, terms)
    assert isinstance(fit.model, Leyp)
    return replace(fit, model=replace(fit.model, ceiling_per_km=settings.ceiling_per_km))


_FITTERS: dict[str, Callable[[Model, History, Sequence[Term]], Fit]] = {
    "leyp": _fit_leyp,
    "weibull": lambda settings, history, terms: fit_weibull(history, terms, settings.strata),
}


def _fitted(case: Case, history: History, terms: Sequence[Term]) -> tuple[str, Fit]:
    case.need(case.failures.file, "failures.file", "the failure log, or add [[model.given]]")
    failed: list[str] = []
    for kind in _FITTERS if case.model.kind == "auto" else [case.model.kind]:
        try:
            fit = _FITTERS[kind](case.model, history, terms)
        except FitError as error:
            failed.append(f"The {kind} model cannot be fitted: {error}.")
        else:
            fallback = [f"{text} The {kind} model is used instead." for text in failed]
            return kind, replace(fit, notes=(*fallback, *fit.notes))
    raise case.error(
        f"{' '.join(failed)} Supply a longer failure log, fewer model.covariates, or published "
        "parameters in [[model.given]]."
    )


def _replacement_material(case: Case, inventory: Inventory) -> str | None:
    pipes, chosen = inventory.pipes, case.tree.replacement_material
    if "material" not in pipes:
        return chosen
    if chosen is None:
        year = calendar_year(pipes["laid"].to_numpy())
        recent = pipes[year > year.max() - _RECENT_YEARS]
        return str(recent.groupby("material")["length"].sum().idxmax())
    if not case.model.given and chosen not in set(pipes["material"]):
        raise case.error(
            f'tree.replacement_material = "{chosen}" is in no pipe, so its failures cannot be '
            f"forecast. Name the nearest material in use. {suggest(chosen, pipes['material'])}"
        )
    return chosen
