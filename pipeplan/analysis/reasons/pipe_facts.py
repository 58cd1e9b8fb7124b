"""All that is said of one pipe when it is explained."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.model.objective import least_cost
from optim.model.problem import DEFERRED
from optim.model.solution import Solution
from pipeplan.analysis.materials import MaterialNames, material_names
from pipeplan.analysis.plan.tables import pipe_table
from pipeplan.analysis.reasons.one_more_failure import OneMoreFailure, one_more_failure
from pipeplan.analysis.reasons.sentences import reasons
from pipeplan.pipeline import Study


@dataclass(frozen=True)
class PipeFacts:
    """row, years: `pipe` and `years` of `pipeplan.Explanation`.
    action: the name of its action, which `years` is then about; or None.
    planned: its programme year, counted from 0, or `DEFERRED`.
    riskier_than: the percentage of the network's length that fails less, metre for metre.
    unproven_gap: the gap at which the search stopped, if it stopped early.
    """

    row: pd.Series
    reason: str
    years: pd.DataFrame
    one_more_failure: OneMoreFailure
    action: str | None
    planned: int
    riskier_than: float
    failure_parts: pd.Series
    currency: str
    unproven_gap: float | None
    materials: MaterialNames


def pipe_facts(study: Study, pipe: int) -> PipeFacts:
    programme = study.programme
    length = programme.solution.problem.length
    per_metre = study.trees.result.failures[:, 0] / length
    return PipeFacts(
        row=pipe_table(study).iloc[pipe],
        reason=reasons(study)[pipe],
        years=_by_year(programme.solution, pipe),
        one_more_failure=one_more_failure(study, pipe),
        action=[None, *study.priced_actions.names][programme.solution.action[pipe]],
        planned=int(programme.solution.plan[pipe]),
        riskier_than=np.floor(100 * length[per_metre < per_metre[pipe]].sum() / length.sum()),
        failure_parts=study.costs.failure_parts.iloc[pipe],
        currency=study.case.currency,
        unproven_gap=None if programme.status == "optimal" else programme.schedule.gap,
        materials=material_names(study.inventory),
    )


def _by_year(solution: Solution, pipe: int) -> pd.DataFrame:
    """The pipe shares the set-up by length: with its job, or the works on its worksite, or else
    with all the pipes there.
    """
    problem, plan, action = solution.problem, solution.plan, solution.action[pipe]
    site = problem.worksite[pipe]
    sharing = problem.worksite == site
    if plan[pipe] != DEFERRED:
        sharing = solution.job == solution.job[pipe]
    elif np.any(plan[sharing] != DEFERRED):
        sharing &= (plan != DEFERRED) | (np.arange(problem.pipes) == pipe)
    share = problem.length[pipe] / problem.length[sharing].sum()
    money = least_cost(problem)
    own = money.pipe_gains(problem)[action, pipe]
    saving = own + share * money.opening_gains(problem)[action, site]
    return pd.DataFrame(
        {
            "year": problem.first_year + np.arange(problem.years),
            "expected_failures": problem.expectations.failures[pipe],
            "cost": problem.prices[action, pipe] + share * problem.setups[action, site],
            "saving": saving,
            "saving_before_setup": own,
            "failures_avoided": problem.failures_avoided[action, pipe],
            "waiting_cost": -np.diff(saving, append=0),
        }
    )
