"""What one more failure would do to a pipe's date."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optim.arrays import Floats
from optim.model.problem import DEFERRED
from optim.model.rules.rule import allowed_by
from optim.trees.result import policy
from optim.trees.what_if import FailsInFirstYear
from pipeplan.pipeline import Study


class OneMoreFailure(NamedTuple):
    """Supposing that the pipe fails once in the first year. Years are calendar years.

    risk: its chance of failing in the second year; `risk_otherwise` if it does not fail.
    tree_year: when its tree would renew it, with no budget and no further failure.
    planned_year: the earlier year that it would probably get in the programme, if any.
    """

    risk: float
    risk_otherwise: float
    tree_year: int | None
    tree_year_otherwise: int | None
    planned_year: int | None


def one_more_failure(study: Study, pipe: int) -> OneMoreFailure:
    first, horizon = study.inventory.start_year, max(study.trees.result.horizons[pipe], 2)
    states = policy(study.trees.tree, pipe, horizon, study.priced_actions.names).query("year >= 1")
    quiet = states[states["failures"] == 0]
    failed = states[(states["failures"] == 1) & (states["last_failure"] <= 0)]
    risks = [float(path["p_failure"].iloc[0]) if len(path) else np.nan for path in (failed, quiet)]
    due = [path["year"][path["decision"] == "renew"] for path in (failed, quiet)]
    sooner, later = (first + int(years.min()) if len(years) else None for years in due)
    year = _earlier_year(study, pipe)
    return OneMoreFailure(risks[0], risks[1], sooner, later, None if year is None else first + year)


def _earlier_year(study: Study, pipe: int) -> int | None:
    """The worksite picks its year anew, paying for each year's budget at its marginal value."""
    programme, instance = study.programme, study.programme.instance
    problem, planned = instance.problem, programme.solution.plan[pipe]
    site = problem.worksite[pipe]
    mates = np.flatnonzero(problem.worksite == site)
    if not problem.layout.reopens and (programme.solution.plan[mates] == 0).any():
        return None  # the worksite will have had its one opening
    allowed = allowed_by(instance.rules, problem)[mates]
    extra = _extra_gain(study, pipe)
    gain = instance.objective.pipes[mates] + np.outer(mates == pipe, extra)
    own_price = problem.price * (1 - instance.financing.grant_share)
    net = np.where(allowed, gain - programme.budget_value * own_price[mates], -np.inf)
    opening = instance.objective.worksites[site] - programme.budget_value * problem.setup[site]
    value = opening + net.clip(0).sum(axis=0)
    value[0] = -np.inf  # the failure comes after the first year's works
    year = int(value.argmax())
    matters = extra[year] > 1e-9 * np.abs(gain).max()
    is_chosen = value[year] > 0 and net[mates == pipe, year].item() > 0 and matters
    return year if is_chosen and (planned == DEFERRED or year < planned) else None


def _extra_gain(study: Study, pipe: int) -> Floats:
    """By year of renewal, what the failure adds to the benefit of renewing."""
    aim = study.case.plan.aim
    harm = aim.harm_per_failure(study.programme.instance.pipe_figures)[pipe]
    if not (harm or aim.is_long_run_cost):
        return np.zeros(study.case.years)
    tree = study.trees.tree.take(np.array([pipe]))
    failing = replace(tree, process=FailsInFirstYear(tree.process))
    before, after = map(study.programme.priced_budget.expectations_of, (tree, failing))
    if aim.is_long_run_cost:
        saved = after.deferred_cost[0] - after.committed_cost[0]
        return saved - (before.deferred_cost[0] - before.committed_cost[0])
    return harm * (after.failures_avoided[0] - before.failures_avoided[0])
