"""How much a failure would have to cost for the whole budget to be worth spending."""

from dataclasses import replace

import numpy as np

from optim.arrays import Floats
from optim.trees.process import mean_over
from optim.trees.sample import TreeSample
from pipeplan.pipeline import Study

_MOSTLY_SPENT = 0.8
_HIGHEST_FACTOR = 1000.0
_FIELD = 30  # the pipes considered cost this many times the programme's money


def break_even(study: Study, replanned_spend: float) -> dict[str, float | None]:
    """The factor on every failure's cost at which the works that pay, planned again each year, come
    to the programme's money; and the mean cost of a failure then. None where most of the money is
    spent as it is, where other actions share it, or where no cost would do.
    """
    programme, factor = study.programme, None
    funds = programme.instance.funds.clip(0)
    failures = study.trees.expectations.failures.sum(axis=1)
    is_shared = programme.instance.problem.shares_budget[1:].any()
    by_renewal = study.case.plan.aim.is_long_run_cost and not is_shared
    if by_renewal and replanned_spend < _MOSTLY_SPENT * funds.sum():
        factor = _factor(study, funds / programme.price_index, failures)
    mean_cost = float(np.average(study.costs.failure, weights=failures + 1e-300))
    return {"break_even_factor": factor, "break_even_failure_cost": factor and factor * mean_cost}


def _factor(study: Study, funds: Floats, failures: Floats) -> float | None:
    from scipy.optimize import brentq

    tree, horizon, years = study.trees.tree, study.trees.for_programme.horizon, len(funds)
    max_affordable_cost = funds.sum() if study.case.budget.carry_over else funds.max()
    cash = np.maximum(tree.costs.renewal, 1e-100)
    urgency = failures * tree.costs.failure / cash
    pipes = np.lexsort((cash, -urgency))
    pipes = pipes[cash[pipes] <= max_affordable_cost]
    total = np.cumsum(cash[pipes])
    if not len(pipes) or total[-1] < funds.sum():
        return None
    marginal = urgency[pipes[np.searchsorted(total, funds.sum())]] + 1e-100
    pipes = pipes[total - cash[pipes] < _FIELD * funds.sum()]
    sample = TreeSample.of(tree, pipes, urgency[pipes] / marginal, horizon, years)

    def surplus(log_factor: float) -> float:
        costs = replace(sample.tree.costs, failure=sample.tree.costs.failure * np.exp(log_factor))
        dearer = replace(sample.tree, costs=costs)
        block = replace(sample, tree=dearer, successors=dearer.new_pipe_cost(horizon)).solved()
        renewed = sum(
            mean_over(state, block.waiting[year] >= block.renewal[year])
            for year, state in enumerate(block.followed()[:years])
        )
        return float(renewed * sample.weight @ sample.cash / funds.sum() - 1)

    highest = np.log(_HIGHEST_FACTOR)
    if not surplus(0) < 0 <= surplus(highest):
        return None
    return float(np.exp(brentq(surplus, 0, highest, xtol=0.005)))
