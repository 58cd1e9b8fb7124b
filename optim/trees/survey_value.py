"""What it is worth to learn a pipe's condition before deciding on it."""

from dataclasses import replace

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.shortcuts import NegativeBinomialProcess, never_renewed
from optim.trees.tree import BudgetPrices, Tree

_ROUNDING = 1e-9  # of a pipe's cost
_AT_A_TIME = 10_000  # pipes


def survey_values(
    tree: Tree, horizon: int, successors: Floats, shares: Floats, factors: Floats
) -> Floats:
    """By pipe: C*(1) − Σ share·C*(factor), where C*(m) is its tree with the hazard times m.

    By result, `shares` sum to 1, and `factors` average 1. `successors` is the `new_pipe_cost`.
    A result can be ignored, so the value is never negative.
    """
    value = np.zeros(len(successors))
    for first in range(0, len(value), _AT_A_TIME):
        part = np.arange(first, min(first + _AT_A_TIME, len(value)))
        own = tree.take(part).remembering(horizon)
        if len(pipes := _may_need_works(own.scaled(factors.max()), horizon, successors[part])):
            later = successors[part[pipes]]
            value[part[pipes]] = _values(own.take(pipes), horizon, later, shares, factors)
    return value


def _values(
    tree: Tree, horizon: int, successors: Floats, shares: Floats, factors: Floats
) -> Floats:
    """Where a failure restarts a clock, costs are not in proportion to the hazard, so the formula
    leaves a remainder even for a pipe that no result would have renewed. A survey is therefore held
    to what works on the pipe can save at all.
    """
    cost = {m: _best_cost(tree.scaled(m), horizon, successors) for m in {1.0, *factors.tolist()}}
    informed = shares @ np.array([cost[m] for m in factors.tolist()])
    value = cost[1.0] - informed
    if not _is_screened(tree):
        no_money = BudgetPrices(np.zeros((1, horizon + 1)), np.full((1, horizon + 1), -1.0))
        if tree.forces_renewal:
            no_money.max_affordable_cost[:, -1] = np.inf
        kept = replace(tree, costs=replace(tree.costs, actions=()), prices=no_money)
        idle = shares @ np.array([_best_cost(kept.scaled(m), horizon, successors) for m in factors])
        value = np.minimum(value, idle - informed)
    return np.where(value > _ROUNDING * cost[1.0], value, 0)


def _best_cost(tree: Tree, horizon: int, successors: Floats) -> Floats:
    cost = np.empty(len(successors))
    for block in tree.pooled(horizon, successors):
        cost[block.pipes] = block.best(0)[0, 0]
    return cost


def _is_screened(tree: Tree) -> bool:
    return not tree.costs.actions and isinstance(tree.process, NegativeBinomialProcess)


def _may_need_works(tree: Tree, horizon: int, successors: Floats) -> Ints:
    """Most pipes are provably never renewed, and need no solving."""
    if not _is_screened(tree):
        return np.arange(len(successors))
    assert isinstance(tree.process, NegativeBinomialProcess)
    tops = tree.process.top_count(horizon)
    return np.flatnonzero(~never_renewed(tree.process, tree.plus(successors).costs, horizon, tops))
