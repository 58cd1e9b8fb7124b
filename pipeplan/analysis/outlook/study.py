"""From a case to its outlook, one call a step."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optim.model.problem import DEFERRED
from pipeplan.analysis.materials import material_names
from pipeplan.analysis.outlook.valuation import Loads, Valuation, value_pipes
from pipeplan.case import Case
from pipeplan.case.sections.outlook import AFTER_PROGRAMME, Treatment
from pipeplan.errors import InputError
from pipeplan.executor import Executor
from pipeplan.language import tr
from pipeplan.pipeline import Chain
from pipeplan.progress import Progress
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook.assets import AssetBase
from pipeplan.stages.outlook.curves import assumed_curve_note, with_assumed_curve
from pipeplan.stages.outlook.effects import removal_effects
from pipeplan.stages.outlook.laying_dates import treatments
from pipeplan.stages.outlook.strategies import chosen_strategies, describe, project
from survival.service_life.cohorts import NEVER, Planned, follow_curves
from survival.service_life.stock import FailureLoad, Projection

_NONE_LEFT = 1e-4


@dataclass(frozen=True)
class Pathway:
    """One strategy's years."""

    description: str
    projection: Projection
    has_failures: bool
    is_policy: bool = True


@dataclass(frozen=True)
class OutlookStudy:
    """`pathways` starts with the status quo. A treatment that leaves no curve is None."""

    case: Case
    assets: AssetBase
    valuation: Valuation
    pathways: dict[str, Pathway]
    treatments: dict[Treatment, AssetBase | None]
    effects: pd.DataFrame
    residuals: pd.DataFrame
    remarks: Remarks

    @property
    def policies(self) -> list[str]:
        return [name for name, pathway in self.pathways.items() if pathway.is_policy]


def study_outlook(case: Case, progress: Progress, executor: Executor) -> OutlookStudy:
    if case.start_year is None and case.failures.file is None and case.outlook.removals_to:
        case = case.model_copy(update={"start_year": case.outlook.removals_to + 1})
    with case.named_in_errors():
        chain, offer = _with_service_life(Chain(case, progress, executor))
        study = _study(chain)
    return replace(study, remarks=offer + study.remarks)


def _with_service_life(chain: Chain) -> tuple[Chain, Remarks]:
    """Where no curve can be fitted, and the case asks for none, an assumed one stands in."""
    case = chain.case
    try:
        chain.assets  # noqa: B018
    except InputError:
        if (assuming := with_assumed_curve(case.outlook)) is None:
            raise
        # Any fault but the lack of a curve is met again, and reported then.
        other = chain.for_case(case.model_copy(update={"outlook": assuming}))
        return other, Remarks.of([assumed_curve_note()])
    return chain, Remarks()


def _study(chain: Chain) -> OutlookStudy:
    case, assets = chain.case, chain.assets
    effects, residuals, cautions = removal_effects(assets)
    valuation = value_pipes(chain)
    if valuation.has_renewal_price:
        assets = assets.priced(valuation.costs.renewal, chain.worksites)

    annual = case.budget.annual
    strategies = chosen_strategies(
        assets,
        None if annual in (None, ()) or isinstance(annual, str) else float(np.mean(annual or 0)),
        priced=valuation.has_renewal_price,
        forecast=valuation.forecast is not None,
    )
    loads, pathways = Loads(chain, valuation, assets.years), {}
    for done, (name, strategy) in enumerate(strategies.items()):
        chain.progress(tr("Projecting strategies"), done / len(strategies))
        load = loads.of(strategy.replacement_material)
        projection = project(assets, name, strategy, load)
        pathways[name] = Pathway(
            describe(strategy), projection, load is not None, strategy.is_policy
        )
    remarks = assets.remarks + cautions + chain.inventory.remarks + valuation.remarks
    remarks += Remarks.of(loads.notes + _materials(assets) + _backlog(assets))
    if case.outlook.after_programme:
        pathways[AFTER_PROGRAMME], said = _after_programme(chain, assets, loads.of(None))
        new = (note for note in said.notes if note not in remarks.notes)
        own = tuple(tr("Programme: {note}", note=note) for note in new)
        remarks += replace(said, notes=own)
    return OutlookStudy(
        case, assets, valuation, pathways, _treated(assets), effects, residuals, remarks
    )


def _materials(assets: AssetBase) -> list[str]:
    names, new = material_names(assets.inventory), assets.strata.material
    if "material" in assets.settings.stratum_columns:
        name = new and names.of(new)
        return [tr('New pipes are "{material}" (tree.replacement_material).', material=name)]
    return [
        tr(
            'New pipes of "{material}" last as long as any other: outlook.strata has no material.',
            material=material and names.of(material),
        )
        for material in assets.strata.successors
        if material != new
    ]


def _backlog(assets: AssetBase) -> list[str]:
    lifetimes, stock = assets.lifetimes(), assets.stock
    past = np.zeros(len(stock.age), bool)
    for index, curve in enumerate(lifetimes.curves):
        own = lifetimes.current == index
        past[own] = curve.survival(np.maximum(stock.age[own] - 0.5, 0)) < _NONE_LEFT
    note = tr(
        "{km:,.1f} km is older than its curve lets any pipe be. That backlog falls in the first "
        "years.",
        km=stock.length[past].sum() / 1000,
    )
    return [note] if past.any() else []


def _treated(assets: AssetBase) -> dict[Treatment, AssetBase | None]:
    names = treatments(assets.register, assets.window)
    treated: dict[Treatment, AssetBase | None] = {}
    for name in dict.fromkeys([assets.settings.laying_dates, *names] if names else []):
        try:
            treated[name] = assets.treated(name)
        except InputError:
            treated[name] = None
    return treated


def _after_programme(
    chain: Chain, assets: AssetBase, load: FailureLoad | None
) -> tuple[Pathway, Remarks]:
    """The programme's works, at what it spends on them. Then the curves take over."""
    study = chain.study()
    programme, years = study.programme, chain.case.years
    plan = programme.solution.plan
    planned = Planned(years, np.where(plan == DEFERRED, NEVER, plan))
    stock = replace(assets.stock, load=load)
    projection = follow_curves(stock, assets.lifetimes(), assets.years, planned=planned)
    spend = programme.solution.spend / programme.price_index
    investment = np.r_[spend, projection.investment[years:]][: assets.years]
    description = tr("the optimised {years}-year programme, then the curves", years=years)
    pathway = Pathway(description, replace(projection, investment=investment), load is not None)
    return pathway, study.remarks
