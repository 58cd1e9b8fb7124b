"""`pipeplan.forecast`, and what it returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from optim.trees.process import expected_failures
from pipeplan.analysis.provenance import provenance
from pipeplan.case import Case, CaseSource, Overrides
from pipeplan.case.assumed import illustration
from pipeplan.case.sections.network import NetworkSection
from pipeplan.errors import InputError
from pipeplan.language import keeps_language, own_language, tr, worded
from pipeplan.pipeline import Chain
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Modelling
from pipeplan.stages.forecast.counts import count_intervals, network_totals
from pipeplan.stages.forecast.digging import digging_costs
from pipeplan.writing.files import Writer, csv_file, json_file
from pipeplan.writing.folder import publish
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.text.forecast import describe_forecast
from survival.errors import FitError
from survival.models import factors
from survival.models.poisson import ShamirHoward, years_to_renewal

_TABLES = (
    "forecast",
    "totals",
    "backtest",
    "calibration",
    "backtest_by_failures",
    "treatments",
    "cox",
    "shamir_howard",
    "data_issues",
)
_FURTHEST_RENEWAL = 500  # years


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class ForecastResult(Displayed):
    """Each attribute holds the content of the result file of the same name.

    `summary` is that of forecast.json. `condition` is None unless the case has surveys.
    """

    summary: dict[str, Any]
    model: dict[str, Any]
    forecast: pd.DataFrame
    totals: pd.DataFrame
    backtest: pd.DataFrame
    calibration: pd.DataFrame
    cox: pd.DataFrame
    shamir_howard: pd.DataFrame
    data_issues: pd.DataFrame
    condition: pd.DataFrame | None = None
    backtest_by_failures: pd.DataFrame = field(kw_only=True)
    treatments: pd.DataFrame = field(kw_only=True)
    _inputs: tuple[Path, ...] = field(kw_only=True)

    def __str__(self) -> str:
        return describe_forecast(
            self.summary, self.totals, self.backtest, self.backtest_by_failures, self.data_issues
        )

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        files: dict[str, Writer | None] = {
            f"{name}.csv": csv_file(getattr(self, name)) for name in _TABLES
        }
        files["condition.csv"] = None if self.condition is None else csv_file(self.condition)
        files["model.json"] = json_file(self.model)
        files["forecast.json"] = json_file(self.summary)
        return publish(folder, files, self._inputs)


@own_language
def forecast(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
) -> ForecastResult:
    """Fit, backtest and forecast a case's failures. Nothing is written until `write`."""
    loaded = read_case(case, scenario, overrides)
    chain = Chain(loaded, progress)
    inventory = chain.inventory
    with threadpool_limits(1):
        modelling = chain.modelling(backtest=True)
        progress(tr("Forecasting"), None)
        by_pipe, totals = _failure_tables(loaded, inventory, modelling)
        cox, on_cox = _cox(modelling)
        costs, why_not = _costs(chain)
        dates, on_dates = _shamir_howard(chain, modelling, costs, why_not)
    digging = digging_costs(inventory, costs.renewal, loaded.costs.worksite) if costs else None
    remarks = (
        illustration(loaded, uses_prices=False).remarks + inventory.remarks + modelling.remarks
    )
    remarks += Remarks.of([*modelling.backtests.notes, *on_cox, *on_dates])
    summary = {
        "name": loaded.title,
        "kind": modelling.model.kind,
        "given": modelling.is_given,
        "start_year": inventory.start_year,
        "years": loaded.years,
        "pipes": len(inventory.active),
        "length": float(inventory.active["length"].sum()),
        "failures_used": len(inventory.failure_pipe),
        "expected_failures": float(totals["expected_failures"].sum()),
        "survivors_only": bool(inventory.in_service.all()),
        **provenance(loaded, remarks),
    }
    return ForecastResult(
        summary=summary,
        model=modelling.model.content(),
        forecast=by_pipe,
        totals=totals,
        backtest=modelling.backtests.scored_by_cost(digging),
        calibration=modelling.backtests.calibration(),
        backtest_by_failures=modelling.backtests.by_past_failures(),
        treatments=modelling.treatments,
        cox=cox,
        shamir_howard=dates,
        data_issues=remarks.issue_table(),
        condition=modelling.condition.table() if modelling.condition else None,
        _inputs=remarks.inputs,
    )


