"""What solved trees come to: costs, decisions, and the spend that follows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats, Ints
from optim.trees.induction import TreeCosts
from optim.trees.process import YearRisk, expected_failures, kept_states, mean_over
from optim.trees.tree import SolvedTrees, Tree

WATCHED_FAILURES = 2
_NEGLIGIBLE = 1e-6  # probability of a state that is not worth reporting


@dataclass(frozen=True)
class TreeResult:
    """By pipe, or by (pipe, year) over the years asked for. Costs are discounted to the start.

    horizons: each pipe's, which is `horizon` unless its decision needed a longer one.
    tree_cost: C*, under the best policy.
    wait_cost: C, with no renewal before the horizon.
    never_cost: with no renewal even then, unless the convention forces it.
    keep_cost: keeping the pipe this year, treated if that is best, then following the best policy.
    treat_now: the action that it is best to start now, numbered from 1; or 0.
    keep_cost_next_year: the same a year on, valued then, after 0, 1 or 2 failures in this one.
    new_pipe_cost: failures and renewals of the pipe's successors, valued on the day it is renewed.
    stopping_horizon: the shortest horizon at which C exceeds C* (Werey 6.4); 0 if there is none.
    failures, new_failures: expected of the unrenewed pipe by year, and of its successor by age.
    cost_after: expected C* at the end of those years for a pipe kept throughout, valued then.
    treated_after: the same by (pipe, action, year of it).
    renewal_spend: for all pipes together, by year up to the horizon itself, undiscounted. It
        counts the renewal of today's pipes, but not after an action, nor of their successors.
    """

    horizon: int
    horizons: Ints
    tree_cost: Floats
    wait_cost: Floats
    never_cost: Floats
    keep_cost: Floats
    keep_cost_next_year: Floats
    new_pipe_cost: Floats
    renew_now: Bools
    treat_now: Ints
    p_next_year: Floats
    stopping_horizon: Ints
    failures: Floats
    new_failures: Floats
    cost_after: Floats
    treated_after: Floats
    renewal_spend: Floats

    def with_pipes(self, pipes: Ints, theirs: "TreeResult") -> Self:
        """The result with some pipes' figures replaced. The total spend stays as it is."""
        merged = {}
        for name in vars(self).keys() - {"horizon", "renewal_spend"}:
            merged[name] = getattr(self, name).copy()
            merged[name][pipes] = getattr(theirs, name)
        return replace(self, **merged)

    @classmethod
    def gathered(cls, parts: Sequence[Ints], results: Sequence[Self]) -> Self:
        """Of all pipes, from the result for each of their `parts`."""
        order, first = np.argsort(np.concatenate(parts)), results[0]
        merged: dict[str, Any] = {
            name: np.concatenate([getattr(one, name) for one in results])[order]
            for name in vars(first).keys() - {"horizon", "renewal_spend"}
        }
        spend = np.sum([one.renewal_spend for one in results], axis=0)
        return replace(first, renewal_spend=spend, **merged)


def solve_tree(tree: Tree, horizon: int, years: int = 1) -> TreeResult:
    """Solve over `horizon` years and detail the first `years`."""
    if not 1 <= years <= horizon:
        raise ValueError(f"cannot detail {years} years of a {horizon}-year tree")
    count, successors = len(tree.process), tree.new_pipe_cost(horizon)
    keep_cost, renew_cost, wait_cost, never_cost, after, p_next_year = np.empty((6, count))
    stopping_horizon, treat_now = np.empty((2, count), dtype=np.int64)
    treated_after = np.empty((count, len(tree.costs.actions), years))
    failures, next_year = np.empty((count, years)), np.empty((count, WATCHED_FAILURES + 1))
    spend, discount = np.zeros(horizon + 1), tree.costs.discount ** np.arange(horizon + 1)

    for block in tree.pooled(horizon, successors, years):
        pipes, risks, waiting = block.pipes, block.risks, block.waiting
        kept = kept_states(risks, block.has_clock)
        by_year = np.array([mean_over(kept[t], risks[t].expected) for t in range(horizon)])
        upkeep = discount[:-1] @ block.costs.upkeep(by_year)
        wait_cost[pipes] = upkeep + discount[-1] * mean_over(kept[-1], block.best(horizon))
        never_cost[pipes] = upkeep + discount[-1] * mean_over(kept[-1], waiting[-1])
        keep_cost[pipes], renew_cost[pipes] = waiting[0][0, 0], block.renewal[0]
        after[pipes], treated_after[pipes] = block.costs_after(kept[years], years)
        treat_now[pipes] = block.action(0)[0, 0]
        p_next_year[pipes] = risks[0].probability[0, 0]
        failures[pipes] = by_year[:years].T
        next_year[pipes] = keep_cost_next_year(block)
        stopping_horizon[pipes] = _stopping_horizon(risks, kept, block.costs)
        for year, state in enumerate(block.followed()):
            renewed = mean_over(state, waiting[year] >= block.renewal[year])
            spend[year] += renewed @ tree.costs.renewal[pipes]

    if (unpooled := tree.unpooled_cost_of_keeping(horizon)) is not None:
        never_cost[:] = unpooled
    new = tree.replacement
    return TreeResult(
        horizon=horizon,
        horizons=np.full(count, horizon),
        tree_cost=np.minimum(keep_cost, renew_cost),
        wait_cost=np.maximum(wait_cost, keep_cost),  # equal but for rounding when never renewed
        never_cost=np.maximum(never_cost, keep_cost),
        keep_cost=keep_cost,
        keep_cost_next_year=next_year,
        new_pipe_cost=successors,
        renew_now=keep_cost >= renew_cost,
        treat_now=treat_now,
        p_next_year=p_next_year,
        stopping_horizon=stopping_horizon,
        failures=failures,
        new_failures=np.zeros_like(failures) if new is None else expected_failures(new, years),
        cost_after=after,
        treated_after=treated_after,
        renewal_spend=spend,
    )


