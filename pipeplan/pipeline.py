"""From a case to a works programme, one call a stage."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TypeVar

from pipeplan.case import Case
from pipeplan.executor import Executor
from pipeplan.progress import Progress, silent
from pipeplan.reading.inventory import Inventory, read_inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts, price_pipes
from pipeplan.stages.criticality import Criticality, assess_criticality
from pipeplan.stages.forecast import Forecast, forecast_failures
from pipeplan.stages.programme import Programme, check_programme, schedule_works
from pipeplan.stages.trees import Trees, grow_trees
from pipeplan.stages.worksites import Worksites, form_worksites
from pipeplan.variants.sharing import SharedStages

Result = TypeVar("Result")


@dataclass(frozen=True)
class Groundwork:
    """A case and the result of each stage that comes before the scheduling."""

    case: Case
    inventory: Inventory
    forecast: Forecast
    criticality: Criticality
    costs: PipeCosts
    worksites: Worksites
    trees: Trees

    @cached_property
    def stage_remarks(self) -> Remarks:
        stages = (self.forecast, self.criticality, self.costs, self.worksites, self.trees)
        return sum((stage.remarks for stage in stages), self.inventory.remarks)

    def schedule(self, progress: Progress = silent) -> Programme:
        stages = (self.inventory, self.forecast, self.costs, self.worksites, self.trees)
        return schedule_works(self.case, *stages, progress)


@dataclass(frozen=True)
class Study(Groundwork):
    """A case and the result of each stage."""

    programme: Programme

    @classmethod
    def of(cls, groundwork: Groundwork, programme: Programme) -> "Study":
        stages = {field.name: getattr(groundwork, field.name) for field in fields(Groundwork)}
        return cls(**stages, programme=programme)

    @cached_property
    def remarks(self) -> Remarks:
        return self.stage_remarks + self.programme.remarks


def lay_groundwork(
    case: Case, progress: Progress, executor: Executor, shared: SharedStages | None = None
) -> Groundwork:
    """A stage that `shared` has already run on the same inputs is not run again."""

    def stage(function: Callable[..., Result], *inputs: object) -> Result:
        return shared.run(case, function, *inputs) if shared else function(case, *inputs)

    progress("Reading pipes and failures", None)
    inventory = stage(read_inventory)
    forecast = stage(forecast_failures, inventory, progress)
    criticality = stage(assess_criticality, inventory, progress, executor)
    costs = stage(price_pipes, inventory, criticality)
    worksites = stage(form_worksites, inventory)
    trees = stage(grow_trees, forecast, costs, worksites, progress)
    return Groundwork(case, inventory, forecast, criticality, costs, worksites, trees)


def study_case(case: Case, progress: Progress, executor: Executor) -> Study:
    check_programme(case)  # fail before the long steps, not after
    groundwork = lay_groundwork(case, progress, executor)
    return Study.of(groundwork, groundwork.schedule(progress))
