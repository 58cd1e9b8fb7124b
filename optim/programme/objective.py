"""Objectives, each stated as the benefit over deferring every pipe."""

from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats
from optim.programme.problem import Outcome, Problem


@dataclass(frozen=True)
class Objective:
    """The benefit of renewing by (pipe, year), of opening by (worksite, year), of a unit borrowed
    by year, and of a unit of slack.
    """

    pipes: Floats
    worksites: Floats
    borrowed: Floats
    slack: float = 0.0

    def benefit(self, outcome: Outcome) -> float:
        renewed, year = outcome.renewed, outcome.plan[outcome.renewed]
        opened = np.unique(outcome.problem.worksite[renewed] * outcome.problem.years + year)
        works = self.pipes[renewed, year].sum() + self.worksites.flat[opened].sum()
        return float(works + self.borrowed @ outcome.borrowed + self.slack * outcome.slack)


def least_cost(problem: Problem) -> Objective:
    expectations, works = problem.expectations, least_spend(problem)
    saved = expectations.deferred_cost[:, None] - expectations.committed_cost
    return Objective(saved + works.pipes, works.worksites, works.borrowed)


def least_spend(problem: Problem) -> Objective:
    worth = -problem.cash_discount
    return Objective(problem.price * worth, problem.setup * worth, -problem.borrowing_cost)


def least_harm(problem: Problem, harm: Floats) -> Objective:
    """The least total, during the programme, of the `harm` that each pipe's failure does."""
    avoided = problem.expectations.failures_avoided * harm[:, None]
    return Objective(avoided, np.zeros_like(problem.setup), np.zeros(problem.years))


def fewest_failures(problem: Problem) -> Objective:
    return least_harm(problem, np.ones(problem.pipes))


def least_slack(problem: Problem) -> Objective:
    """With no negotiable rule, any plan that meets the rules is best."""
    zeros = np.zeros_like(problem.price), np.zeros_like(problem.setup), np.zeros(problem.years)
    return Objective(*zeros, slack=-1.0)
