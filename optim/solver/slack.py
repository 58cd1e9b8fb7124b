"""The least that one limit must give for a plan to exist: a least budget, or a shortfall."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optim.model.objective import least_slack
from optim.model.problem import Problem
from optim.model.rules.negotiable import Negotiable
from optim.model.rules.rule import Limit, Rule
from optim.solver.bounds.lagrangian import rule_prices
from optim.solver.reformulation.formulation import Formulation, NoPlanError
from optim.solver.schedule import Schedule, schedule

_FIRST_MARGIN = 1.1
_HALVINGS = 7


def ease_least(
    problem: Problem, rules: Sequence[Rule], limit: Limit, *, gap: float, time_limit: float
) -> Schedule:
    """The plan found to need `limit` eased least, by its `slack`. None needs less than -`bound`.

    The search first admits only renewals that fit the limit eased by little more than its lower
    bound, then all that could improve on that. A worst year is hard to prove least, so it may stop
    short of `gap`.
    """
    others = [rule for rule in rules if rule is not limit]

    def search(level: float | None, known: Schedule | None) -> Schedule:
        negotiable = [Negotiable(limit, level, name=limit.name), *others]
        starts = [] if known is None else [known.solution]
        goal = least_slack(problem)
        found = schedule(
            problem,
            goal,
            negotiable,
            gap=gap,
            time_limit=time_limit / 2,
            starts=starts,
            most_cores=2,
        )
        if found.interrupted:
            raise KeyboardInterrupt
        proven = min(-found.bound, np.inf if level is None else level)
        return replace(found, bound=-max(proven, floor))

    floor = _lower_bound(problem, limit, others)
    try:
        best = search(floor * _FIRST_MARGIN, None)
    except NoPlanError:
        return search(None, None)
    if best.solution.slack <= floor * _FIRST_MARGIN:
        return best
    floor = -best.bound
    return search(best.solution.slack, best)


def _lower_bound(problem: Problem, limit: Limit, others: Sequence[Rule]) -> float:
    """The greatest slack proven too little even for a plan that may mix fractions of plans."""

    def bound(rule: Rule) -> float:
        model = Formulation.of(problem, least_slack(problem), [rule, *others])
        return -rule_prices(model, 1e-4).bound

    low = max(bound(Negotiable(limit)), 0)
    step, halvings = low / 8, 0
    while step and halvings < _HALVINGS:
        try:
            bound(limit.eased(low + step))
        except NoPlanError:
            low, step = low + step, step * (1 if halvings else 2)
        else:
            step, halvings = step / 2, halvings + 1
    return low
