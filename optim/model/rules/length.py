"""The length renewed each year has a floor, or a ceiling."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from optim.arrays import Floats
from optim.message import Message, marked
from optim.model import linear
from optim.model.actions import RENEW
from optim.model.problem import Problem
from optim.model.rules.rule import Ceiling, Limit, excesses, rounded_up
from optim.model.solution import Solution


@dataclass(frozen=True)
class LeastLength(Limit):
    metres: Floats
    name: str = field(default="least_length", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        return -linear.renewed(problem, problem.length[:, None]) + self.metres

    def least_length(self, problem: Problem) -> Floats:
        return self.metres

    def holds_back_works(self) -> bool:
        return False

    def violations(self, solution: Solution) -> list[Message]:
        text = marked("{year} renews {value:,.1f} m, under {limit:,.1f} m")
        return excesses(solution, -solution.length_renewed, -self.metres, text)

    def eased(self, amount: float) -> Self:
        return replace(self, metres=self.metres - amount)

    def shortfall(self, amount: float) -> Message:
        return marked(
            "Shortfall: {rule} would have to allow {amount:,.0f} m less a year.",
            rule=self.name,
            amount=rounded_up(amount),
        )


@dataclass(frozen=True)
class MostLength(Limit):
    metres: Floats
    name: str = field(default="most_length", kw_only=True)

    def rows(self, problem: Problem) -> linear.Linear:
        return linear.renewed(problem, problem.length[:, None]) - self.metres

    def ceilings(self, problem: Problem) -> list[Ceiling]:
        renews = np.arange(len(problem.prices)) == RENEW
        metres = np.broadcast_to(np.outer(renews, problem.length)[..., None], problem.prices.shape)
        return [Ceiling(metres, None, self.metres)]

    def violations(self, solution: Solution) -> list[Message]:
        text = marked("{year} renews {value:,.1f} m, over {limit:,.1f} m")
        return excesses(solution, solution.length_renewed, self.metres, text)

    def giving_way_to(self, committed: Solution) -> Self:
        return replace(self, metres=np.maximum(self.metres, committed.length_renewed))

    def eased(self, amount: float) -> Self:
        return replace(self, metres=self.metres + amount)

    def shortfall(self, amount: float) -> Message:
        return marked(
            "Shortfall: {rule} would have to allow {amount:,.0f} m more a year.",
            rule=self.name,
            amount=rounded_up(amount),
        )
