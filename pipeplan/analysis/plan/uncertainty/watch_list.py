"""The pipes that one or two more failures would bring into the programme."""

import numpy as np
import pandas as pd

from optim.arrays import Floats, Ints
from optim.model.problem import DEFERRED
from optim.model.rules.rule import allowed_by
from pipeplan.analysis.plan.uncertainty.priced_trees import PricedTrees
from pipeplan.pipeline import Study

_NEAR = 0.8  # of its price: a pipe further than this from paying is not worth pricing


def watch_list(study: Study, trees: PricedTrees) -> pd.DataFrame:
    """Those that need fewest failures come first, and then the likeliest to fail."""
    needed, result = failures_needed(study, trees), study.trees.result
    pipes = study.inventory.active
    table = pipes.filter(["id"]).assign(
        more_failures=needed,
        p_next_year=result.p_next_year,
        past_failures=study.forecast.past_failures,
        renewal_cost=study.costs.renewal,
    )
    table = table.join(pipes.filter(["length", "diameter", "material", "street"]))[needed > 0]
    order = ["more_failures", "p_next_year", "id"]
    return table.sort_values(order, ascending=[True, False, True], ignore_index=True)


def failures_needed(study: Study, trees: PricedTrees) -> Ints:
    """By pipe left out: the failures in the first year after which renewal pays in the second, at
    the budget prices of `trees`; or 0. Neighbours that are worth renewing help with the set-up.
    """
    programme, problem = study.programme, study.programme.instance.problem
    left_out = programme.solution.plan == DEFERRED
    allowed = allowed_by(programme.instance.rules, problem)[:, min(1, problem.years - 1) :]
    scarcity = 1 + trees.prices.price[0, 1]
    gain = _worth(study, trees) - scarcity * study.costs.renewal[:, None]
    offer = gain[:, 0].clip(0) * left_out * allowed[:, 0]
    site = study.worksites.index
    setup = (scarcity * study.case.costs.worksite - np.bincount(site, offer)[site] + offer).clip(0)
    pays = (gain > setup[:, None]) & (gain > gain[:, :1] + 1e-6 * np.abs(gain))
    return np.where(left_out & allowed.any(axis=1), pays.argmax(axis=1), 0)


def _worth(study: Study, trees: PricedTrees) -> Floats:
    """By (pipe, failures in the first year): what renewal saves at the start of the second."""
    result = study.trees.for_programme
    worth = result.keep_cost_next_year - result.new_pipe_cost[:, None]
    near, prices = worth.max(axis=1) > _NEAR * study.costs.renewal, trees.prices
    limited = prices.price.any() | (trees.tree.costs.renewal > prices.max_affordable_cost[0].min())
    pipes = np.flatnonzero(near & limited)
    worth[pipes] = trees.keep_cost_next_year(pipes) - result.new_pipe_cost[pipes, None]
    return worth
