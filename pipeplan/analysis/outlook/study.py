"""From a case to its outlook, one call a step."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optim.programme.problem import DEFERRED
from pipeplan.case import Case
from pipeplan.case.outlook import AFTER_PROGRAMME, Treatment
from pipeplan.errors import InputError
from pipeplan.executor import Executor
from pipeplan.pipeline import Chain
from pipeplan.progress import Progress
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook.basis import Basis, lay_basis
from pipeplan.stages.outlook.effects import removal_effects
from pipeplan.stages.outlook.laying_dates import treatments
from pipeplan.stages.outlook.strategies import chosen_strategies, describe, project
from pipeplan.stages.outlook.valuation import Loads, Valuation, value_pipes
from survival.service_life.cohorts import NEVER, Planned, follow_curves
from survival.service_life.stock import FailureLoad, Projection

_NONE_LEFT = 1e-4


@dataclass(frozen=True)
class Future:
    """One strategy's years."""

    description: str
    projection: Projection
    has_failures: bool


@dataclass(frozen=True)
class OutlookStudy:
    """`futures` starts with the status quo. A treatment that leaves no curve is None."""

    basis: Basis
    valuation: Valuation
    futures: dict[str, Future]
    treatments: dict[Treatment, Basis | None]
    effects: pd.DataFrame
    residuals: pd.DataFrame
    remarks: Remarks


def study_outlook(case: Case, progress: Progress, executor: Executor) -> OutlookStudy:
    if case.start_year is None and case.failures.file is None and case.outlook.removals_to:
        case = case.model_copy(update={"start_year": case.outlook.removals_to + 1})
    progress("Reading pipes and failures", None)
    inventory = Chain(case).inventory
    progress("Estimating service life", None)
    basis = lay_basis(case, inventory)
    effects, residuals, cautions = removal_effects(basis)
    valuation = value_pipes(case, inventory, progress, executor)
    if valuation.has_renewal_price:
        basis = basis.priced(valuation.costs.renewal)

    strategies, futures = chosen_strategies(basis, valuation), {}
    loads = Loads(case, inventory, valuation, basis.years)
    for done, (name, strategy) in enumerate(strategies.items()):
        progress("Projecting strategies", done / len(strategies))
        load = loads.of(strategy.replacement_material)
        projection = project(basis, name, strategy, load)
        futures[name] = Future(describe(strategy), projection, load is not None)
    remarks = basis.remarks + cautions + inventory.remarks + valuation.remarks
    remarks += Remarks.of(loads.notes + _materials(basis) + _backlog(basis))
    if case.outlook.after_programme:
        futures[AFTER_PROGRAMME], said = _after_programme(basis, loads.of(None), progress, executor)
        own = tuple(f"Programme: {note}" for note in said.notes if note not in remarks.notes)
        remarks += replace(said, notes=own)
    return OutlookStudy(basis, valuation, futures, _treated(basis), effects, residuals, remarks)


def _materials(basis: Basis) -> list[str]:
    if "material" in basis.case.outlook.stratum_columns:
        return [f'New pipes are "{basis.strata.material}" (tree.replacement_material).']
    return [
        f'New pipes of "{material}" last as long as any other: outlook.strata has no material.'
        for material in basis.strata.successors
        if material != basis.strata.material
    ]


def _backlog(basis: Basis) -> list[str]:
    lifetimes, stock = basis.lifetimes(), basis.stock
    past = np.zeros(len(stock.age), bool)
    for index, curve in enumerate(lifetimes.curves):
        own = lifetimes.current == index
        past[own] = curve.survival(np.maximum(stock.age[own] - 0.5, 0)) < _NONE_LEFT
    note = (
        f"{stock.length[past].sum() / 1000:,.1f} km is older than its curve lets any pipe be. That "
        "backlog falls in the first years."
    )
    return [note] if past.any() else []


def _treated(basis: Basis) -> dict[Treatment, Basis | None]:
    names = treatments(basis.register, basis.window)
    treated: dict[Treatment, Basis | None] = {}
    for name in dict.fromkeys([basis.case.outlook.laying_dates, *names] if names else []):
        try:
            treated[name] = basis.treated(name)
        except InputError:
            treated[name] = None
    return treated


def _after_programme(
    basis: Basis, load: FailureLoad | None, progress: Progress, executor: Executor
) -> tuple[Future, Remarks]:
    """The programme's works, at what it spends on them. Then the curves take over."""
    from pipeplan.pipeline import Chain

    study = Chain(basis.case, progress, executor).study()
    programme, years = study.programme, basis.case.years
    plan = programme.outcome.plan
    planned = Planned(years, np.where(plan == DEFERRED, NEVER, plan))
    stock = replace(basis.stock, load=load)
    projection = follow_curves(stock, basis.lifetimes(), basis.years, planned=planned)
    spend = programme.outcome.spend / programme.price_index
    investment = np.r_[spend, projection.investment[years:]][: basis.years]
    description = f"the optimised {years}-year programme, then the curves"
    future = Future(description, replace(projection, investment=investment), load is not None)
    return future, study.remarks
