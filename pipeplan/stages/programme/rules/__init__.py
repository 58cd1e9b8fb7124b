"""The rules on works. To add one, write a file like these, and list its function here."""

from collections.abc import Callable, Iterable

from optim.model.problem import Problem
from optim.model.rules.rule import Rule
from pipeplan.stages.programme.rules import actions, dates, jobs, limits, volume
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector

RuleFamily = Callable[[ProgrammeSettings, Problem, Selector], Iterable[Rule]]
"""The rules of one kind that a case asks for, each named after its key."""

FAMILIES: list[RuleFamily] = [
    dates.windows,
    dates.exclusions,
    volume.lengths,
    volume.failure_ceiling,
    volume.shares,
    limits.limits,
    jobs.least_job,
    jobs.moratorium,
    actions.own_budgets,
]
