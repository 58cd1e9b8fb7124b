"""The renewal tree of every pipe: renew now, or wait and see?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats, Ints
from optim.trees.induction import TreeCosts, forced_renewal, new_pipe_cost, open_end, waiting_costs
from optim.trees.process import (
    FailureProcess,
    OneFailureAYear,
    YearRisk,
    advance,
    blocks,
    expected_failures,
    initial_state,
    mean_over,
)

_NEGLIGIBLE = 1e-6  # probability of a state that is not worth reporting


@dataclass(frozen=True)
class Tree:
    """The question put to the tree. Build it with `rencana` or `life_cycle`."""

    process: FailureProcess
    replacement: FailureProcess | None
    costs: TreeCosts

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

    def take(self, pipes: Ints) -> Self:
        replacement = None if self.replacement is None else self.replacement.take(pipes)
        return type(self)(self.process.take(pipes), replacement, self.costs.take(pipes))

    def waiting_costs(self, risks: Sequence[YearRisk], costs: TreeCosts) -> list[Floats]:
        end = forced_renewal if self.replacement is None else open_end
        return waiting_costs(risks, costs, end(risks[-1], costs, self.process.has_clock))


@dataclass(frozen=True)
class TreeResult:
    """By pipe, or by (pipe, year) over the years asked for. Costs are discounted to the start.

    horizons: each pipe's, which is `horizon` unless its decision needed a longer one.
    tree_cost: C*, under the best policy.
    wait_cost: C, with no renewal before the horizon.
    keep_cost: keeping the pipe this year, then following the best policy.
    new_pipe_cost: failures and renewals of the pipe's successors, valued on the day it is renewed.
    stopping_horizon: the shortest horizon at which C exceeds C* (Werey 6.4); 0 if there is none.
    failures, new_failures: expected of the unrenewed pipe by year, and of its successor by age.
    cost_after: expected C* at the end of those years for a pipe kept throughout, valued then.
    renewal_spend: for all pipes together, by year up to the horizon itself, undiscounted. It
        counts the renewal of today's pipes, not of their successors.
    """

    horizon: int
    horizons: Ints
    tree_cost: Floats
    wait_cost: Floats
    keep_cost: Floats
    new_pipe_cost: Floats
    renew_now: Bools
    p_next_year: Floats
    stopping_horizon: Ints
    failures: Floats
    new_failures: Floats
    cost_after: Floats
    renewal_spend: Floats

    def with_pipes(self, pipes: Ints, theirs: "TreeResult") -> Self:
        """The result with some pipes' figures replaced. The total spend stays as it is."""
        merged = {}
        for name in vars(self).keys() - {"horizon", "renewal_spend"}:
            merged[name] = getattr(self, name).copy()
            merged[name][pipes] = getattr(theirs, name)
        return replace(self, **merged)


def solve_tree(
    tree: Tree, horizon: int, years: int = 1, progress: Callable[[int], None] = lambda done: None
) -> TreeResult:
    """Solve over `horizon` years and detail the first `years`. `progress` hears of pipes done."""
    if not 1 <= years <= horizon:
        raise ValueError(f"cannot detail {years} years of a {horizon}-year tree")
    count = len(tree.process)
    successors = _successors(tree, horizon)
    costs = replace(tree.costs, renewal=tree.costs.renewal + successors)
    keep_cost, wait_cost, cost_after, p_next_year = np.empty((4, count))
    stopping_horizon = np.empty(count, dtype=np.int64)
    failures = np.empty((count, years))
    spend = np.zeros(horizon + 1)

    done = 0
    for pipes, risks in blocks(tree.process, horizon):
        some = costs.take(pipes)
        waiting = tree.waiting_costs(risks, some)
        kept = _kept(risks, tree.process.has_clock)
        by_year = np.array([mean_over(kept[t], risks[t].expected) for t in range(horizon)])
        wait_cost[pipes] = some.discount ** np.arange(horizon) @ some.upkeep(by_year)
        wait_cost[pipes] += some.discount**horizon * mean_over(kept[-1], waiting[-1])
        keep_cost[pipes] = waiting[0][0, 0]
        cost_after[pipes] = mean_over(kept[years], np.minimum(waiting[years], some.renewal))
        p_next_year[pipes] = risks[0].probability[0, 0]
        failures[pipes] = by_year[:years].T
        stopping_horizon[pipes] = _stopping_horizon(risks, kept, some)
        for year, state in enumerate(_followed(risks, waiting, some, tree.process.has_clock)):
            renewed = np.sum(state, axis=(0, 1), where=waiting[year] >= some.renewal)
            spend[year] += renewed @ tree.costs.renewal[pipes]
        progress(done := done + len(pipes))

    new = tree.replacement
    return TreeResult(
        horizon=horizon,
        horizons=np.full(count, horizon),
        tree_cost=np.minimum(keep_cost, costs.renewal),
        wait_cost=np.maximum(wait_cost, keep_cost),  # equal but for rounding when never renewed
        keep_cost=keep_cost,
        new_pipe_cost=successors,
        renew_now=keep_cost >= costs.renewal,
        p_next_year=p_next_year,
        stopping_horizon=stopping_horizon,
        failures=failures,
        new_failures=np.zeros_like(failures) if new is None else expected_failures(new, years),
        cost_after=cost_after,
        renewal_spend=spend,
    )


