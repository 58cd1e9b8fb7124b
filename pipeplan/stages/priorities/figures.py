"""The figures that pipeplan computes for each pipe in service, by the names that a case uses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hydraulics.indices import log_non_satisfaction
from optim.arrays import Floats
from optim.trees.process import blocks
from pipeplan.case.sections.costs import Costs
from pipeplan.language import marked, tr
from pipeplan.reading.inventory import Inventory
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.criticality import Criticality
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.prices import priced
from pipeplan.stages.trees import Trees
from survival.arrays import years_between


class NotInCaseError(Exception):
    """The case does not give what a figure needs. The message is the remedy."""


class NextYear(NamedTuple):
    probability: Floats
    expected: Floats


@dataclass(frozen=True)
class PriorityInputs:
    """What is known of the pipes. `no_forecast` says why `forecast` is None.

    `costs` and `trees` are there only where the case names one of their figures.
    """

    inventory: Inventory
    prices: Costs
    criticality: Criticality
    forecast: Forecast | None
    no_forecast: str = ""
    costs: PipeCosts | None = None
    trees: Trees | None = None

    @cached_property
    def next_year(self) -> NextYear:
        if self.forecast is None:
            raise NotInCaseError(self.no_forecast)
        found = NextYear(*np.empty((2, len(self.forecast.process))))
        for pipes, (risk,) in blocks(self.forecast.process, 1):
            found.probability[pipes] = risk.probability[0, 0]
            found.expected[pipes] = risk.expected[0, 0]
        return found

    def past_failures(self) -> Floats:
        """The log's count, or the pipe file's own where that is more. Failures before a structural
        lining do not count.
        """
        inventory, pipes = self.inventory, self.inventory.active
        own, column = pipes["past_failures"].to_numpy(float), inventory.columns.past_failures
        if self.forecast and self.forecast.modelling.treatments["structural"].any():
            return self.forecast.past_failures.astype(float)
        if len(inventory.failure_pipe):
            logged = np.bincount(inventory.failure_pipe, minlength=len(inventory.pipes))
            return np.maximum(own, logged[inventory.in_service])
        if column not in inventory.table:
            raise NotInCaseError(tr("Set failures.file, or pipes.columns.past_failures."))
        return np.where((inventory.active_table.text(column) == "") & (own == 0), np.nan, own)

    def age(self) -> Floats:
        return years_between(self.inventory.active["laid"].to_numpy(), self.inventory.start)

    def unserved_m3(self) -> Floats:
        if (unserved := self.criticality.unserved_m3) is None:
            raise NotInCaseError(
                tr("Give the pipes a network: set network.file or network.sources.")
            )
        return unserved

    def closure(self, column: str) -> Floats:
        self.unserved_m3()
        assert self.criticality.impact
        return self.criticality.impact.table[column].to_numpy(float)

    def log_non_satisfaction(self) -> Floats:
        """A pipe whose closure costs no water is put one below the lowest of the others."""
        share = self.closure("weighted_unserved_share")
        index = log_non_satisfaction(self.next_year.probability, share)
        return np.maximum(index, index[np.isfinite(index)].min(initial=0) - 1)

    def repair_cost(self) -> Floats:
        if (price := self.prices.repair) is None:
            raise NotInCaseError(tr("Set costs.repair."))
        if isinstance(price, tuple):
            return priced(self.inventory, "costs.repair", price)[0]
        return np.full(len(self.inventory.active), price)

    def priced(self) -> PipeCosts:
        assert self.costs
        return self.costs

    def tree(self, figure: str) -> Floats:
        assert self.trees
        return np.asarray(getattr(self.trees.result, figure))


class PipeFigure(NamedTuple):
    """`stage` is what the chain must run for it, beyond the forecast and the network."""

    label: str
    values: Callable[[PriorityInputs], Floats]
    stage: str = ""


FIGURES = {
    "age": PipeFigure(marked("age"), PriorityInputs.age),
    "past_failures": PipeFigure(marked("past failures"), PriorityInputs.past_failures),
    "p_next_year": PipeFigure(
        marked("chance of failing in a year"), lambda e: e.next_year.probability
    ),
    "failures_next_year": PipeFigure(
        marked("expected failures a year"), lambda e: e.next_year.expected
    ),
    "unserved_m3": PipeFigure(marked("m³ unserved by a failure"), PriorityInputs.unserved_m3),
    "unserved_m3_per_year": PipeFigure(
        marked("m³ unserved a year"), lambda e: e.unserved_m3() * e.next_year.expected
    ),
    "unserved_share": PipeFigure(
        marked("share of demand unserved"), lambda e: e.closure("unserved_share")
    ),
    "weighted_unserved_share": PipeFigure(
        marked("weighted share of demand unserved"), lambda e: e.closure("weighted_unserved_share")
    ),
    "cut_off_share": PipeFigure(
        marked("share of demand cut off"), lambda e: e.closure("cut_off_share")
    ),
    "supply_reliability": PipeFigure(
        marked("supply reliability"), lambda e: e.closure("supply_reliability")
    ),
    "non_satisfaction": PipeFigure(
        marked("non-satisfaction index"), lambda e: np.exp(e.log_non_satisfaction())
    ),
    "log_non_satisfaction": PipeFigure(
        marked("log non-satisfaction index"), PriorityInputs.log_non_satisfaction
    ),
    "repair_cost": PipeFigure(marked("cost of a repair"), PriorityInputs.repair_cost),
    "failure_cost": PipeFigure(marked("cost of a failure"), lambda e: e.priced().failure, "costs"),
    "renewal_cost": PipeFigure(marked("cost of renewal"), lambda e: e.priced().renewal, "costs"),
    "leakage_cost": PipeFigure(
        marked("yearly cost of leakage"), lambda e: e.priced().running, "costs"
    ),
    "tree_cost": PipeFigure(marked("long-run cost"), lambda e: e.tree("tree_cost"), "trees"),
    "wait_cost": PipeFigure(
        marked("cost of never renewing"), lambda e: e.tree("wait_cost"), "trees"
    ),
}
