"""The trees that compete for money, few enough to keep in memory and solve many times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.process import YearRisk, kept_states, pipes_per_block
from optim.trees.tree import SolvedTrees, Tree

_TOP_COUNT = 12
_FEWEST = 200
STAGES = 3
"""Into which the life of an action is cut."""


@dataclass(frozen=True)
class TreeSample:
    """`pipes` are positions in the whole network, and each stands for `weight` like it.

    kept: for each year of the programme and the one after, the states of a pipe never renewed.
    """

    pipes: Ints
    weight: Floats
    tree: Tree
    successors: Floats
    risks: Sequence[YearRisk]
    kept: list[Floats]

    @classmethod
    def of(cls, tree: Tree, pipes: Ints, merit: Floats, horizon: int, years: int) -> Self:
        """All of `pipes` where they are few. `merit` says, from 0 to 1, how surely each of them
        is worth renewing.
        """
        top = min(tree.process.take(pipes).top_count(horizon).max(), _TOP_COUNT)
        slots = 1 + STAGES * len(tree.costs.actions)
        size = max(pipes_per_block(tree.process, horizon, top) // slots, _FEWEST)
        chosen, weight = _systematic(tree.costs.renewal[pipes], merit, size)
        some = tree.take(pipes[chosen])
        risks = some.process.risks(horizon, top)
        kept = kept_states(risks[:years], some.process.has_clock)
        return cls(pipes[chosen], weight, some, some.new_pipe_cost(horizon), risks, kept)

    @property
    def cash(self) -> Floats:
        return self.tree.costs.renewal

    def solved(self) -> SolvedTrees:
        """With no budget."""
        return replace(self.tree, prices=None).block(
            np.arange(len(self.pipes)), self.risks, self.successors
        )


def _systematic(cash: Floats, merit: Floats, count: int) -> tuple[Ints, Floats]:
    """Even steps along the pipes in order of merit, each as wide as the spend that it may bring.

    Nothing is random, and the order of the rows does not matter.
    """
    if len(cash) <= count:
        return np.arange(len(cash)), np.ones(len(cash))
    order = np.lexsort((cash, merit))
    size = (np.maximum(cash, 1e-9 * cash.max() + 1e-100) * np.sqrt(merit.clip(1e-3, 1)))[order]
    chance = np.zeros(len(size))
    for _ in range(10):
        unsure = chance < 1
        chance[unsure] = (size * (count - np.sum(~unsure)) / size[unsure].sum())[unsure].clip(max=1)
    taken = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    return order[taken], 1 / chance[taken]
