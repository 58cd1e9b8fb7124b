"""The renewal tree of every pipe: renew now, or wait and see?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.induction import TreeCosts, for_ever, new_pipe_cost, waiting_costs
from optim.trees.process import (
    FailureProcess,
    OneFailureAYear,
    YearRisk,
    advance,
    blocks,
    initial_state,
)


class BudgetPrices(NamedTuple):
    """By year, up to and including the horizon.

    price: what each unit of cash costs beyond itself, for the other works that it crowds out.
    dearest: the most that one renewal can cost and still be paid for.
    """

    price: Floats
    dearest: Floats

    def surcharge(self, cash: Floats) -> Floats:
        """By (year, pipe)."""
        return np.where(cash <= self.dearest[:, None], self.price[:, None] * cash, np.inf)


@dataclass(frozen=True)
class Block:
    """The solved trees of a few pipes.

    costs: `renewal` includes the successors.
    renewal: by (year, pipe), with the price of the budget.
    waiting: for each year, by (count, clock, pipe), the cost of keeping the pipe, then acting best.
    """

    pipes: Ints
    risks: Sequence[YearRisk]
    has_clock: bool
    costs: TreeCosts
    renewal: Floats
    waiting: list[Floats]

    def best(self, year: int) -> Floats:
        """C*, by (count, clock, pipe)."""
        return np.minimum(self.waiting[year], self.renewal[year])

    def followed(self) -> list[Floats]:
        """The probability of being still unrenewed in each state by year, under the best policy."""
        states = [initial_state(self.risks[0])]
        for risk, waiting, renewal in zip(self.risks, self.waiting, self.renewal, strict=False):
            states.append(advance(states[-1] * (waiting < renewal), risk, self.has_clock))
        return states


@dataclass(frozen=True)
class Tree:
    """The question put to the tree. Build it with `rencana` or `life_cycle`.

    With `prices`, it can be solved only over their own horizon.
    """

    process: FailureProcess
    replacement: FailureProcess | None
    costs: TreeCosts
    prices: BudgetPrices | None = None

    @classmethod
    def rencana(cls, process: FailureProcess, costs: TreeCosts) -> Self:
        """Werey's: one failure a year at most, a flawless new pipe, renewal at the horizon."""
        return cls(OneFailureAYear(process), None, costs)

    @classmethod
    def life_cycle(
        cls, process: FailureProcess, replacement: FailureProcess, costs: TreeCosts
    ) -> Self:
        """Any number of failures a year, and a new pipe that ages and is renewed in turn."""
        if costs.discount_rate <= 0:
            raise ValueError("an endless life cycle needs a discount rate above 0")
        return cls(process, replacement, costs)

    @property
    def forces_renewal(self) -> bool:
        """Whether every pipe is renewed at the horizon."""
        return self.replacement is None

    def take(self, pipes: Ints) -> Self:
        new = None if self.replacement is None else self.replacement.take(pipes)
        costs = self.costs.take(pipes)
        return replace(self, process=self.process.take(pipes), replacement=new, costs=costs)

    def plus(self, extra: Floats | float) -> Self:
        """The tree with more to pay for each renewal."""
        return replace(self, costs=replace(self.costs, renewal=self.costs.renewal + extra))

    def new_pipe_cost(self, horizon: int) -> Floats:
        """Failures and renewals of each pipe's successors, valued on the day it is renewed."""
        cost = np.zeros(len(self.process))
        if (new := self.replacement) is not None:
            for pipes, risks in blocks(new, horizon):
                cost[pipes] = new_pipe_cost(risks, self.costs.take(pipes), new.has_clock)
        return cost

    def solved(self, horizon: int, successors: Floats) -> Iterator[Block]:
        """Every pipe, a few at a time. `successors` is the `new_pipe_cost`."""
        for pipes, risks in blocks(self.process, horizon):
            yield self.block(pipes, risks, successors[pipes])

    def block(self, pipes: Ints, risks: Sequence[YearRisk], successors: Floats) -> Block:
        own, has_clock = self.costs.take(pipes), self.process.has_clock
        costs = replace(own, renewal=own.renewal + successors)
        renewal = np.broadcast_to(costs.renewal, (len(risks) + 1, len(pipes)))
        if self.prices is not None:
            renewal = renewal + self.prices.surcharge(own.renewal)
        at_end = for_ever(risks[-1], costs, has_clock, forced=self.forces_renewal)
        waiting = waiting_costs(risks, costs, renewal, at_end)
        return Block(pipes, risks, has_clock, costs, renewal, waiting)
