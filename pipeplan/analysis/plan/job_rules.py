"""What the rules on jobs cost: the plan beside the best that is free of them."""

from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.other_rules import cost_of_rules, plan_under
from pipeplan.analysis.plan.summary_types import JobRulesCost
from pipeplan.pipeline import Study


def cost_of_job_rules(study: Study) -> Findings:
    rules = study.programme.instance.rules
    lifted = [rule.name for rule in rules if rule.shapes_jobs()]
    if not lifted or study.programme.status == "interrupted":
        return Findings(summary={"job_rules": None})
    free = plan_under(study, [rule for rule in rules if rule.name not in lifted])
    figures: JobRulesCost = {
        "rules": lifted,
        **cost_of_rules(study, free),
        "jobs_without": free.solution.jobs,
    }
    return Findings(summary={"job_rules": figures})
