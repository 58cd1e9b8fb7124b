"""The scheduling problem, and what a plan for it comes to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.programme.actions import RENEW, Action
from optim.programme.expectations import Expectations
from optim.programme.later import Legacy
from optim.programme.layout import Layout, pieces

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
        return Outcome(self, self.empty_plan()).expected_cost

    def empty_plan(self) -> Ints:
        return np.full(self.pipes, DEFERRED)


@dataclass(frozen=True)
class Outcome:
    """A plan, and its figures worked out from the plan alone.

    loans: the sum borrowed in each year, if any.
    slack: how far the plan eases a rule that was marked as negotiable.
    actions: by pipe, where not all are renewals.
    sites: by pipe, where worksites are formed: the jobs as drawn, in place of the problem's.
    """

    problem: Problem
    plan: Ints
    loans: Floats | None = None
    slack: float = 0.0
    actions: Ints | None = None
    sites: Ints | None = None

    @property
    def borrowed(self) -> Floats:
        return np.zeros(self.problem.years) if self.loans is None else self.loans

    @cached_property
    def action(self) -> Ints:
        """By pipe; `RENEW` too for a pipe left out."""
        return np.where(
            self.plan == DEFERRED, RENEW, RENEW if self.actions is None else self.actions
        )

    @cached_property
    def planned(self) -> Ints:
        """The pipes that get any action."""
        return np.flatnonzero(self.plan != DEFERRED)

    @cached_property
    def renewed(self) -> Ints:
        return self.planned[self.action[self.planned] == RENEW]

    @property
    def works(self) -> tuple[Ints, Ints, Ints]:
        """The planned pipes, as an index into an array by (action, pipe, year)."""
        return self.action[self.planned], self.planned, self.plan[self.planned]

    @cached_property
    def job(self) -> Ints:
        """By pipe, its job, numbered from 0; -1 for a pipe left out."""
        problem, layout, (action, pipes, year) = self.problem, self.problem.layout, self.works
        visit = action * problem.years + year
        group = visit
        if layout.is_formed:
            sites = problem.worksite if self.sites is None else self.sites
            group = sites[pipes] * problem.years * len(problem.prices) + visit
        piece = pieces(layout.nodes[pipes], group)
        if layout.is_formed and self.sites is None:
            piece = layout.joined(pipes, visit, piece, problem.length[pipes])
        job = np.full(problem.pipes, -1)
        job[pipes] = piece
        return job

    def joined(self) -> "Outcome":
        """Where worksites are formed: with the jobs that touch made one, as far as they may be."""
        problem, (action, pipes, year), sites = self.problem, self.works, self.job.copy()
        visit = action * problem.years + year
        sites[pipes] = problem.layout.joined(pipes, visit, sites[pipes], problem.length[pipes])
        return replace(self, sites=sites)

    @property
    def jobs(self) -> int:
        return int(self.job.max(initial=-1)) + 1

    @property
    def worksites_opened(self) -> int:
        """Each formed job counts as one, and so does each year of a phased worksite."""
        if self.problem.layout.is_formed:
            return self.jobs
        _, pipes, year = self.works
        return len(np.unique(self.problem.worksite[pipes] * self.problem.years + year))

    @cached_property
    def openings(self) -> tuple[Ints, Ints, Ints]:
        """The jobs, as an index into an array by (action, worksite, year)."""
        first = self.planned[np.unique(self.job[self.planned], return_index=True)[1]]
        return self.action[first], self.problem.worksite[first], self.plan[first]

    @cached_property
    def cost(self) -> Floats:
        """Cash for each planned pipe, with its share by length of its job's set-up."""
        problem, job = self.problem, self.job[self.planned]
        length = problem.length[self.planned]
        share = length / np.bincount(job, length)[job]
        return problem.prices[self.works] + share * problem.setups[self.openings][job]

    @property
    def spend(self) -> Floats:
        """By year, on all works."""
        return self.by_year(self.cost)

    @property
    def budgeted_spend(self) -> Floats:
        """By year, on the works that the main budget pays for."""
        return self.by_year(self.cost * self.problem.shares_budget[self.action[self.planned]])

    def spend_on(self, action: int) -> Floats:
        return self.by_year(self.cost * (self.action[self.planned] == action))

    @property
    def length_renewed(self) -> Floats:
        renewed, problem = self.renewed, self.problem
        return np.bincount(self.plan[renewed], problem.length[renewed], problem.years).astype(float)

    @property
    def failures(self) -> Floats:
        """Expected, by (pipe, year). Not kept: a run holds many plans."""
        expectations, years = self.problem.expectations, np.arange(self.problem.years)
        failures = expectations.failures.copy()
        age = years - self.plan[self.renewed, None]
        new = expectations.new_failures[self.renewed[:, None], age.clip(0)]
        failures[self.renewed] = np.where(age >= 0, new, failures[self.renewed])
        return failures * self.failure_factors if self.problem.actions else failures

    @property
    def failure_factors(self) -> Floats:
        """By (pipe, year), what treatments leave of a pipe's failures."""
        return self._while_treated([action.failure_factor for action in self.problem.actions])

    @property
    def leakage_factors(self) -> Floats:
        """By (pipe, year), what the works leave of its running costs."""
        factors = self._while_treated([action.leakage_factor for action in self.problem.actions])
        factors[self.renewed] = np.arange(self.problem.years) < self.plan[self.renewed, None]
        return factors

    def _while_treated(self, by_action: Sequence[Floats | float]) -> Floats:
        factors = np.ones(self.problem.price.shape)
        for number, action in enumerate(self.problem.actions, start=1):
            treated = np.flatnonzero(self.action == number)
            own = np.broadcast_to(by_action[number - 1], self.plan.shape)[treated, None]
            age = np.arange(self.problem.years) - self.plan[treated, None]
            factors[treated] = np.where((age >= 0) & (age < action.lasts), own, 1)
        return factors

    @property
    def legacy(self) -> Legacy:
        lasts = np.array([0, *(action.lasts for action in self.problem.actions)])
        left = (lasts[self.action] + self.plan - self.problem.years).clip(0)
        kept = (self.plan == DEFERRED) | (self.action != RENEW)
        return Legacy(kept, self.action, left, self.borrowed)

    def leaves_the_same_as(self, other: "Outcome") -> bool:
        return all(map(np.allclose, self.legacy, other.legacy))

    @property
    def expected_failures(self) -> float:
        return float(self.failures.sum())

    @property
    def expected_cost(self) -> float:
        """Works, failures and everything after the programme, discounted to its start.

        This is the one valuation of a plan, and what `least_cost` minimises.
        """
        committed = self.problem.committed_costs[self.works].sum()
        expectations, left_out = self.problem.expectations, self.plan == DEFERRED
        deferred = expectations.deferred_cost[left_out].sum()
        if (later := expectations.later) is not None:
            deferred += later.loan_cost @ self.borrowed - later.worth
        return float(committed + deferred + self.works_cost)

    @property
    def works_cost(self) -> float:
        """The programme's works and the loans for them, discounted to its start."""
        problem = self.problem
        return float(self.spend @ problem.cash_discount + self.borrowed @ problem.borrowing_cost)

    def by_year(self, amounts: Floats) -> Floats:
        """Yearly totals of an amount given for each planned pipe."""
        return np.bincount(self.plan[self.planned], amounts, self.problem.years).astype(float)
