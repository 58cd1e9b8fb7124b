"""An action with money of its own keeps within it, year by year."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from optim.arrays import Floats
from optim.message import Message, marked
from optim.model import linear
from optim.model.problem import Problem
from optim.model.rules.rule import Ceiling, Limit, excesses, rounded_up
from optim.model.solution import Solution


@dataclass(frozen=True)
class ActionBudget(Limit):
    action: int
    budget: Floats
    name: str = field(default="action_budget", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        return linear.spend(problem, np.arange(len(problem.prices)) == self.action) - self.budget

    def ceilings(self, problem: Problem) -> list[Ceiling]:
        counted = (np.arange(len(problem.prices)) == self.action)[:, None, None]
        return [Ceiling(problem.prices * counted, problem.setups * counted, self.budget)]

    def violations(self, solution: Solution) -> list[Message]:
        text = marked("{year} pays {value:,.2f} of {limit:,.2f}")
        return excesses(solution, solution.spend_on(self.action), self.budget, text)

    def giving_way_to(self, committed: Solution) -> Self:
        return replace(self, budget=np.maximum(self.budget, committed.spend_on(self.action)))

    def eased(self, amount: float) -> Self:
        return replace(self, budget=self.budget + amount)

    def shortfall(self, amount: float) -> Message:
        return marked(
            "Shortfall: {rule} would have to allow {amount:,.0f} more a year.",
            rule=self.name,
            amount=rounded_up(amount),
        )
