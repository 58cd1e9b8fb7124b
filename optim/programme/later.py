"""What a limit on money after the programme does to the cost of a plan."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.trees.competing import Competing
from optim.trees.sample import Sample
from optim.trees.tree import BudgetPrices


class Legacy(NamedTuple):
    """What a plan leaves to the years after it. `borrowed` is by year, and the rest by pipe.

    kept: whether today's pipe is still in the ground.
    action, years_left: its treatment, or 0; and how much longer that lasts.
    """

    kept: Bools
    action: Ints
    years_left: Ints
    borrowed: Floats


class Rationed(NamedTuple):
    """spend: expected, by (purse, year from the programme's end to the horizon).
    excess: what keeping to the budget costs beyond what its prices say, discounted to the start.
    """

    spend: Floats
    excess: float


class _Offers(NamedTuple):
    """One year's works that gain anything, the best for their cash first.

    cells, moved: flat indices of the state, and of where a treatment puts it; -1 for a renewal.
    regret, idle_regret: at the budget's prices, of each offer, and of waiting in every state.
    """

    cells: Ints
    moved: Ints
    purse: Ints
    cash: Floats
    regret: Floats
    idle_regret: Floats


@dataclass
class LaterMoney:
    """The prices are those of the best plan. A plan that leaves a greater backlog costs more than
    they say, so its pipes are followed through the years after, within each year's money.

    money: by (purse, year from the start), as `budget_prices` takes it.
    repayments: by (year from the start, year borrowed), the annuities of a unit borrowed.
    """

    sample: Sample
    prices: BudgetPrices
    money: Floats
    repayments: Floats
    _least_excess: float = 0.0
    _known: dict[bytes, Rationed] = field(default_factory=dict, repr=False, compare=False)

    @property
    def years(self) -> int:
        return self.repayments.shape[1]

    @cached_property
    def loan_cost(self) -> Floats:
        """By year: the later works that the annuities of a unit borrowed crowd out."""
        return self._worth[0] @ self.repayments

    def choose(self, legacy: Legacy) -> None:
        """Charge no other plan less excess than the chosen one, so that its proof stays true."""
        self._least_excess = self.rationed(legacy).excess

    def cost(self, legacy: Legacy) -> float:
        """To be added to the priced trees of the pipes kept, whose prices nobody pays."""
        refund = np.sum(self._worth * np.nan_to_num(self.money, posinf=0))
        refund -= float(self.loan_cost @ legacy.borrowed)
        return max(self.rationed(legacy).excess, self._least_excess) - float(refund)

    def rationed(self, legacy: Legacy) -> Rationed:
        pipes = self.sample.pipes
        slot = self._trees.slot_of(legacy.action[pipes], legacy.years_left[pipes])
        slot[~legacy.kept[pipes]] = -1
        if (key := slot.tobytes() + legacy.borrowed.tobytes()) not in self._known:
            money = self.money.copy()
            money[0] -= self.repayments @ legacy.borrowed
            self._known[key] = self._follow(slot, money.clip(0))
        return self._known[key]

    @cached_property
    def _worth(self) -> Floats:
        """By (purse, year), the discounted price of a unit of money after the programme."""
        years = np.arange(self.money.shape[1])
        return self.prices.price * self.sample.tree.costs.discount**years * (years >= self.years)

    @cached_property
    def _trees(self) -> Competing:
        return Competing(self.sample)

    @cached_property
    def _offers(self) -> dict[int, _Offers]:
        """In each state, the option that is best at the prices among those that gain anything."""
        trees, horizon, offers = self._trees, len(self.sample.risks), {}
        allowed, waiting = trees.allowed(self.prices.dearest), trees.at_end
        for year in reversed(range(self.years, horizon + 1)):
            costs = np.full((len(trees.cash), *waiting.shape), np.inf)
            for option, cash in enumerate(np.where(allowed[year], trees.cash, np.inf)):
                costs[option, : 1 if option else None] = cash + trees.after(option, waiting)
            surcharge = self.prices.price[trees.purse, year, None] * trees.cash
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
                purse=trees.purse[chosen],
                cash=cash[order],
                regret=priced[chosen, cells] - best.flat[cells],
                idle_regret=(waiting - best).ravel(),
            )
            waiting = trees.waiting(year - 1, best)
        return offers

    def _follow(self, slot: Ints, money: Floats) -> Rationed:
        """Each year takes the offers that gain most for their cash, while its money lasts.

        The excess is the sum of the regrets at the prices, and of the priced money left unspent.
        """
        sample, trees = self.sample, self._trees
        mass = sample.weight * (slot == np.arange(trees.slots)[:, None])
        state = sample.kept[self.years] * mass[:, None, None]
        spend, excess = np.zeros(money.shape), 0.0
        for year in range(self.years, money.shape[1]):
            offers, flat = self._offers[year], state.ravel()
            taken = flat[offers.cells]
            for purse, limit in enumerate(money[:, year]):
                own = offers.purse == purse
                taken[own] *= _fill(taken[own] * offers.cash[own], limit)
                spend[purse, year] = taken[own] @ offers.cash[own]
            flat[offers.cells] -= taken
            regret = flat @ offers.idle_regret + taken @ offers.regret
            excess += trees.costs.discount**year * regret
            flat[offers.moved[offers.moved >= 0]] += taken[offers.moved >= 0]
            if year < len(sample.risks):
                state = trees.advanced(year, flat.reshape(state.shape))
        excess += np.sum(self._worth * (np.nan_to_num(money, posinf=0) - spend))
        return Rationed(spend[:, self.years :], float(excess))


def _fill(wanted: Floats, money: float) -> Floats:
    """The part of each item that the money covers, going down the list."""
    before = np.cumsum(wanted) - wanted
    return np.where(wanted > 0, (money - before).clip(0, wanted) / wanted.clip(1e-300), 1)
