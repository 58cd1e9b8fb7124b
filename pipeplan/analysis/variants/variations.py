"""A case's uncertain inputs, each scaled by a factor. A pipe's own costs scale with the rest."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self, cast

from optim.arrays import Floats
from optim.trees.what_if import ScaledRisk
from pipeplan.case import Case
from pipeplan.pipeline import PreparedCase
from pipeplan.reading.inventory import Inventory
from pipeplan.stage_cache import StageCache
from pipeplan.stages.actions import PricedActions
from pipeplan.stages.capacity.model import PressureModel
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.criticality import Criticality
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.priorities import PipePriorities
from pipeplan.stages.trees import grow_trees
from pipeplan.stages.worksites import Worksites
from survival.models.model import Process


@dataclass(frozen=True)
class Premises:
    """The prepared case without its trees, which every variation changes."""

    case: Case
    inventory: Inventory
    forecast: Forecast
    criticality: Criticality
    costs: PipeCosts
    worksites: Worksites
    priced_actions: PricedActions
    capacity: PressureModel | None
    priorities: PipePriorities | None
    cache: StageCache

    @classmethod
    def of(cls, prepared: PreparedCase) -> Self:
        return cls(**{field.name: getattr(prepared, field.name) for field in fields(cls)})

    def grown(self) -> PreparedCase:
        terms = self.case.tree, self.case.discount_rate, self.case.years, self.case.costs.worksite
        with self.case.named_in_errors():
            trees = grow_trees(
                *terms, self.forecast, self.costs, self.worksites, self.priced_actions
            )
        return PreparedCase(**vars(self), trees=trees)


def funded(case: Case, annual: Floats) -> Case:
    """The case with this budget, by year."""
    budget = case.budget.model_copy(update={"annual": tuple(annual.tolist())})
    return case.model_copy(update={"budget": budget})


def _renewal_cost(base: Premises, factor: float) -> Premises:
    prices = base.case.costs.model_copy(update={"worksite": base.case.costs.worksite * factor})
    return replace(
        base,
        case=base.case.model_copy(update={"costs": prices}),
        costs=replace(base.costs, renewal=base.costs.renewal * factor),
        worksites=replace(base.worksites, setup_share=base.worksites.setup_share * factor),
        priced_actions=base.priced_actions.dearer(factor),
        capacity=base.capacity and base.capacity.dearer(factor),
    )


def _failure_cost(base: Premises, factor: float) -> Premises:
    scaled = {
        name: getattr(base.costs, name) * factor for name in ("failure", "repair", "failure_parts")
    }
    return replace(base, costs=replace(base.costs, **scaled))


def _discount_rate(base: Premises, factor: float) -> Premises:
    rate = base.case.discount_rate * factor
    return replace(base, case=base.case.model_copy(update={"discount_rate": rate}))


def _failure_probability(base: Premises, factor: float) -> Premises:
    old, new = (
        cast(Process, ScaledRisk(process, factor))
        for process in (base.forecast.process, base.forecast.replacement)
    )
    return replace(base, forecast=replace(base.forecast, process=old, replacement=new))


VARIATIONS: dict[str, Callable[[Premises, float], Premises]] = {
    "renewal_cost": _renewal_cost,
    "failure_cost": _failure_cost,
    "discount_rate": _discount_rate,
    "failure_probability": _failure_probability,
}
