"""What the renewal trees tell the programme."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from optim.arrays import Floats
from optim.model.later_money import LaterMoney
from optim.trees.induction import TreeCosts
from optim.trees.result import TreeResult


@dataclass(frozen=True)
class Expectations:
    """What each pipe is expected to bring, by pipe or by (pipe, year). Costs are discounted.

    committed_cost: if renewed in that year; everything but the works themselves.
    deferred_cost: if kept through the programme, then left to its best policy.
    failures, new_failures: of the unrenewed pipe by year, and of its successor by age.
    treated_cost: by (pipe, action, year), as `committed_cost`; None with no actions.
    later: the money after the programme, whose prices are then part of `deferred_cost`.
    """

    committed_cost: Floats
    deferred_cost: Floats
    failures: Floats
    new_failures: Floats
    discount: Floats
    later: LaterMoney | None = None
    treated_cost: Floats | None = None

    @classmethod
    def from_tree(cls, tree: TreeResult, costs: TreeCosts) -> Self:
        after = tree.cost_after, tree.treated_after
        return cls.of(costs, tree.failures, tree.new_failures, tree.new_pipe_cost, *after)

    @classmethod
    def of(
        cls,
        costs: TreeCosts,
        failures: Floats,
        new_failures: Floats,
        new_pipe_cost: Floats,
        cost_after: Floats,
        treated_after: Floats,
    ) -> Self:
        """From the fields of a `TreeResult` that have these names."""
        years = failures.shape[1]
        discount = costs.discount ** np.arange(years)
        upkeep = costs.upkeep(failures.T).T * discount
        treated = upkeep.sum(axis=1)[:, None, None] + costs.discount**years * treated_after
        since = np.arange(years)[:, None] - np.arange(years)
        for number, one in enumerate(costs.actions):
            saved = upkeep - costs.under(one).upkeep(failures.T).T * discount
            treated[:, number] -= saved @ ((since >= 0) & (since < one.lasts))
        return cls(
            committed_cost=upkeep.cumsum(axis=1) - upkeep + np.outer(new_pipe_cost, discount),
            deferred_cost=upkeep.sum(axis=1) + costs.discount**years * cost_after,
            failures=failures,
            new_failures=new_failures,
            discount=discount,
            treated_cost=treated if costs.actions else None,
        )

    @property
    def failures_avoided(self) -> Floats:
        """During the programme, by (pipe, year of renewal)."""
        remaining = self.failures[:, ::-1].cumsum(axis=1)
        return (remaining - self.new_failures.cumsum(axis=1))[:, ::-1]
