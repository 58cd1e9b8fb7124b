"""Failure probabilities: fit the case's model, or take it as given or saved."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from optim.simulation.common_error import CommonError
from pipeplan.case.sections.model import Kind, ModelSection
from pipeplan.errors import CaseError, suggest
from pipeplan.language import marked, tr
from pipeplan.progress import Progress, silent
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.surveys.file import Surveys
from pipeplan.reading.tables.hashing import read_and_hash
from pipeplan.remarks import Remarks
from pipeplan.stages.forecast.backtest import Backtests, run_backtests
from pipeplan.stages.forecast.choice import (
    fitted_model,
    missed_level,
    no_records_warning,
    unseen_categories,
)
from pipeplan.stages.forecast.condition import SurveyedCondition
from pipeplan.stages.forecast.error import common_error
from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.given import given_remarks
from pipeplan.stages.forecast.history import (
    build_history,
    covariate_table,
    general_flags,
    renewed_history,
)
from pipeplan.stages.forecast.kinds import Fitter
from pipeplan.stages.forecast.model_file import SavedModel
from pipeplan.stages.forecast.source import covariates_to_fit, ready_model
from pipeplan.stages.forecast.treatments import (
    DoneAction,
    effect_notes,
    effects_table,
    find_treatments,
)
from survival.arrays import Ints
from survival.models.model import Process
from survival.models.treated import Treated
from survival.models.weibull import CHANGING
from survival.records.history import History

_SURVIVORS = marked(
    "The inventory holds survivors only: no removed pipe, and so none of their failures. That "
    "tends to bias forecasts, and backtests cannot show it. Add the removed pipes if you can."
)
_EMPTY_LOG = marked(
    "For illustration only: the failure log has no failure that can be used, so these results rest "
    "on an assumed failure model. Check the log, and the rows listed in data_issues.csv."
)


@dataclass(frozen=True)
class Modelling:
    """The model of a case, what it forecasts for the `active` pipes of `history`, and the evidence.

    `backtest` is as in backtest.csv, and is empty where none was made. `process` counts the
    pipes' `condition`, where the case has surveys, and their linings and other `treatments`, as in
    treatments.csv; `model` counts neither.
    """

    model: SavedModel
    history: History
    start: np.datetime64
    active: Ints
    process: Process
    error: CommonError
    backtests: Backtests
    backtest: pd.DataFrame
    fitting: Fitting | None
    remarks: Remarks
    is_given: bool = False
    condition: SurveyedCondition | None = None
    treatments: pd.DataFrame = field(kw_only=True)


@dataclass(frozen=True)
class Forecast:
    """The future failures of the pipes in service, and of the pipes that would replace them."""

    process: Process
    replacement: Process
    replacement_material: str | None
    modelling: Modelling
    remarks: Remarks

    @property
    def kind(self) -> str:
        return self.modelling.model.kind

    @property
    def is_given(self) -> bool:
        """Whether the case states the parameters, so that nothing was fitted."""
        return self.modelling.is_given

    @property
    def parameters(self) -> pd.DataFrame:
        """Empty for a given model."""
        return self.modelling.model.parameters

    @property
    def past_failures(self) -> Ints:
        """Those before a structural lining do not count."""
        return self.modelling.history.own_failures[self.modelling.active]

    @property
    def backtest(self) -> pd.DataFrame:
        return self.modelling.backtest

    @property
    def error(self) -> CommonError:
        return self.modelling.error

    @property
    def alternative_kinds(self) -> tuple[Kind, ...]:
        """Those that backtest about as well."""
        return self.modelling.backtests.alternatives_of(self.modelling.model.kind)


def model_failures(
    settings: ModelSection,
    inventory: Inventory,
    has_log: bool,
    seed: int,
    backtest: bool,
    surveys: Surveys | None = None,
    done: Sequence[DoneAction] = (),
    *,
    progress: Progress = silent,
    workers: int = 1,
) -> Modelling:
    """A model that is given or saved is never backtested: it may have seen the years to score."""
    progress(tr("Modelling failures"), None)
    model, reads = read_and_hash(filter(None, [settings.file]), lambda: ready_model(settings))
    terms = model.terms if model else covariates_to_fit(settings, inventory)
    fixed = [term for term in terms if term.column not in CHANGING]
    attributes, issues = covariate_table(inventory, fixed, is_fitted=model is None)
    if model is None:
        attributes = attributes.assign(**general_flags(inventory))
    treatments, on_linings = find_treatments(settings.linings, done, inventory)
    history = replace(build_history(inventory, attributes), treatments=treatments)
    notes, fitting, backtests, remarks = [], None, Backtests(), Remarks()
    surveyed, condition = None if surveys is None else surveys.log(inventory), None

    if model and settings.given:
        is_dated = has_log and inventory.records.first is not None
        remarks = given_remarks(settings, model, history.untreated(), is_dated)
    elif not history.past_failures.any() and model and model.kind == "weibull":
        notes.append(tr("No failure is on record. If some went unrecorded, forecasts are too low."))
    elif not history.past_failures.any():
        history = history.unwatched()  # no failure at all means no records, not flawless pipes
        if model:
            notes.append(
                tr("No failure is on record, so each pipe is taken as average for its kind.")
            )
    if model is None:
        if not has_log and settings.kind not in ("auto", "general", "published"):
            raise CaseError(
                tr('failures.file is missing. Set it to the failure log, or set kind = "auto".')
            )
        fitting = Fitting(settings, history.untreated(), terms, seed, Fitter())
        with threadpool_limits(1):  # so that sums never vary
            if backtest:
                dated = ~inventory.pipes["laid_imputed"].to_numpy(dtype=bool)
                workers = 1 if settings.select else workers  # Cox's fit changes the warning filters
                backtests = run_backtests(fitting, history, dated, progress, workers, surveyed)
            model = fitted_model(fitting, backtests)
        if model.failures_used and inventory.in_service.all():
            notes.append(tr(_SURVIVORS))

    table = backtests.table()
    notes += unseen_categories(model, attributes[inventory.in_service])
    notes += missed_level(table, model.kind)
    used = None if settings.given and not settings.given_is_assumed else model.failures_used
    alerts = [no_records_warning()] if used == 0 and not remarks.alerts else []
    if fitting and has_log and not history.past_failures.any():
        alerts.append(tr(_EMPTY_LOG))
    remarks += Remarks.of([*model.notes, *notes], issues, alerts=alerts, reads=reads)
    start, active = inventory.start, np.flatnonzero(inventory.in_service)
    own_rows = table["model"] == model.kind
    with threadpool_limits(1), np.errstate(over="ignore", invalid="ignore"):
        with_treatments = Treated(model.model, bool(settings.given))
        process, effects = with_treatments.with_effects(history, start)
        process = process.take(active)
        if surveys is not None and surveyed is not None:
            known = with_treatments, history, inventory.in_service
            condition = SurveyedCondition.of(
                surveyed, surveys.names, *known, is_fitted=bool(fitting)
            )
            process = process.scaled(condition.by_pipe)
            remarks += surveys.remarks + condition.remarks
        error = common_error(process, history.untreated(), active, start, used, table[own_rows])
    treated = effects_table(history, effects, inventory.in_service)
    remarks += on_linings + Remarks.of(effect_notes(treated))
    evidence = backtests, table, fitting, remarks, bool(settings.given), condition
    return Modelling(model, history, start, active, process, error, *evidence, treatments=treated)


def forecast_failures(
    modelling: Modelling, inventory: Inventory, replacement_material: str | None
) -> Forecast:
    model, start = modelling.model, modelling.start
    material = _replacement_material(replacement_material, inventory, model)
    renewed = renewed_history(modelling.history, inventory, start, material)
    unseen = unseen_categories(model, renewed.attributes.filter(["material"]))
    with threadpool_limits(1):
        replacement = model.model.process(renewed, start).take(modelling.active)
    remarks = modelling.remarks + Remarks.of(unseen)
    return Forecast(modelling.process, replacement, material, modelling, remarks)


def _replacement_material(
    chosen: str | None, inventory: Inventory, model: SavedModel
) -> str | None:
    pipes = inventory.pipes
    if "material" not in pipes:
        return chosen
    if chosen is None:
        return inventory.most_laid_lately
    known = {*pipes["material"], *model.categories.get("material", ())}
    if "material" in model.categories and chosen not in known:
        raise CaseError(
            tr(
                'tree.replacement_material = "{material}" is in no pipe, so its failures cannot '
                "be forecast. Name the nearest material in use. {hint}",
                material=chosen,
                hint=suggest(chosen, sorted(known)),
            )
        )
    return chosen
