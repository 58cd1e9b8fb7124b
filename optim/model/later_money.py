"""The money after the programme: its prices, and what it will be spent on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.trees.approximate import ApproximateTrees
from optim.trees.budget_prices import Backlog, prices_after
from optim.trees.sample import TreeSample
from optim.trees.tree import BudgetPrices


class TerminalState(NamedTuple):
    """What a plan leaves to the years after it. `borrowed` is by year, and the rest by pipe.

    kept: whether today's pipe is still in the ground.
    action, years_left: its action, or 0; and how much longer that lasts.
    """

    kept: Bools
    action: Ints
    years_left: Ints
    borrowed: Floats


class _Offers(NamedTuple):
    """One year's works that gain anything, the best for their cash first.

    cells, moved: flat indices of the state, and of where an action puts it; -1 for a renewal.
    """

    cells: Ints
    moved: Ints
    budget_index: Ints
    cash: Floats


@dataclass(frozen=True)
class LaterMoney:
    """Later works pay a price for the money that they take, so that each pipe's tree can be solved
    alone. One set of `prices` serves every plan of a case.

    money: by (budget, year from the start), as `budget_prices` takes it.
    repayments: by (year from the start, year borrowed), the annuities of a unit borrowed.
    """

    sample: TreeSample
    prices: BudgetPrices
    money: Floats
    repayments: Floats

    @property
    def years(self) -> int:
        return self.repayments.shape[1]

    @cached_property
    def loan_cost(self) -> Floats:
        """By year: the later works that the annuities of a unit borrowed crowd out."""
        return self._worth[0] @ self.repayments

    @cached_property
    def worth(self) -> float:
        """All the later money at its prices. The trees are charged those, but nobody pays them."""
        return float(np.sum(self._worth * np.nan_to_num(self.money, posinf=0)))

    def fitted_to(
        self, plans: Sequence[tuple[TerminalState, float]], *, exact: bool
    ) -> tuple[BudgetPrices, float]:
        """The prices that suit what these plans leave, and the least that one then costs.

        Each plan comes with its long-run cost at the present prices.
        """
        backlogs = [Backlog(self._kept(one), self._for_works(one), cost) for one, cost in plans]
        return prices_after(self.sample, self.prices, self.years, backlogs, exact=exact)

    def _kept(self, terminal_state: TerminalState) -> Floats:
        """By (slot, pipe of the sample), the number of pipes that each stands for."""
        pipes, trees = self.sample.pipes, self._trees
        slot = trees.slot_of(terminal_state.action[pipes], terminal_state.years_left[pipes])
        return (
            self.sample.weight
            * terminal_state.kept[pipes]
            * (slot == np.arange(trees.slots)[:, None])
        )

    def _for_works(self, terminal_state: TerminalState) -> Floats:
        money = self.money.copy()
        money[0] -= self.repayments @ terminal_state.borrowed
        return money.clip(0)

    @cached_property
    def _worth(self) -> Floats:
        """By (budget, year), the discounted price of a unit of money after the programme."""
        years = np.arange(self.money.shape[1])
        return self.prices.price * self.sample.tree.costs.discount**years * (years >= self.years)

    @cached_property
    def _trees(self) -> ApproximateTrees:
        return ApproximateTrees(self.sample)

    @cached_property
    def _offers(self) -> dict[int, _Offers]:
        """In each state, the option that is best at the prices among those that gain anything."""
        trees, horizon, offers = self._trees, len(self.sample.risks), {}
        allowed, waiting = trees.allowed(self.prices.max_affordable_cost), trees.at_end
        for year in reversed(range(self.years, horizon + 1)):
            costs = np.full((len(trees.cash), *waiting.shape), np.inf)
            for option, cash in enumerate(np.where(allowed[year], trees.cash, np.inf)):
                costs[option, : 1 if option else None] = cash + trees.after(option, waiting)
            surcharge = self.prices.price[trees.budget_index, year, None] * trees.cash
            priced = costs + surcharge[:, None, None, None]
            best = np.minimum(waiting, priced.min(axis=0))
            costs, priced = (one.reshape(len(costs), -1) for one in (costs, priced))
            gains = costs <= waiting.ravel()
            cells = np.flatnonzero(gains.any(axis=0))
            chosen = np.where(gains, priced, np.inf)[:, cells].argmin(axis=0)
            cash = trees.cash[chosen, cells % waiting.shape[-1]]
            order = np.argsort((costs[chosen, cells] - waiting.flat[cells]) / cash.clip(1e-100))
            cells, chosen = cells[order], chosen[order]
            offers[year] = _Offers(
                cells=cells,
                moved=np.where(chosen, cells + trees.entry[chosen] * waiting[0].size, -1),
                budget_index=trees.budget_index[chosen],
                cash=cash[order],
            )
            waiting = trees.waiting(year - 1, best)
        return offers

    def spend(self, terminal_state: TerminalState) -> Floats:
        """Expected, by (budget, year from the programme's end to the horizon). Each year takes the
        offers that gain most for their cash, while its money lasts.
        """
        sample, trees, money = self.sample, self._trees, self._for_works(terminal_state)
        state: Floats = sample.kept[self.years] * self._kept(terminal_state)[:, None, None]
        spend = np.zeros(money.shape)
        for year in range(self.years, money.shape[1]):
            offers, flat = self._offers[year], state.ravel()
            taken = flat[offers.cells]
            for budget_index, limit in enumerate(money[:, year]):
                own = offers.budget_index == budget_index
                taken[own] *= _fill(taken[own] * offers.cash[own], limit)
                spend[budget_index, year] = taken[own] @ offers.cash[own]
            flat[offers.cells] -= taken
            flat[offers.moved[offers.moved >= 0]] += taken[offers.moved >= 0]
            if year < len(sample.risks):
                state = trees.advanced(year, flat.reshape(state.shape))
        return spend[:, self.years :]


def _fill(wanted: Floats, money: float) -> Floats:
    """The part of each item that the money covers, going down the list."""
    before = np.cumsum(wanted) - wanted
    return np.where(wanted > 0, (money - before).clip(0, wanted) / wanted.clip(1e-300), 1)
