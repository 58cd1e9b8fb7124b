"""The parts of a case that the programme reads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats
from pipeplan.case.sections.finance import Finance
from pipeplan.case.sections.planning import BudgetSection, PlanSection
from pipeplan.case.sections.works import Replan, WorksitesSection, WorksSection
from pipeplan.errors import CaseError, need
from pipeplan.language import tr
from pipeplan.stages.actions import PricedActions
from pipeplan.stages.priorities import PipePriorities


class PastWorks(NamedTuple):
    """What earlier rounds built or committed. The flags are by pipe in service.

    `digs` has the `street` and `year` of the works built.
    """

    renewed: Bools
    committed: Bools
    digs: pd.DataFrame


@dataclass(frozen=True)
class ProgrammeSettings:
    """`setup` is `costs.worksite`. `priorities` are the pipes' own, where the case uses them."""

    years: int
    discount_rate: float
    setup: float
    budget: BudgetSection
    finance: Finance
    works: WorksSection
    worksites: WorksitesSection
    plan: PlanSection
    replan: Replan
    priorities: PipePriorities | None = None
    priced_actions: PricedActions | None = None
    past: PastWorks | None = None

    @property
    def own_budgets(self) -> list[Floats | None]:
        """By year, for each of the `priced_actions`; None for one that shares the main budget."""
        actions = (
            [one.section for one in self.priced_actions.offered] if self.priced_actions else []
        )
        return [
            None if action.budget is None else self.by_year(f"actions[{n}].budget", action.budget)
            for n, action in enumerate(actions, start=1)
        ]

    @property
    def price_index(self) -> Floats:
        return (1 + self.finance.inflation) ** np.arange(self.years, dtype=float)

    @property
    def seeks_least_budget(self) -> bool:
        return self.budget.annual == "least"

    @property
    def searches_briefly(self) -> bool:
        """Under a moratorium, the last percent of a proof takes minutes. A case may ask for it."""
        asks = {"gap", "time_limit"} & self.plan.model_fields_set
        return self.worksites.street_moratorium > 1 and not asks

    def stated_budget(self) -> Floats:
        """By year; 0 where the case leaves the budget to be worked out."""
        annual = need(self.budget.annual, "budget.annual", tr("the money for one year's works"))
        return self.by_year("budget.annual", 0 if isinstance(annual, str) else annual)

    def by_year(self, key: str, figure: float | tuple[float, ...]) -> Floats:
        if isinstance(figure, tuple) and len(figure) != self.years:
            raise CaseError(
                tr(
                    "{key} has {count} figures for {years} years. Give one figure, or one for "
                    "each year.",
                    key=key,
                    count=len(figure),
                    years=self.years,
                )
            )
        return np.full(self.years, figure, dtype=float)
