"""Checking a plan against its rules, with none of the solver's code."""

from collections.abc import Sequence

import numpy as np

from optim.programme.problem import DEFERRED, Outcome
from optim.programme.rules.rule import Rule


def audit(outcome: Outcome, rules: Sequence[Rule]) -> list[str]:
    """Every breach, each led by the name of its rule. Empty for a sound plan."""
    problem, plan = outcome.problem, outcome.plan
    if plan.shape != (problem.pipes,) or np.any((plan < DEFERRED) | (plan >= problem.years)):
        return ["programme: each pipe needs one programme year, or none"]
    years: dict[int, set[int]] = {}
    for pipe in outcome.renewed:
        years.setdefault(problem.worksite[pipe], set()).add(problem.first_year + int(plan[pipe]))
    breaches = [
        f"one_opening: worksite {site} is opened in {sorted(opened)}"
        for site, opened in years.items()
        if len(opened) > 1
    ]
    return breaches + [
        f"{rule.name}: {text}" for rule in rules for text in rule.violations(outcome)
    ]
