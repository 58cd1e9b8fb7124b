"""Checking a plan against its rules, with none of the solver's code."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from optim.programme.problem import DEFERRED, Outcome
from optim.programme.rules.rule import Rule, exceeds


def audit(outcome: Outcome, rules: Sequence[Rule]) -> list[str]:
    """Every breach, each led by the name of its rule. Empty for a sound plan."""
    problem, plan = outcome.problem, outcome.plan
    if plan.shape != (problem.pipes,) or np.any((plan < DEFERRED) | (plan >= problem.years)):
        return ["programme: each pipe needs one programme year, or none"]
    breaches = [*_unsuited(outcome), *_reopened(outcome), *_overlong(outcome)]
    return breaches + [
        f"{rule.name}: {text}" for rule in rules for text in rule.violations(outcome)
    ]


def _unsuited(outcome: Outcome) -> Iterator[str]:
    for number, action in enumerate(outcome.problem.actions, start=1):
        too_soon = outcome.plan < (0 if action.first_year is None else action.first_year)
        if unsuited := np.sum((outcome.action == number) & (~action.suits | too_soon)):
            yield f"actions: {action.name} is given to {unsuited} pipe(s) that it does not suit"


def _reopened(outcome: Outcome) -> Iterator[str]:
    problem, years = outcome.problem, defaultdict(set)
    if problem.layout.reopens:
        return
    for pipe in outcome.planned:
        years[problem.worksite[pipe]].add(problem.first_year + int(outcome.plan[pipe]))
    for site, opened in years.items():
        if len(opened) > 1:
            yield f"one_opening: worksite {site} is opened in {sorted(opened)}"


def _overlong(outcome: Outcome) -> Iterator[str]:
    if (longest := outcome.problem.layout.longest) is None:
        return
    job = outcome.job[outcome.planned]
    metres = np.bincount(job, outcome.problem.length[outcome.planned])[np.bincount(job) > 1]
    if overlong := sum(exceeds(length, longest) for length in metres):
        yield f"worksites.max_length: {overlong} job(s) are longer than {longest:,g} m"
