"""What a limit on money after the programme does to the cost of a plan."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats
from optim.trees.process import advance
from optim.trees.sample import Sample
from optim.trees.tree import Block, BudgetPrices


class Rationed(NamedTuple):
    """spend: expected in each year from the programme's end to the horizon.
    excess: what keeping to the budget costs beyond what its prices say, discounted to the start.
    """

    spend: Floats
    excess: float


@dataclass
class LaterMoney:
    """The prices are those of the best plan. A plan that leaves a greater backlog costs more than
    they say, so its pipes are followed through the years after, within each year's money.

    money: by year from the start, as `budget_prices` takes it.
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
        return self._worth @ self.repayments

    def choose(self, deferred: Bools, borrowed: Floats) -> None:
        """Charge no other plan less excess than the chosen one, so that its proof stays true."""
        self._least_excess = self.rationed(deferred, borrowed).excess

    def cost(self, deferred: Bools, borrowed: Floats) -> float:
        """To be added to the priced trees of the `deferred` pipes, whose prices nobody pays."""
        refund = self._worth @ np.nan_to_num(self.money, posinf=0) - self.loan_cost @ borrowed
        return max(self.rationed(deferred, borrowed).excess, self._least_excess) - float(refund)

    def rationed(self, deferred: Bools, borrowed: Floats) -> Rationed:
        left = deferred[self.sample.pipes]
        if (key := left.tobytes() + borrowed.tobytes()) not in self._known:
            self._known[key] = self._follow(left, (self.money - self.repayments @ borrowed).clip(0))
        return self._known[key]

    @cached_property
    def _worth(self) -> Floats:
        """By year, the discounted price of a unit of money after the programme."""
        years = np.arange(len(self.money))
        return self.prices.price * self.sample.tree.costs.discount**years * (years >= self.years)

    @cached_property
    def _block(self) -> Block:
        return self.sample.solved(self.prices)

    def _follow(self, left: Bools, money: Floats) -> Rationed:
        """Each year renews the states that gain most for their cash, while its money lasts.

        The excess is the sum of the regrets at the prices, and of the priced money left unspent.
        """
        sample, block = self.sample, self._block
        state = sample.kept[self.years] * (sample.weight * left)
        spend, excess = np.zeros(len(money)), 0.0
        for year in range(self.years, len(money)):
            cash = np.broadcast_to(sample.cash, state.shape)
            gain = block.waiting[year] - block.costs.renewal
            cells = np.nonzero((gain >= 0) & (state > 0) & np.isfinite(block.renewal[year]))
            part = _fill(gain[cells], cash[cells], state[cells], money[year])
            renewed = state[cells] * part
            state[cells] -= renewed
            spend[year] = renewed @ cash[cells]
            regret = np.sum(state * (block.waiting[year] - block.best(year)))
            regret += renewed @ (self.prices.price[year] * cash[cells] - gain[cells]).clip(0)
            excess += block.costs.discount**year * regret
            if self._worth[year]:
                excess += self._worth[year] * (money[year] - spend[year])
            if year < len(block.risks):
                state = advance(state, block.risks[year], block.has_clock)
        return Rationed(spend[self.years :], float(excess))


def _fill(gain: Floats, cash: Floats, mass: Floats, money: float) -> Floats:
    """The part of each item that a fractional knapsack takes."""
    wanted, part = cash * mass, np.ones(len(gain))
    if wanted.sum() > money:
        order = np.argsort(-gain / np.maximum(cash, 1e-100))
        before = np.cumsum(wanted[order]) - wanted[order]
        part[order] = (money - before).clip(0, wanted[order]) / np.maximum(wanted[order], 1e-300)
    return part
