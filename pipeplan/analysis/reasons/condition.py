"""The state of each pipe, whatever the budget and the aim."""

from typing import NamedTuple

import numpy as np

from optim.arrays import Bools
from pipeplan.analysis.plan.works.swept_in import YOUNG
from pipeplan.pipeline import Study
from survival.arrays import years_between

_LOW_SHARE = 0.5  # of the network's failures per metre
_RARELY = 0.02  # failures a year


class Condition(NamedTuple):
    """By pipe in service.

    is_due: with money for every renewal, works on it during the programme would pay.
    is_sound: it is not due, has never failed, and no survey has raised its risk; and it fails far
        less per metre than the network, or is young and unlikely to fail.
    """

    is_due: Bools
    is_sound: Bools


def condition_of(study: Study) -> Condition:
    problem, inventory = study.programme.solution.problem, study.inventory
    yearly = problem.expectations.failures.mean(axis=1)
    is_low = yearly / problem.length <= _LOW_SHARE * yearly.sum() / problem.length.sum()
    is_young = years_between(inventory.active["laid"].to_numpy(), inventory.start) < YOUNG
    is_unlikely = is_low | (is_young & (yearly < _RARELY))
    if (surveyed := study.forecast.modelling.condition) is not None:
        is_unlikely &= surveyed.by_pipe <= 1
    is_due = _is_due(study)
    return Condition(is_due, is_unlikely & ~is_due & (study.forecast.past_failures == 0))


def _is_due(study: Study) -> Bools:
    """Before set-up. The plan's own gains will not do: nearly any renewal avoids a fraction of a
    failure, and where later money is scarce, any that is paid for today seems to save some.
    """
    problem, unlimited = study.programme.solution.problem, study.trees.expectations
    after_works = [unlimited.committed_cost]
    if unlimited.treated_cost is not None:
        after_works += list(unlimited.treated_cost.swapaxes(0, 1))
    is_due = np.zeros(problem.pipes, dtype=bool)
    for cost, price, suits in zip(after_works, problem.prices, problem.suits, strict=True):
        saving = unlimited.deferred_cost[:, None] - cost - price * problem.cash_discount
        is_due |= suits & (saving > 0).any(axis=1)
    return is_due
