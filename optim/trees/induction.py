"""Backward induction on the renewal tree (Werey 2000, eq. 6.1), for a block of pipes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.process import PartOfRisk, YearRisk, expectation


@dataclass(frozen=True)
class TreeAction:
    """An action that multiplies a pipe's failures and running costs for `lasts` years.

    cash: by pipe, with its set-up; infinite where it does not suit.
    first_year: by pipe, the earliest in which it may start.
    budget: the budget that pays for it. That of renewals is 0.
    """

    cash: Floats
    first_year: Ints
    failure_factor: float
    running_factor: float
    lasts: int
    budget_index: int = 0

    def take(self, pipes: Ints) -> Self:
        return replace(self, cash=self.cash[pipes], first_year=self.first_year[pipes])


@dataclass(frozen=True)
class TreeCosts:
    """Each pipe's costs. Renewal falls on 1 January; failures and running costs at mid-year.

    `renewal` is all that renewing entails. `running` is a yearly cost that renewal removes.
    `actions` are for today's pipes, and not for their successors.
    """

    renewal: Floats
    failure: Floats
    running: Floats
    discount_rate: float
    actions: tuple[TreeAction, ...] = ()

    def take(self, pipes: Ints) -> Self:
        return replace(
            self,
            renewal=self.renewal[pipes],
            failure=self.failure[pipes],
            running=self.running[pipes],
            actions=tuple(one.take(pipes) for one in self.actions),
        )

    def under(self, action: TreeAction) -> Self:
        """The costs while it lasts."""
        return replace(
            self,
            failure=self.failure * action.failure_factor,
            running=self.running * action.running_factor,
        )

    @property
    def discount(self) -> float:
        return 1 / (1 + self.discount_rate)

    def upkeep(self, failures: Floats) -> Floats:
        """The cost on 1 January of keeping a pipe for a year with this many failures."""
        failure, running = self._mid_year
        cost = failures * failure
        if running is not None:
            cost += running
        return cost

    @cached_property
    def _mid_year(self) -> tuple[Floats, Floats | None]:
        factor = np.sqrt(self.discount)
        return self.failure * factor, self.running * factor if self.running.any() else None


def for_ever(last: YearRisk, costs: TreeCosts, has_clock: bool, *, forced: bool = False) -> Floats:
    """By state, the cost of keeping a pipe at the horizon: failing for ever at the last year's
    rate, or else the renewal that is `forced` on it.
    """
    expected = last.expected
    if has_clock:
        expected = np.concatenate([expected, expected[:, -1:]], axis=1)
    if forced:
        return np.broadcast_to(costs.renewal, expected.shape)
    return costs.upkeep(expected) / (1 - costs.discount)


def waiting_costs(
    risks: Sequence[YearRisk], costs: TreeCosts, renewal: Floats, at_end: Floats
) -> list[Floats]:
    """For each year, by (count, clock, pipe): the cost of keeping the pipe, then acting best.

    C* is the lesser of this and `renewal`, which is by (year, pipe). The list ends with `at_end`.
    """
    by_year = [at_end]
    for year in reversed(range(len(risks))):
        waiting = expectation(np.minimum(by_year[-1], renewal[year + 1]), risks[year])
        waiting *= costs.discount
        waiting += costs.upkeep(risks[year].expected)
        by_year.append(waiting)
    return by_year[::-1]


def new_pipe_cost(risks: Sequence[YearRisk], costs: TreeCosts, has_clock: bool) -> Floats:
    """The cost V of a new pipe and all its successors: the root of V = C*(renewal = R + V).

    C* is concave in V with a slope below 1. So secant steps from above, where a pipe is never
    renewed, fall to the root without passing it.
    """

    def best_cost(value: Floats, pipes: Ints) -> Floats:
        some = costs.take(pipes)
        some = replace(some, renewal=some.renewal + value, running=np.zeros(len(pipes)))
        part = risks
        if len(pipes) < len(costs.renewal):
            part = [PartOfRisk(risk, pipes) for risk in risks]
        renewal = np.broadcast_to(some.renewal, (len(risks) + 1, len(pipes)))
        return waiting_costs(part, some, renewal, for_ever(part[-1], some, has_clock))[0][0, 0]

    pipes = np.arange(len(costs.renewal))
    value = best_cost(np.full(len(pipes), np.inf), pipes)
    slope, excess = np.ones(len(pipes)), value - best_cost(value, pipes)
    for _ in range(200):
        if not (moving := excess > 1e-9 * (costs.renewal[pipes] + value[pipes])).any():
            return value
        pipes, previous, step = pipes[moving], excess[moving], (excess / slope)[moving]
        value[pipes] -= step
        excess = value[pipes] - best_cost(value[pipes], pipes)
        slope = ((previous - excess) / step).clip(1 - costs.discount, 1)
    raise ArithmeticError("the cost of a new pipe did not settle")
