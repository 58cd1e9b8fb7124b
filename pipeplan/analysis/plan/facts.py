"""What is true of a case whatever the plan, as plain data for the writers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeplan.analysis.materials import MaterialNames, material_names
from pipeplan.pipeline import PreparedCase
from pipeplan.reading.inventory import Inventory
from pipeplan.stages.forecast.digging import digging_costs
from survival.arrays import calendar_year


@dataclass(frozen=True)
class Geometry:
    """A shape or None, and a length, for each pipe in service.

    Without `own_lines` the shapes come from a side table, and several pipes may share one.
    """

    shapes: np.ndarray
    crs: str | None
    length: np.ndarray
    own_lines: bool = True

    def take(self, pipes: np.ndarray) -> "Geometry":
        return replace(self, shapes=self.shapes[pipes], length=self.length[pipes])


@dataclass(frozen=True)
class PriceFacts:
    """`failure_parts` names the parts of a failure's cost that the case counts."""

    setup: float
    failure_parts: tuple[str, ...]
    yearly_leakage: float
    discount_rate: float
    inflation: float


@dataclass(frozen=True)
class CaseFacts:
    """pipes: a row for each pipe in service. Its materials are names, as `replacement_material` is.
    geometry: None if no pipe has any.
    recorded: the first and last days of the failure records, where known.
    outage_hours: None for a case with no network.
    """

    currency: str
    start_year: int
    years: int
    objective: str
    budget_includes_repairs: bool
    pipes: pd.DataFrame
    geometry: Geometry | None
    failures_used: int
    recorded: tuple[np.datetime64, np.datetime64] | None
    model_kind: str
    replacement_material: str | None
    backtest: pd.DataFrame
    backtest_by_failures: pd.DataFrame
    prices: PriceFacts
    outage_hours: float | None
    materials: MaterialNames


def case_facts(prepared: PreparedCase) -> CaseFacts:
    case, inventory, costs = prepared.case, prepared.inventory, prepared.costs
    first, end = inventory.records.first, inventory.records.end
    materials, new = material_names(inventory), prepared.forecast.replacement_material
    backtests = prepared.forecast.modelling.backtests
    return CaseFacts(
        currency=case.currency,
        start_year=inventory.start_year,
        years=case.years,
        objective=case.plan.objective,
        budget_includes_repairs=case.budget.includes_repairs,
        pipes=materials.in_table(_pipes(prepared)),
        geometry=geometry_of(inventory),
        failures_used=len(inventory.failure_pipe),
        recorded=None if first is None or end is None else (first, end - np.timedelta64(1, "D")),
        model_kind="given" if prepared.forecast.is_given else prepared.forecast.kind,
        replacement_material=new and materials.of(new),
        backtest=backtests.scored_by_cost(
            digging_costs(inventory, costs.renewal, case.costs.worksite)
        ),
        backtest_by_failures=backtests.by_past_failures(),
        prices=PriceFacts(
            setup=case.costs.worksite,
            failure_parts=tuple(str(n) for n, cost in costs.failure_parts.items() if cost.any()),
            yearly_leakage=float(costs.running.sum()),
            discount_rate=case.discount_rate,
            inflation=case.finance.inflation,
        ),
        outage_hours=case.costs.outage_hours if prepared.criticality.impact else None,
        materials=materials,
    )


def _pipes(prepared: PreparedCase) -> pd.DataFrame:
    pipes, tree, sites = prepared.inventory.active, prepared.trees.result, prepared.worksites
    table = pipes.filter(["id", "street", "zone", "material", "diameter", "length"]).assign(
        worksite=sites.names[sites.index],
        laid=calendar_year(pipes["laid"].to_numpy()),
        laid_imputed=pipes["laid_imputed"],
        past_failures=prepared.forecast.past_failures,
        last_failure=_last_failure(prepared.inventory),
        p_next_year=tree.p_next_year,
        failures_per_km=1000 * tree.failures[:, 0] / pipes["length"],
        failure_cost=prepared.costs.failure,
        renewal_cost=prepared.costs.renewal,
    )
    if prepared.priorities:
        table = table.join(prepared.priorities.columns[["priority", "score"]])
    if impact := prepared.criticality.impact:
        table["unserved_share"] = impact.table["unserved_share"].to_numpy()
    return table


def _last_failure(inventory: Inventory) -> pd.Series:
    """The later of the log's date and the pipe file's own."""
    own = inventory.active["last_failure"]
    logged = pd.Series(inventory.failure_date).groupby(inventory.failure_pipe).max()
    last = logged.reindex(np.flatnonzero(inventory.in_service)).set_axis(own.index)
    return last.mask(last.isna() | (own > last), own)


def geometry_of(inventory: Inventory) -> Geometry | None:
    pipes = inventory.active
    if "geometry" not in pipes or pipes["geometry"].isna().all():
        return None
    shapes, length = pipes["geometry"].to_numpy(), pipes["length"].to_numpy()
    return Geometry(shapes, inventory.crs, length, own_lines=inventory.lines is not None)
