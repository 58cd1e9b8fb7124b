"""A sum over the works, such as their carbon, length or cost, lies between two bounds."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from optim.arrays import Bools, Floats
from optim.message import Message, marked
from optim.model import linear
from optim.model.actions import RENEW
from optim.model.problem import Problem
from optim.model.rules.rule import Ceiling, Limit, exceeds, rounded_up
from optim.model.solution import Solution

_SHORTFALL_DIGITS = 3  # the fewest significant digits that a shortfall is given to


@dataclass(frozen=True)
class WorksLimit(Limit):
    """least ≤ the sum of `amounts` over the `pipes` that get any action ≤ most.

    amounts: by pipe. None sums the cost of the works, in each year's own money, with the set-ups
        of the worksites that lie wholly among the `pipes`.
    least, most: by year, or one figure for the whole programme if not `yearly`. None is no bound.
    """

    pipes: Bools
    amounts: Floats | None
    least: Floats | None = None
    most: Floats | None = None
    yearly: bool = True
    name: str = field(default="works_limit", kw_only=True)

    def allowed(self, problem: Problem, action: int = RENEW) -> Bools:
        """Works that exceed the ceiling by themselves are out, unless others could offset them."""
        amounts = self._by_works(problem)
        if self.most is None or (self.amounts is not None and amounts[RENEW].min(initial=0) < 0):
            return super().allowed(problem, action)
        room = self.most + 1e-9 * np.maximum(np.abs(self.most), 1)
        return np.asarray((amounts[action] <= room) | ~self.pipes[:, None])

    def rows(self, problem: Problem) -> linear.Linear:
        total = linear.planned(problem, self._by_works(problem) * problem.suits[..., None])
        if (setups := self._by_job(problem)) is not None:
            total += linear.opened(problem, setups)
        if not self.yearly:
            total = np.ones((1, problem.years)) @ total
        sides = [] if self.most is None else [total - self.most]
        sides += [] if self.least is None else [-total + self.least]
        return linear.stack([linear.zeros(problem, 0), *sides])

    def ceilings(self, problem: Problem) -> list[Ceiling]:
        if self.most is None:
            return []
        most = np.full(problem.years, self.most)
        return [Ceiling(self._by_works(problem), self._by_job(problem), most, not self.yearly)]

    def holds_back_works(self) -> bool:
        return self.most is not None or (self.amounts is not None and self.amounts.min() < 0)

    def achieved(self, solution: Solution) -> Floats:
        """The sum in each year or, if not `yearly`, its one total."""
        problem, counted = solution.problem, self.pipes[solution.planned]
        if self.amounts is not None:
            totals = solution.by_year(np.where(counted, self.amounts[solution.planned], 0))
        else:
            _, worksite, year = solution.openings
            is_inside = ~np.isin(worksite, problem.worksite[~self.pipes])
            totals = solution.by_year(np.where(counted, problem.prices[solution.works], 0))
            totals += np.bincount(year, problem.setups[solution.openings] * is_inside, len(totals))
        return totals if self.yearly else totals.sum(keepdims=True)

    def violations(self, solution: Solution) -> list[Message]:
        if self.yearly:
            over = marked("the works of {year} come to {value:,.2f}, over {limit:,.2f}")
            under = marked("the works of {year} come to {value:,.2f}, under {limit:,.2f}")
        else:
            over = marked("the programme's works come to {value:,.2f}, over {limit:,.2f}")
            under = marked("the programme's works come to {value:,.2f}, under {limit:,.2f}")
        first_year, totals = solution.problem.first_year, self.achieved(solution)
        return [
            Message(text.template, {"year": year, "value": total, "limit": limit})
            for text, limits, sign in ((over, self.most, 1), (under, self.least, -1))
            if limits is not None
            for year, (total, limit) in enumerate(zip(totals, limits, strict=True), first_year)
            if exceeds(sign * total, sign * limit)
        ]

    def giving_way_to(self, committed: Solution) -> Self:
        if self.most is None:
            return self
        used = self.achieved(committed)
        return replace(self, most=np.where(used > 0, np.maximum(self.most, used), self.most))

    def eased(self, amount: float) -> Self:
        return replace(
            self,
            least=None if self.least is None else self.least - amount,
            most=None if self.most is None else self.most + amount,
        )

    def shortfall(self, amount: float) -> Message:
        if self.least is None:
            text = marked("Shortfall: the max of {rule} would have to rise by {amount:,.15g}.")
        elif self.most is None:
            text = marked("Shortfall: the min of {rule} would have to fall by {amount:,.15g}.")
        else:
            text = marked(
                "Shortfall: the min and max of {rule} would each have to give by up to "
                "{amount:,.15g}."
            )
        decimals = max(_SHORTFALL_DIGITS - 1 - int(np.floor(np.log10(amount or 1))), 0)
        shown = rounded_up(amount * 10**decimals) / 10**decimals
        return Message(text.template, {"rule": self.name, "amount": shown})

    def _by_works(self, problem: Problem) -> Floats:
        """By (action, pipe, year)."""
        amounts = problem.prices if self.amounts is None else self.amounts[:, None]
        return np.broadcast_to(np.where(self.pipes[:, None], amounts, 0), problem.prices.shape)

    def _by_job(self, problem: Problem) -> Floats | None:
        """By (action, worksite, year)."""
        if self.amounts is not None:
            return None
        outside = np.bincount(problem.worksite, ~self.pipes, problem.worksites)
        return problem.setups * (outside == 0)[:, None]
