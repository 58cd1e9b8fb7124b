"""A plan, and what it comes to: its jobs, spend, failures and long-run cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim.arrays import Floats, Ints
from optim.model.actions import RENEW
from optim.model.later_money import TerminalState
from optim.model.layout import pieces
from optim.model.problem import DEFERRED, Problem


@dataclass(frozen=True)
class Solution:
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

    def joined(self) -> "Solution":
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
        """By (pipe, year), what actions leave of a pipe's failures."""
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
    def terminal_state(self) -> TerminalState:
        lasts = np.array([0, *(action.lasts for action in self.problem.actions)])
        left = (lasts[self.action] + self.plan - self.problem.years).clip(0)
        kept = (self.plan == DEFERRED) | (self.action != RENEW)
        return TerminalState(kept, self.action, left, self.borrowed)

    def leaves_the_same_as(self, other: "Solution") -> bool:
        return all(map(np.allclose, self.terminal_state, other.terminal_state))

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
