"""All the spend up to each year stays under a ceiling, which holds a baseline to the plan's."""

from dataclasses import dataclass, field

import numpy as np

from optim.arrays import Floats
from optim.message import Message, marked
from optim.model import linear
from optim.model.problem import Problem
from optim.model.rules.rule import Ceiling, Rule, excesses
from optim.model.solution import Solution


@dataclass(frozen=True)
class SpendCeiling(Rule):
    """`so_far` is by year, since the start, whoever pays."""

    so_far: Floats
    name: str = field(default="equal_spend", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        every_action = np.ones(len(problem.prices), dtype=bool)
        return np.tri(problem.years) @ linear.spend(problem, every_action) - self.so_far

    def ceilings(self, problem: Problem) -> list[Ceiling]:
        return [Ceiling(problem.prices, problem.setups, self.so_far, cumulative=True)]

    def violations(self, solution: Solution) -> list[Message]:
        text = marked("{year} pays {value:,.2f} of {limit:,.2f}")
        return excesses(solution, solution.spend.cumsum(), self.so_far, text)
