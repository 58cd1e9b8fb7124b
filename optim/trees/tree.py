"""The renewal tree of every pipe: renew now, or wait and see?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.actions import Branches, treated_costs
from optim.trees.induction import TreeAction, TreeCosts, for_ever, new_pipe_cost, waiting_costs
from optim.trees.process import (
    FailureProcess,
    OneFailureAYear,
    YearRisk,
    advance,
    blocks,
    initial_state,
    mean_over,
)
from optim.trees.shortcuts import (
    NegativeBinomialProcess,
    cost_of_keeping,
    never_renewed,
    pooled_tops,
    remembering,
)

_AT_A_TIME = 10_000  # pipes


class BudgetPrices(NamedTuple):
    """By (budget, year), up to and including the horizon.

    price: what each unit of cash costs beyond itself, for the other works that it crowds out.
    dearest: the most that the works on one pipe can cost and still be paid for.
    """

    price: Floats
    max_affordable_cost: Floats

    def surcharge(self, cash: Floats, budget_index: int = 0) -> Floats:
        """By (year, pipe)."""
        extra = np.outer(self.price[budget_index], np.nan_to_num(cash, posinf=0))
        return np.where(cash <= self.max_affordable_cost[budget_index, :, None], extra, np.inf)


@dataclass(frozen=True)
class SolvedTrees:
    """The solved trees of a few pipes.

    costs: `renewal` includes the successors.
    renewal: by (year, pipe), with the price of the budget.
    waiting: for each year, by (count, clock, pipe), the cost of keeping the pipe, then acting best.
        Keeping it may begin with an action.
    actions: by (action, year, pipe), each one's price with that of its budget.
    branches: the detail of `waiting`, where there are actions.
    """

    pipes: Ints
    risks: Sequence[YearRisk]
    has_clock: bool
    costs: TreeCosts
    renewal: Floats
    waiting: list[Floats]
    actions: Floats | None = None
    branches: Branches | None = None

    def best(self, year: int) -> Floats:
        """C*, by (count, clock, pipe)."""
        return np.minimum(self.waiting[year], self.renewal[year])

    def untreated(self, year: int) -> Floats:
        """The cost of doing nothing this year, by (count, clock, pipe)."""
        return (self.branches.untreated if self.branches else self.waiting)[year]

    def action(self, year: int) -> Ints:
        """By (count, clock, pipe): the one to start, numbered from 1; or 0."""
        if self.branches is None or self.actions is None:
            return np.zeros(self.waiting[year].shape, dtype=np.int64)
        paid = self.branches.treated[year] + self.actions[:, year, None, None]
        return np.where(self.best(year) < self.untreated(year), paid.argmin(axis=0) + 1, 0) * (
            self.waiting[year] < self.renewal[year]
        )

    def costs_after(self, kept: Floats, year: int) -> tuple[Floats, Floats]:
        """Expected C* in the year after those dated, for pipes then in the states `kept`: by pipe
        if untreated, and by (pipe, action, year of it).
        """
        after = self.branches.after if self.branches else np.zeros((0, year, *kept.shape))
        treated = mean_over(kept, after)
        return mean_over(kept, self.best(year)), treated.transpose(2, 0, 1)

    def followed(self) -> list[Floats]:
        """The probability of having had no works, by year and state, under the best policy."""
        states = [initial_state(self.risks[0])]
        for year, risk in enumerate(self.risks):
            is_left = self.waiting[year] < self.renewal[year]
            if self.branches:
                is_left &= self.waiting[year] >= self.untreated(year)
            states.append(advance(states[-1] * is_left, risk, self.has_clock))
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

    def scaled(self, factor: Floats | float) -> Self:
        """The tree with the hazard of today's pipes times `factor`. Their successors' stays."""
        return replace(self, process=self.process.scaled(factor * np.ones(len(self.process))))

    def plus(self, extra: Floats | float) -> Self:
        """The tree with more to pay for each renewal."""
        return replace(self, costs=replace(self.costs, renewal=self.costs.renewal + extra))

    def new_pipe_cost(self, horizon: int) -> Floats:
        """Failures and renewals of each pipe's successors, valued on the day it is renewed."""
        cost = np.zeros(len(self.process))
        if self.replacement is None:
            return cost
        for part in _parts(len(cost)):
            new = remembering(self.replacement.take(part), horizon)
            costs = replace(self.costs.take(part), running=np.zeros(len(part)))
            tops, rest = new.top_count(horizon), np.arange(len(part))
            if isinstance(new, NegativeBinomialProcess):
                cost[part] = cost_of_keeping(new, costs, horizon, tops)
                dearer = replace(costs, renewal=costs.renewal + cost[part])
                rest = np.flatnonzero(~never_renewed(new, dearer, horizon, tops))
            for pipes, risks in blocks(new.take(rest), horizon, tops[rest]):
                cost[part[rest[pipes]]] = new_pipe_cost(
                    risks, costs.take(rest[pipes]), new.has_clock
                )
        return cost

    def unpooled_cost_of_keeping(self, horizon: int) -> Floats | None:
        """With no renewal ever. None where the blocks of `pooled` give it themselves."""
        if not self._can_pool:
            return None
        cost = np.empty(len(self.process))
        for part in _parts(len(cost)):
            process = remembering(self.process.take(part), horizon)
            assert isinstance(process, NegativeBinomialProcess)
            tops = process.top_count(horizon)
            cost[part] = cost_of_keeping(process, self.costs.take(part), horizon, tops)
        return cost

    def solved(self, horizon: int, successors: Floats, dated: int = 1) -> Iterator[SolvedTrees]:
        """Every pipe, a few at a time. `successors` is the `new_pipe_cost`, and `dated` the length
        of the programme.
        """
        for pipes, risks in blocks(self.process, horizon):
            yield self.block(pipes, risks, successors[pipes], dated)

    def pooled(
        self, horizon: int, successors: Floats, dated: int = 1, since: int = 0
    ) -> Iterator[SolvedTrees]:
        """As `solved`, but the counts that are surely renewed are one. So `waiting` holds only
        below the top count, and nothing holds before the year `since`.
        """
        for part in _parts(len(successors)):
            tree = self.take(part).remembering(horizon)
            tops = tree.pooled_tops(
                horizon, successors[part], tree.process.top_count(horizon), since
            )
            for pipes, risks in blocks(tree.process, horizon, tops):
                yield self.block(part[pipes], risks, successors[part[pipes]], dated)

    def first_years(self, horizon: int, successors: Floats, years: int) -> Iterator[SolvedTrees]:
        """As `solved`, but a block may end after so many `years`."""
        if not self._can_pool or years >= horizon:
            yield from self.solved(horizon, successors)
            return
        for part in _parts(len(successors)):
            tree, later = self.take(part).remembering(horizon), successors[part]
            tops = tree.process.top_count(horizon)
            best = np.empty((tops.max() + 1, 1, len(part)))
            for block in tree.pooled(horizon, later, since=years):
                own = block.best(years)
                best[..., block.pipes] = own[np.arange(len(best)).clip(max=len(own) - 1)]
            for pipes, risks in blocks(tree.process, years, tops):
                costs, renewal = tree._renewal(pipes, later[pipes], horizon)
                at_end = best[: len(risks[0].expected), :, pipes]
                waiting = waiting_costs(risks, costs, renewal, at_end)
                yield SolvedTrees(part[pipes], risks, False, costs, renewal, waiting)

    def remembering(self, horizon: int) -> Self:
        """The same tree, quicker to solve many times."""
        return replace(self, process=remembering(self.process, horizon))

    def pooled_tops(self, horizon: int, successors: Floats, tops: Ints, since: int = 0) -> Ints:
        """`tops`, or lower ones that give the same C* from the year `since` on."""
        if not self._can_pool:
            return tops
        assert isinstance(self.process, NegativeBinomialProcess)
        costs, renewal = self._renewal(np.arange(len(tops)), successors, horizon)
        return pooled_tops(self.process, costs, renewal, tops, since)

    @property
    def _can_pool(self) -> bool:
        is_plain = not (self.costs.actions or self.forces_renewal)
        return is_plain and isinstance(self.process, NegativeBinomialProcess)

    def _renewal(self, pipes: Ints, successors: Floats, horizon: int) -> tuple[TreeCosts, Floats]:
        """The `costs` and `renewal` of a `SolvedTrees`."""
        own = self.costs.take(pipes)
        costs = replace(own, renewal=own.renewal + successors)
        renewal = np.broadcast_to(costs.renewal, (horizon + 1, len(pipes)))
        if self.prices is not None:
            renewal = renewal + self.prices.surcharge(own.renewal)
        return costs, renewal

    def block(
        self, pipes: Ints, risks: Sequence[YearRisk], successors: Floats, dated: int = 1
    ) -> SolvedTrees:
        costs, renewal = self._renewal(pipes, successors, len(risks))
        has_clock = self.process.has_clock
        at_end = [
            for_ever(risks[-1], one, has_clock, forced=self.forces_renewal)
            for one in (costs, *map(costs.under, costs.actions))
        ]
        if not costs.actions:
            waiting = waiting_costs(risks, costs, renewal, at_end[0])
            return SolvedTrees(pipes, risks, has_clock, costs, renewal, waiting)
        prices = np.array([self._price(one, len(risks)) for one in costs.actions])
        branches = treated_costs(risks, costs, renewal, prices, at_end, dated)
        return SolvedTrees(
            pipes, risks, has_clock, costs, renewal, branches.waiting, prices, branches
        )

    def _price(self, action: TreeAction, horizon: int) -> Floats:
        """By (year, pipe)."""
        cash, years = action.cash, np.arange(horizon + 1)[:, None]
        extra = 0 if self.prices is None else self.prices.surcharge(cash, action.budget_index)
        return np.where(years >= action.first_year, cash + extra, np.inf)


def _parts(count: int) -> list[Ints]:
    return np.array_split(np.arange(count), -(-count // _AT_A_TIME)) if count else []
