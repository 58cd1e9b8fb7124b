"""The trees of whole worksites, which can be solved apart from all others."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from threadpoolctl import threadpool_limits

from optim.arrays import Floats, Ints
from optim.trees.horizon import first_horizon, solve_settled
from optim.trees.induction import TreeAction
from optim.trees.result import TreeResult, solve_tree
from optim.trees.setup import action_shares, setup_shares, whole_sites
from optim.trees.tree import Tree

_WORTH_SHARING = 30_000  # plain trees: they take a few times as long as starting a process
_HEAVY = 3  # plain trees that an action, or a clock, adds to each


@dataclass(frozen=True)
class TreeBatch:
    """`worksite` is by pipe. `tree` and `actions` leave every set-up out."""

    tree: Tree
    worksite: Ints
    setup: float
    actions: tuple[TreeAction, ...]
    action_setups: tuple[float, ...]

    def take(self, pipes: Ints) -> Self:
        actions = tuple(one.take(pipes) for one in self.actions)
        tree, worksite = self.tree.take(pipes), self.worksite[pipes]
        return replace(self, tree=tree, worksite=worksite, actions=actions)

    def parts(self) -> list[Ints]:
        """The pipes of smaller districts, where the work is worth sharing out. They do not depend
        on the number of workers, which therefore changes no result.
        """
        pipes = np.arange(len(self.worksite))
        weight = 1 + _HEAVY * (len(self.actions) + self.tree.process.has_clock)
        if len(pipes) * weight < _WORTH_SHARING:
            return [pipes]
        count = 2 * -(-len(pipes) * weight // _WORTH_SHARING)
        return list(whole_sites(pipes, self.worksite, -(-len(pipes) // count)))

    def bearing(self, shares: Floats) -> Tree:
        """With the set-up that each later job bears, by (pipe, renewal and each action)."""
        actions = tuple(
            replace(one, cash=one.cash + own)
            for one, own in zip(self.actions, shares.T[1:], strict=True)
        )
        tree = replace(self.tree, costs=replace(self.tree.costs, actions=actions))
        return tree.plus(shares[:, 0])

    def solve(self, horizon: int | Literal["auto"], years: int) -> tuple[Floats, TreeResult, int]:
        """The shares of set-up, the result, and how many decisions are left unsettled."""
        rate = self.tree.costs.discount_rate
        first = first_horizon(rate, years) if horizon == "auto" else horizon
        with threadpool_limits(1):  # the products are too small for threads to pay
            tree = self.tree.remembering(first)
            columns = [setup_shares(tree, self.worksite, self.setup, first)]
            for one, setup in zip(self.actions, self.action_setups, strict=True):
                columns.append(action_shares(tree, one, self.worksite, setup, first))
            share = np.column_stack(columns)
            tree = replace(self, tree=tree).bearing(share)
            if horizon == "auto":
                return share, *solve_settled(tree, years)
            return share, solve_tree(tree, horizon, min(horizon, years)), 0