def decide(tree: Tree, horizon: int) -> tuple[Floats, Bools]:
    """C*, and whether to renew now: the heart of `solve_tree`, with no forward pass."""
    costs = replace(tree.costs, renewal=tree.costs.renewal + _successors(tree, horizon))
    keep_cost = np.empty(len(tree.process))
    for pipes, risks in blocks(tree.process, horizon):
        keep_cost[pipes] = tree.waiting_costs(risks, costs.take(pipes))[0][0, 0]
    return np.minimum(keep_cost, costs.renewal), keep_cost >= costs.renewal


def policy(tree: Tree, pipe: int, horizon: int) -> pd.DataFrame:
    """One pipe's best decision in each state it can reach unrenewed. Years count from 0.

    `last_failure` is -1 before any failure, and throughout for a model with no clock.
    `probability` is that of reaching the state under the best policy.
    """
    tree = tree.take(np.array([pipe]))
    costs = replace(tree.costs, renewal=tree.costs.renewal + _successors(tree, horizon))
    ((_, risks),) = blocks(tree.process, horizon)
    waiting = tree.waiting_costs(risks, costs)
    kept = _kept(risks, tree.process.has_clock)
    followed = _followed(risks, waiting, costs, tree.process.has_clock)
    tables = []
    for year in range(horizon):
        count, clock, _ = reached = np.nonzero(kept[year] > 0)
        cost = waiting[year][reached]
        columns = {
            "year": year,
            "failures": count,
            "last_failure": clock - 1,
            "probability": followed[year][reached],
            "p_failure": risks[year].probability[reached],
            "keep_cost": cost,
            "renew_cost": costs.renewal[0],
            "decision": np.where(cost >= costs.renewal[0], "renew", "wait"),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _successors(tree: Tree, horizon: int) -> Floats:
    cost = np.zeros(len(tree.process))
    if tree.replacement is not None:
        for pipes, risks in blocks(tree.replacement, horizon):
            cost[pipes] = new_pipe_cost(risks, tree.costs.take(pipes), tree.replacement.has_clock)
    return cost


def _kept(risks: Sequence[YearRisk], has_clock: bool) -> list[Floats]:
    """The probability of each state by year, for a pipe that is never renewed."""
    states = [initial_state(risks[0])]
    for risk in risks:
        states.append(advance(states[-1], risk, has_clock))
    return states


def _followed(
    risks: Sequence[YearRisk], waiting: Sequence[Floats], costs: TreeCosts, has_clock: bool
) -> list[Floats]:
    """The probability of being still unrenewed in each state by year, under the best policy."""
    states = [initial_state(risks[0])]
    for risk, cost in zip(risks, waiting, strict=False):
        states.append(advance(states[-1] * (cost < costs.renewal), risk, has_clock))
    return states


def _stopping_horizon(risks: Sequence[YearRisk], kept: Sequence[Floats], costs: TreeCosts) -> Ints:
    """C first exceeds C* once, in some state, a year's upkeep exceeds a year's interest on R."""
    interest = costs.renewal * (1 - costs.discount)
    stops = np.array(
        [
            np.sum(state, axis=(0, 1), where=costs.upkeep(risk.expected) > interest) > _NEGLIGIBLE
            for risk, state in zip(risks, kept, strict=False)
        ]
    )
    return np.where(stops.any(axis=0), stops.argmax(axis=0) + 1, 0)
