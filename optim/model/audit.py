"""Checking a plan against its rules, with none of the solver's code."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from optim.message import Message, marked
from optim.model.problem import DEFERRED
from optim.model.rules.rule import Rule, exceeds
from optim.model.solution import Solution


class Breach(NamedTuple):
    rule: str
    how: Message


def audit(
    solution: Solution, rules: Sequence[Rule], worksites: Sequence[str] | None = None
) -> list[Breach]:
    """Empty for a sound plan. Without their names, `worksites` go by number."""
    problem, plan = solution.problem, solution.plan
    if plan.shape != (problem.pipes,) or np.any((plan < DEFERRED) | (plan >= problem.years)):
        return [Breach("programme", marked("each pipe needs one programme year, or none"))]
    breaches = [*_unsuited(solution), *_reopened(solution, worksites), *_overlong(solution)]
    return breaches + [
        Breach(rule.name, how) for rule in rules for how in rule.violations(solution)
    ]


def _unsuited(solution: Solution) -> Iterator[Breach]:
    for number, action in enumerate(solution.problem.actions, start=1):
        too_soon = solution.plan < (0 if action.first_year is None else action.first_year)
        if unsuited := np.sum((solution.action == number) & (~action.suits | too_soon)):
            how = marked(
                "{action} is given to {count} pipe(s) that it does not suit",
                action=action.name,
                count=unsuited,
            )
            yield Breach("actions", how)


def _reopened(solution: Solution, names: Sequence[str] | None) -> Iterator[Breach]:
    problem, years = solution.problem, defaultdict(set)
    if problem.layout.reopens:
        return
    for pipe in solution.planned:
        years[problem.worksite[pipe]].add(problem.first_year + int(solution.plan[pipe]))
    for site, opened in years.items():
        if len(opened) > 1:
            how = marked(
                'worksite "{name}" is dug in more than one year: {years}',
                name=site if names is None else names[site],
                years=", ".join(map(str, sorted(opened))),
            )
            yield Breach("one_opening", how)


def _overlong(solution: Solution) -> Iterator[Breach]:
    if (longest := solution.problem.layout.longest) is None:
        return
    job = solution.job[solution.planned]
    metres = np.bincount(job, solution.problem.length[solution.planned])[np.bincount(job) > 1]
    if overlong := sum(exceeds(length, longest) for length in metres):
        how = marked("{count} job(s) are longer than {metres:,g} m", count=overlong, metres=longest)
        yield Breach("worksites.max_length", how)
