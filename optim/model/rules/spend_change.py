"""Spend on works rises or falls by a limited sum from one year to the next."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from optim.message import Message, marked
from optim.model import linear
from optim.model.problem import Problem
from optim.model.rules.rule import Limit, excesses, rounded_up
from optim.model.solution import Solution


@dataclass(frozen=True)
class SpendChange(Limit):
    """`previous` is the spend of the year before the programme, where that counts too."""

    most: float
    previous: float | None = None
    name: str = field(default="spend_change", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        steps = np.eye(problem.years) - np.eye(problem.years, k=-1)
        if self.previous is None:
            change = steps[1:] @ linear.spend(problem)
        else:
            change = steps @ linear.spend(problem) - self.previous * np.eye(problem.years)[0]
        return linear.stack([change, -change]) - self.most

    def greatest_change(self) -> float:
        return self.most

    def violations(self, solution: Solution) -> list[Message]:
        spend = solution.budgeted_spend
        change = np.diff(spend, prepend=spend[0] if self.previous is None else self.previous)
        return excesses(
            solution,
            abs(change),
            self.most,
            marked("{year} changes by {value:,.2f}, over {limit:,.2f}"),
        )

    def eased(self, amount: float) -> Self:
        return replace(self, most=self.most + amount)

    def shortfall(self, amount: float) -> Message:
        return marked(
            "Shortfall: {rule} would have to allow a yearly change of {amount:,.0f} more.",
            rule=self.name,
            amount=rounded_up(amount),
        )
