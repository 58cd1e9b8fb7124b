"""The scheduling problem: the pipes, their prices, and what each is expected to cost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.model.actions import RENEW, Action
from optim.model.expectations import Expectations
from optim.model.layout import Layout

DEFERRED = -1
"""A plan is each pipe's programme year, counted from 0, or this for a pipe left out."""


@dataclass(frozen=True)
class Problem:
    """Pipes to schedule. Each gets one action at most, and each job pays a set-up.

    worksite: each pipe's, as an index into `setup`.
    price, setup: cash for renewal by (pipe, year) and by (worksite, year), in that year's money.
    price_index: by year, what one unit of the start year's money has become.
    borrowing_cost: by year, the discounted cost of each unit borrowed, beyond the unit itself.
    known_layout: without it, a worksite opens once, and whatever is done there is one job.
    """

    first_year: int
    worksite: Ints
    length: Floats
    price: Floats
    setup: Floats
    expectations: Expectations
    price_index: Floats
    borrowing_cost: Floats
    known_layout: Layout | None = None
    actions: tuple[Action, ...] = ()

    @cached_property
    def layout(self) -> Layout:
        return self.known_layout or Layout.of_worksites(self.worksite)

    @cached_property
    def prices(self) -> Floats:
        """By (action, pipe, year), renewal first."""
        return np.stack([self.price, *(action.price for action in self.actions)])

    @cached_property
    def setups(self) -> Floats:
        """By (action, worksite, year)."""
        others = (np.broadcast_to(action.setup, self.setup.shape) for action in self.actions)
        return np.stack([self.setup, *others])

    @cached_property
    def suits(self) -> Bools:
        """By (action, pipe)."""
        return np.stack([np.ones(self.pipes, bool), *(action.suits for action in self.actions)])

    @property
    def committed_costs(self) -> Floats:
        """By (action, pipe, year)."""
        others = (action.committed_cost for action in self.actions)
        return np.stack([self.expectations.committed_cost, *others])

    @property
    def shares_budget(self) -> Bools:
        """By action: whether the main budget pays for it."""
        return np.array([True, *(action.budget is None for action in self.actions)])

    def failure_change(self, year: int) -> Floats:
        """By (action, pipe, year of the action): what it adds to the failures of `year`."""
        old, new = self.expectations.failures[:, [year]], self.expectations.new_failures
        change = np.zeros((1 + len(self.actions), self.pipes, self.years))
        change[RENEW, :, : year + 1] = new[:, year::-1] - old
        for own, action in zip(change[1:], self.actions, strict=True):
            own[:, max(year + 1 - action.lasts, 0) : year + 1] = old * (
                action.failure_factor[:, None] - 1
            )
        return change

    @cached_property
    def failures_avoided(self) -> Floats:
        """During the programme, by (action, pipe, year of the action)."""
        old, years = self.expectations.failures, np.arange(self.years)
        since = years[:, None] - years
        others = (
            old @ ((since >= 0) & (since < action.lasts)) * (1 - action.failure_factor[:, None])
            for action in self.actions
        )
        return np.stack([self.expectations.failures_avoided, *others])

    @property
    def cash_discount(self) -> Floats:
        """What a unit spent in each year is worth at the start."""
        return self.expectations.discount / self.price_index

    @property
    def pipes(self) -> int:
        return self.price.shape[0]

    @property
    def worksites(self) -> int:
        return self.setup.shape[0]

    @property
    def years(self) -> int:
        return self.price.shape[1]

    @property
    def deferral_cost(self) -> float:
        """The expected cost of no works until the programme is over."""
        later = self.expectations.later
        return float(self.expectations.deferred_cost.sum() - (0 if later is None else later.worth))

    def empty_plan(self) -> Ints:
        return np.full(self.pipes, DEFERRED)
