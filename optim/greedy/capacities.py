"""What works use up, and what is left for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optim.arrays import Floats, Ints
from optim.model.actions import RENEW
from optim.model.financing import Financing
from optim.model.problem import Problem
from optim.model.rules.rule import Ceiling

_ROUNDING = 1e-12  # so that works which fill a ceiling exactly still fit


@dataclass(frozen=True)
class GreedyProblem:
    """The works on offer, and the `ceilings` that they must keep within, the budget among them.

    price, setup: what the utility itself pays, by (action, pipe or worksite, year).
    """

    worksite: Ints
    length: Floats
    price: Floats
    setup: Floats
    ceilings: Sequence[Ceiling]

    def amounts(self, action: Ints | int, pipe: Ints, years: slice) -> Floats:
        """By (year, figure, pipe). The figures are the price, then the use of each ceiling."""
        return self._by_pipe[years].take(action * self.price.shape[1] + pipe, axis=2)

    def setup_amounts(self, action: Ints | int, pipe: Ints, years: slice) -> Floats:
        """The same for the set-up of a job at each pipe's worksite."""
        site = action * self.setup.shape[1] + self.worksite[pipe]
        return self._by_worksite[years].take(site, axis=2)

    @cached_property
    def _by_pipe(self) -> Floats:
        return _year_first([self.price, *(ceiling.amounts for ceiling in self.ceilings)])

    @cached_property
    def _by_worksite(self) -> Floats:
        own, none = (ceiling.setup_amounts for ceiling in self.ceilings), np.zeros(self.setup.shape)
        return _year_first([self.setup, *(none if one is None else one for one in own)])


class Capacities:
    """The ceilings of several plans made at once. Arrays are by (plan, year, ceiling)."""

    def __init__(self, ceilings: Sequence[Ceiling], plans: int = 1) -> None:
        most = np.column_stack([ceiling.most for ceiling in ceilings]) * (1 + _ROUNDING)
        self.most: Floats = np.tile(most, (plans, 1, 1))
        self.used: Floats = np.zeros(self.most.shape)
        self.cumulative = np.array([ceiling.cumulative for ceiling in ceilings])

    def room(self) -> Floats:
        """What each year can still add, and leave no later one short."""
        left = self.most - self.used
        if self.cumulative.any():
            so_far = self.most - self.used.cumsum(axis=1)
            for_good = np.minimum.accumulate(so_far[:, ::-1], axis=1)[:, ::-1]
            left = np.where(self.cumulative, for_good, left)
        return np.maximum(left, 0)

    def to_come(self, year: int, years: int) -> Floats:
        """By (plan, ceiling), what the `years` after `year` bring."""
        most = self.most[:, year : year + years + 1]
        with np.errstate(invalid="ignore"):  # an infinite ceiling brings nothing more
            rise = np.fmax(most[:, -1] - most[:, 0], 0)
        return np.where(self.cumulative, rise, most[:, 1:].sum(axis=1))


def net_prices(problem: Problem, financing: Financing) -> Floats:
    """By (action, pipe, year), less grants."""
    prices = problem.prices.copy()
    prices[RENEW] *= 1 - financing.grant_share
    return prices


def main_budget(problem: Problem, financing: Financing, funds: Floats) -> Ceiling:
    """`funds` is each year's own money for works. With carry-over, what is left of it adds up."""
    pays, carried = problem.shares_budget[:, None, None], financing.carry_over
    most = funds.cumsum() if carried else funds
    return Ceiling(net_prices(problem, financing) * pays, problem.setups * pays, most, carried)


def _year_first(tables: Sequence[Floats]) -> Floats:
    """From (action, row, year) each, to (year, table, action and row)."""
    stacked = np.ascontiguousarray(np.moveaxis(np.array(tables, dtype=float), 3, 0))
    return stacked.reshape(len(stacked), len(tables), -1)
