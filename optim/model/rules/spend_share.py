"""Some pipes get a share of the programme's spend that lies between two fractions."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from optim.arrays import Bools
from optim.message import Message, marked
from optim.model import linear
from optim.model.problem import Problem
from optim.model.rules.rule import Limit, exceeds, rounded_up
from optim.model.solution import Solution


@dataclass(frozen=True)
class SpendShare(Limit):
    """Set-up is left out on both sides, since a worksite may straddle two zones."""

    pipes: Bools
    least: float = 0.0
    most: float = 1.0
    allowance: float = 0.0
    name: str = field(default="spend_share", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        inside, all_years = self.pipes[:, None], np.ones((1, problem.years))
        weights = [w for w in (self.least - inside, inside - self.most) if (w > 0).any()]
        sides = [all_years @ linear.planned(problem, problem.prices * weight) for weight in weights]
        return linear.stack([linear.zeros(problem, 0), *sides]) - self.allowance

    def violations(self, solution: Solution) -> list[Message]:
        price = solution.problem.prices[solution.works]
        inside, total = price[self.pipes[solution.planned]].sum(), price.sum()
        too_little = exceeds(self.least * total, inside + self.allowance)
        if too_little or exceeds(inside, self.most * total + self.allowance):
            return [
                marked(
                    "its share is {share:.1%}, not {least:.1%} to {most:.1%}",
                    share=inside / total,
                    least=self.least,
                    most=self.most,
                )
            ]
        return []

    def eased(self, amount: float) -> Self:
        return replace(self, allowance=self.allowance + amount)

    def shortfall(self, amount: float) -> Message:
        return marked(
            "Shortfall: {rule} would have to allow missing the share by {amount:,.0f}.",
            rule=self.name,
            amount=rounded_up(amount),
        )