def keep_cost_next_year(block: SolvedTrees) -> Floats:
    """By (pipe, failures in the first year, up to `WATCHED_FAILURES`)."""
    waiting, count = block.waiting[1], np.arange(WATCHED_FAILURES + 1)
    return waiting[count.clip(max=len(waiting) - 1), np.where(count, -1, 0)].T


def decide(tree: Tree, horizon: int) -> tuple[Floats, Bools]:
    """C*, and whether to renew now: the heart of `solve_tree`, with no forward pass."""
    keep_cost, renew_cost = np.empty((2, len(tree.process)))
    for block in tree.pooled(horizon, tree.new_pipe_cost(horizon)):
        keep_cost[block.pipes], renew_cost[block.pipes] = block.waiting[0][0, 0], block.renewal[0]
    return np.minimum(keep_cost, renew_cost), keep_cost >= renew_cost


def costs_after(tree: Tree, horizon: int, years: int, successors: Floats) -> tuple[Floats, Floats]:
    """`cost_after` and `treated_after` of a `TreeResult`, alone."""
    cost = np.empty(len(tree.process))
    treated = np.empty((len(cost), len(tree.costs.actions), years))
    for block in tree.pooled(horizon, successors, years, since=years):
        kept = kept_states(block.risks[:years], block.has_clock)
        cost[block.pipes], treated[block.pipes] = block.costs_after(kept[-1], years)
    return cost, treated


def policy(tree: Tree, pipe: int, horizon: int, names: Sequence[str] = ()) -> pd.DataFrame:
    """One pipe's best decision in each state it can reach with no works. Years count from 0.

    `names` are those of the actions.
    `last_failure` is -1 before any failure, and throughout for a model with no clock.
    `probability` is that of reaching the state under the best policy.
    """
    tree = tree.take(np.array([pipe]))
    (block,) = tree.solved(horizon, tree.new_pipe_cost(horizon))
    kept, followed = kept_states(block.risks, block.has_clock), block.followed()
    tables, otherwise = [], np.array(["wait", *names])
    for year in range(horizon):
        count, clock, _ = reached = np.nonzero(kept[year] > 0)
        cost, renewal = block.waiting[year][reached], block.renewal[year, 0]
        columns = {
            "year": year,
            "failures": count,
            "last_failure": clock - 1,
            "probability": followed[year][reached],
            "p_failure": block.risks[year].probability[reached],
            "keep_cost": cost,
            "renew_cost": renewal,
            "decision": np.where(cost >= renewal, "renew", otherwise[block.action(year)[reached]]),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _stopping_horizon(risks: Sequence[YearRisk], kept: Sequence[Floats], costs: TreeCosts) -> Ints:
    """C first exceeds C* once, in some state, a year's upkeep exceeds a year's interest on R."""
    interest = costs.renewal * (1 - costs.discount)
    stops = np.array(
        [
            mean_over(state, costs.upkeep(risk.expected) > interest) > _NEGLIGIBLE
            for risk, state in zip(risks, kept, strict=False)
        ]
    )
    return np.where(stops.any(axis=0), stops.argmax(axis=0) + 1, 0)