def _failure_tables(
    case: Case, inventory: Inventory, modelling: Modelling
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By pipe and year, and by year."""
    process = modelling.process
    with np.errstate(over="ignore", invalid="ignore"):
        expected = expected_failures(process, case.years)
    if not (expected < 1e9).all():
        raise case.error(
            tr("the model gives some pipes an infinite failure rate. Check its effects.")
        )
    totals, order = network_totals(expected, modelling.error), inventory.file_order
    lower, upper = (bound[order] for bound in count_intervals(process, case.years))
    expected = expected[order]
    years = inventory.start_year + np.arange(case.years)
    by_pipe = pd.DataFrame(
        {
            "id": np.repeat(inventory.active["id"].to_numpy()[order], case.years),
            "year": np.tile(years, len(expected)),
            "expected_failures": expected.ravel(),
            "cumulative_failures": expected.cumsum(axis=1).ravel(),
            "cumulative_lower": pd.array(lower.ravel(), dtype="Int64"),
            "cumulative_upper": pd.array(upper.ravel(), dtype="Int64"),
        }
    )
    totals.insert(0, "year", years)
    return by_pipe, totals


def _cox(modelling: Modelling) -> tuple[pd.DataFrame, tuple[str, ...]]:
    empty = pd.DataFrame(columns=factors.COLUMNS)
    if modelling.fitting is None or not len(modelling.history.failure_pipe):
        return empty, ()
    try:
        return modelling.fitting.factors.table, tuple(map(worded, modelling.fitting.factors.notes))
    except FitError as error:
        return empty, (tr("{file} is empty: {why}.", file="cox.csv", why=worded(error)),)


def _costs(chain: Chain) -> tuple[PipeCosts | None, InputError | None]:
    """With the network left out. None if the case has no prices, or with what is wrong in them."""
    case = chain.case
    if case.costs.renewal_per_m is None and "renewal_cost" not in chain.inventory.active:
        return None, None
    prices = case.costs.model_copy(update={"consumers": {}})
    alone = case.model_copy(update={"network": NetworkSection(), "costs": prices})
    try:
        return chain.for_case(alone).costs, None
    except InputError as error:
        return None, error


def _shamir_howard(
    chain: Chain, modelling: Modelling, costs: PipeCosts | None, why_not: InputError | None
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The baseline's renewal years, where the case has prices."""
    case, inventory = chain.case, chain.inventory
    empty = pd.DataFrame(columns=["id", "failures_per_year", "renewal_year"])

    def explained(error: FitError | InputError) -> tuple[pd.DataFrame, tuple[str, ...]]:
        why = worded(error).rstrip(".")
        return empty, (tr("{file} is empty: {why}.", file="shamir_howard.csv", why=why),)

    if costs is None and why_not is None:
        return empty, ()
    try:
        fitting = modelling.fitting
        model = fitting.fit("shamir_howard").model if fitting else modelling.model.model
    except FitError as error:
        return explained(error)
    if not isinstance(model, ShamirHoward):
        return empty, ()
    if costs is None:
        return explained(why_not) if why_not else (empty, ())
    rate = model.intensity(modelling.history, inventory.start)[inventory.in_service]
    wait = years_to_renewal(rate, model.growth, costs.renewal, costs.failure, case.discount_rate)
    year = np.where(wait < _FURTHEST_RENEWAL, inventory.start_year + np.floor(wait), np.nan)
    columns = (inventory.active["id"], rate, pd.array(year, dtype="Int64"))
    table = pd.DataFrame(dict(zip(empty.columns, columns, strict=True)))
    return table.iloc[inventory.file_order].reset_index(drop=True), ()
