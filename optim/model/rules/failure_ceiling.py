"""Expected failures stay under a ceiling each year."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from optim.arrays import Floats
from optim.message import Message, marked
from optim.model import linear
from optim.model.problem import Problem
from optim.model.rules.rule import Limit, excesses, rounded_up
from optim.model.solution import Solution


@dataclass(frozen=True)
class FailureCeiling(Limit):
    most: Floats
    name: str = field(default="failure_ceiling", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        return linear.failures(problem, np.ones(problem.pipes)) - self.most

    def holds_back_works(self) -> bool:
        return False

    def violations(self, solution: Solution) -> list[Message]:
        text = marked("{year} expects {value:,.3f} failures, over {limit:,.3f}")
        return excesses(solution, solution.failures.sum(axis=0), self.most, text)

    def eased(self, amount: float) -> Self:
        return replace(self, most=self.most + amount)

    def shortfall(self, amount: float) -> Message:
        return marked(
            "Shortfall: {rule} would have to allow {amount:,.2f} more failures a year.",
            rule=self.name,
            amount=rounded_up(amount * 100) / 100,
        )
