"""The works that the case's rules impose, and what that costs against a free choice."""

from typing import Any

import numpy as np

from optim.model.rules.rule import Rule
from optim.model.solution import Solution
from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.other_rules import cost_of_rules, is_better, kind_of, plan_under
from pipeplan.pipeline import Study
from pipeplan.stages.capacity.works import RULE as PRESSURE
from pipeplan.stages.programme.stability import STABILITY


def _imposing_rules(study: Study) -> list[Rule]:
    """Those that a programme of no works would break. Stability has a figure of its own."""
    instance = study.programme.instance
    idle = Solution(instance.problem, instance.problem.empty_plan())
    return [r for r in instance.rules_besides_budget if r.name != STABILITY and r.violations(idle)]


def imposed_works(study: Study) -> Findings:
    """A rule that names no pipe, such as a least length, counts only if it worsens the plan.

    The cost leaves out the least pressure, which also sets sizes and has a figure of its own.
    """
    programme, solution = study.programme, study.programme.solution
    problem, rules = solution.problem, _imposing_rules(study)
    required = np.zeros(problem.pipes, dtype=bool)
    for rule in rules:
        required |= rule.required(problem)
    figures: dict[str, Any] = dict.fromkeys(["cost", "cost_low", "cost_high", "spend_without"])
    lifted, binds = {rule.name for rule in rules} - {PRESSURE}, False
    if lifted and programme.status != "interrupted":
        free = plan_under(study, [r for r in programme.instance.rules if r.name not in lifted])
        figures = {**cost_of_rules(study, free), "spend_without": float(free.solution.spend.sum())}
        binds = is_better(study, free)
        if binds:  # a rule that the free plan keeps anyway imposes nothing
            rules = [r for r in rules if r.required(problem).any() or r.violations(free.solution)]
    if not binds:
        rules = [rule for rule in rules if rule.required(problem).any()]
    if not rules:
        return Findings(summary={"imposed": None})
    named = {
        "rules": list(dict.fromkeys(map(kind_of, rules))),
        "pipes": int(required.sum()),
        "length": float(problem.length[required].sum()),
        "spend": float(solution.cost[required[solution.planned]].sum()),
    }
    return Findings(summary={"imposed": named | figures})
