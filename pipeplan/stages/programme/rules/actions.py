"""The budgets that actions have of their own."""

from collections.abc import Iterator

from optim.model.problem import Problem
from optim.model.rules.action_budget import ActionBudget
from optim.model.rules.rule import Rule
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector


def own_budgets(settings: ProgrammeSettings, problem: Problem, select: Selector) -> Iterator[Rule]:
    for number, action in enumerate(problem.actions, start=1):
        if action.budget is not None:
            yield ActionBudget(number, action.budget, name=f"actions[{number}].budget")
