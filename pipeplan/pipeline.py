"""From a case to a works programme, one call a stage."""

from dataclasses import dataclass
from functools import cached_property

from pipeplan.case import Case
from pipeplan.executor import Executor
from pipeplan.progress import Progress
from pipeplan.reading.inventory import Inventory, read_inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts, price_pipes
from pipeplan.stages.criticality import Criticality, assess_criticality
from pipeplan.stages.forecast import Forecast, forecast_failures
from pipeplan.stages.programme import Programme, annual_budget, schedule_works
from pipeplan.stages.trees import Trees, grow_trees
from pipeplan.stages.worksites import Worksites, form_worksites


@dataclass(frozen=True)
class Study:
    """A case and the result of each stage."""

    case: Case
    inventory: Inventory
    forecast: Forecast
    criticality: Criticality
    costs: PipeCosts
    worksites: Worksites
    trees: Trees
    programme: Programme

    @cached_property
    def remarks(self) -> Remarks:
        stages = (self.forecast, self.criticality, self.costs, self.worksites, self.trees)
        return (
            sum((stage.remarks for stage in stages), self.inventory.remarks)
            + self.programme.remarks
        )


def study_case(case: Case, progress: Progress, executor: Executor) -> Study:
    annual_budget(case)  # fail before the long steps, not after
    progress("Reading pipes and failures", None)
    inventory = read_inventory(case)
    forecast = forecast_failures(case, inventory, progress)
    criticality = assess_criticality(case, inventory, progress, executor)
    costs = price_pipes(case, inventory, criticality)
    worksites = form_worksites(case, inventory)
    trees = grow_trees(case, forecast, costs, worksites, progress)
    programme = schedule_works(case, inventory, forecast, costs, worksites, trees, progress)
    return Study(case, inventory, forecast, criticality, costs, worksites, trees, programme)
