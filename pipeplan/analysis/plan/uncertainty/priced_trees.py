"""The trees at the prices that hold when every year's works follow the failures."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.budget_prices import budget_prices
from optim.trees.result import keep_cost_next_year
from optim.trees.tree import SolvedTrees
from pipeplan.pipeline import Study


class PricedTrees:
    """What solving a tree shows of its next year is kept, so that none is solved twice."""

    def __init__(self, study: Study) -> None:
        priced, self._result = study.programme.priced_budget, study.trees.for_programme
        self.prices, self._years = priced.prices, max(study.case.years, 2)
        if (later := priced.expectations.later) is not None:
            max_affordable_cost = later.prices.max_affordable_cost
            self.prices = budget_prices(
                later.sample, later.money, max_affordable_cost, fixed_years=0
            )
        self.tree = replace(study.trees.tree, prices=self.prices)
        self._next_year = np.full(self._result.keep_cost_next_year.shape, np.nan)

    def solved(self, pipes: Ints) -> Iterator[SolvedTrees]:
        """Over the years of the programme at least."""
        result, tree = self._result, self.tree.take(pipes)
        for block in tree.first_years(result.horizon, result.new_pipe_cost[pipes], self._years):
            self._next_year[pipes[block.pipes]] = keep_cost_next_year(block)
            yield block

    def keep_cost_next_year(self, pipes: Ints) -> Floats:
        """By (one of `pipes`, failures in the first year)."""
        for _ in self.solved(pipes[np.isnan(self._next_year[pipes, 0])]):
            pass
        return self._next_year[pipes]
