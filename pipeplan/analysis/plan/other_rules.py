"""The plan that a brief search finds under other rules, and what keeping the case's own costs."""

import re
from collections.abc import Sequence

from optim.model.rules.rule import Rule
from optim.solver.schedule import Schedule, schedule
from pipeplan.analysis.plan.summary_types import RuleCost
from pipeplan.pipeline import Study

_GAP = 0.005


def kind_of(rule: Rule) -> str:
    """Its key in the case file, less its number: `works.force` for `works.force[2]`."""
    return re.sub(r"\[.*\]", "", rule.name)


def plan_under(study: Study, rules: Sequence[Rule]) -> Schedule:
    """`rules` must be looser than the case's, as the search starts from the plan."""
    programme, settings = study.programme, study.case.plan
    return schedule(
        programme.instance.problem,
        programme.instance.objective,
        rules,
        gap=settings.gap if "gap" in settings.model_fields_set else _GAP,
        time_limit=settings.time_limit / 4,
        starts=[programme.solution],
        most_cores=1,
    )


def cost_of_rules(study: Study, free: Schedule) -> RuleCost:
    """What the plan loses against `free`, in the objective's unit.

    Both searches stop at a gap, so the cost is known between limits.
    """
    own = study.programme.schedule
    benefit = study.programme.instance.objective.benefit(own.solution)
    cost = free.benefit - benefit
    return {
        "cost": cost,
        "cost_low": max(cost - (own.bound - own.benefit), 0.0),
        "cost_high": max(free.bound - benefit, cost),
    }


def is_better(study: Study, free: Schedule) -> bool:
    """Whether `free` beats every plan that keeps the case's rules, beyond rounding."""
    return cost_of_rules(study, free)["cost_low"] > 1e-7 * max(abs(free.benefit), 1)
