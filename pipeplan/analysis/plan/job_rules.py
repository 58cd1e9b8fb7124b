"""What the rules on jobs cost: the plan beside the best that is free of them."""

from optim.programme.rules.jobs import LeastJob, StreetMoratorium
from optim.solver.schedule import schedule
from pipeplan.analysis.plan.findings import Findings
from pipeplan.pipeline import Study

_GAP = 0.005


def cost_of_job_rules(study: Study) -> Findings:
    """In the objective's unit. Both searches stop at a gap, so the cost is known between limits."""
    programme, settings = study.programme, study.case.plan
    instance, own = programme.instance, programme.schedule
    lifted = [rule for rule in instance.rules if isinstance(rule, LeastJob | StreetMoratorium)]
    if not lifted or programme.status == "interrupted":
        return Findings(summary={"job_rules": None})
    free = schedule(
        instance.problem,
        instance.objective,
        [rule for rule in instance.rules if not isinstance(rule, LeastJob | StreetMoratorium)],
        gap=settings.gap if "gap" in settings.model_fields_set else _GAP,
        time_limit=settings.time_limit / 4,
        starts=[own.outcome],
        most_cores=1,
    )
    benefit = instance.objective.benefit(own.outcome)
    cost = free.benefit - benefit
    figures = {
        "rules": [rule.name for rule in lifted],
        "cost": cost,
        "cost_low": max(cost - (own.bound - own.benefit), 0.0),
        "cost_high": max(free.bound - benefit, cost),
        "jobs_without": free.outcome.jobs,
    }
    return Findings(summary={"job_rules": figures})
