"""The scheduling problem, and what a plan for it comes to."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.induction import TreeCosts
from optim.trees.tree import TreeResult

DEFERRED = -1
"""A plan is each pipe's programme year, counted from 0, or this for a pipe left out."""


@dataclass(frozen=True)
class Expectations:
    """What each pipe is expected to bring, by pipe or by (pipe, year). Costs are discounted.

    committed_cost: if renewed in that year; everything but the works themselves.
    deferred_cost: if kept through the programme, then left to its best policy.
    failures, new_failures: of the unrenewed pipe by year, and of its successor by age.
    """

    committed_cost: Floats
    deferred_cost: Floats
    failures: Floats
    new_failures: Floats
    discount: Floats

    @classmethod
    def from_tree(cls, tree: TreeResult, costs: TreeCosts) -> Self:
        years = tree.failures.shape[1]
        discount = costs.discount ** np.arange(years)
        upkeep = costs.upkeep(tree.failures.T).T * discount
        return cls(
            committed_cost=upkeep.cumsum(axis=1) - upkeep + np.outer(tree.new_pipe_cost, discount),
            deferred_cost=upkeep.sum(axis=1) + costs.discount**years * tree.cost_after,
            failures=tree.failures,
            new_failures=tree.new_failures,
            discount=discount,
        )

    @property
    def failures_avoided(self) -> Floats:
        """During the programme, by (pipe, year of renewal)."""
        remaining = self.failures[:, ::-1].cumsum(axis=1)
        return (remaining - self.new_failures.cumsum(axis=1))[:, ::-1]


@dataclass(frozen=True)
class Problem:
    """Pipes to schedule. A worksite opens once at most, and pays its set-up when it does.

    worksite: each pipe's, as an index into `setup`.
    price, setup: cash by (pipe, year) and by (worksite, year), in that year's money.
    price_index: by year, what one unit of the start year's money has become.
    borrowing_cost: by year, the discounted cost of each unit borrowed, beyond the unit itself.
    """

    first_year: int
    worksite: Ints
    length: Floats
    price: Floats
    setup: Floats
    expectations: Expectations
    price_index: Floats
    borrowing_cost: Floats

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

    def empty_plan(self) -> Ints:
        return np.full(self.pipes, DEFERRED)


@dataclass(frozen=True)
class Outcome:
    """A plan, and its figures worked out from the plan alone.

    loans: the sum borrowed in each year, if any.
    slack: how far the plan eases a rule that was marked as negotiable.
    """

    problem: Problem
    plan: Ints
    loans: Floats | None = None
    slack: float = 0.0

    @property
    def borrowed(self) -> Floats:
        return np.zeros(self.problem.years) if self.loans is None else self.loans

    @cached_property
    def renewed(self) -> Ints:
        return np.flatnonzero(self.plan != DEFERRED)

    @cached_property
    def cost(self) -> Floats:
        """Cash for each renewed pipe, with its share by length of the worksite's set-up."""
        problem, year = self.problem, self.plan[self.renewed]
        site, length = problem.worksite[self.renewed], problem.length[self.renewed]
        _, opening = np.unique(site * problem.years + year, return_inverse=True)
        share = length / np.bincount(opening, length)[opening]
        return problem.price[self.renewed, year] + share * problem.setup[site, year]

    @property
    def spend(self) -> Floats:
        return self.by_year(self.cost)

    @property
    def length_renewed(self) -> Floats:
        return self.by_year(self.problem.length[self.renewed])

    @cached_property
    def failures(self) -> Floats:
        """Expected, by (pipe, year)."""
        expectations = self.problem.expectations
        failures = expectations.failures.copy()
        age = np.arange(self.problem.years) - self.plan[self.renewed, None]
        new = expectations.new_failures[self.renewed[:, None], age.clip(0)]
        failures[self.renewed] = np.where(age >= 0, new, failures[self.renewed])
        return failures

    @property
    def expected_failures(self) -> float:
        return float(self.failures.sum())

    @property
    def expected_cost(self) -> float:
        """Works, failures and everything after the programme, discounted to its start."""
        expectations = self.problem.expectations
        committed = expectations.committed_cost[self.renewed, self.plan[self.renewed]].sum()
        deferred = expectations.deferred_cost[self.plan == DEFERRED].sum()
        return float(committed + deferred + self.works_cost)

    @property
    def works_cost(self) -> float:
        """The programme's works and the loans for them, discounted to its start."""
        problem = self.problem
        return float(self.spend @ problem.cash_discount + self.borrowed @ problem.borrowing_cost)

    def by_year(self, amounts: Floats) -> Floats:
        """Yearly totals of an amount given for each renewed pipe."""
        return np.bincount(self.plan[self.renewed], amounts, self.problem.years).astype(float)
