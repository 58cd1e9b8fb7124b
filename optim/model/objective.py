"""Objectives, each stated as the benefit over deferring every pipe."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from optim.arrays import Floats
from optim.model.actions import RENEW
from optim.model.problem import Problem
from optim.model.solution import Solution


@dataclass(frozen=True)
class Objective:
    """The benefit of renewing by (pipe, year), of opening by (worksite, year), of a unit borrowed
    by year, and of a unit of slack. Each job is an opening.

    treated, treated_worksites: the same for the other actions, with one more axis in front.
    """

    pipes: Floats
    worksites: Floats
    borrowed: Floats
    slack: float = 0.0
    treated: Floats | float = 0.0
    treated_worksites: Floats | float = 0.0

    @classmethod
    def by_action(cls, pipes: Floats, worksites: Floats, borrowed: Floats) -> Self:
        """From arrays by (action, pipe or worksite, year)."""
        return cls(pipes[RENEW], worksites[RENEW], borrowed, 0.0, pipes[1:], worksites[1:])

    @classmethod
    def of_renewals(cls, problem: Problem, gains: Floats) -> Self:
        """From gains by (pipe, year of renewal). Set-ups, loans and other actions gain nothing."""
        return cls(gains, np.zeros_like(problem.setup), np.zeros(problem.years))

    def pipe_gains(self, problem: Problem) -> Floats:
        """By (action, pipe, year)."""
        return _stacked(self.pipes, self.treated, len(problem.actions))

    def opening_gains(self, problem: Problem) -> Floats:
        """By (action, worksite, year)."""
        return _stacked(self.worksites, self.treated_worksites, len(problem.actions))

    def benefit(self, solution: Solution) -> float:
        pipes = self.pipe_gains(solution.problem)[solution.works].sum()
        openings = self.opening_gains(solution.problem)[solution.openings].sum()
        money = self.borrowed @ solution.borrowed + self.slack * solution.slack
        return float(pipes + openings + money)


def _stacked(renewal: Floats, others: Floats | float, actions: int) -> Floats:
    return np.concatenate([renewal[None], np.broadcast_to(others, (actions, *renewal.shape))])


def least_cost(problem: Problem) -> Objective:
    saved = problem.expectations.deferred_cost[:, None] - problem.committed_costs
    worth = -problem.cash_discount
    gains = np.where(problem.suits[..., None], saved + problem.prices * worth, 0)
    later = problem.expectations.later
    borrowing = problem.borrowing_cost + (0 if later is None else later.loan_cost)
    return Objective.by_action(gains, problem.setups * worth, -borrowing)


def least_spend(problem: Problem) -> Objective:
    worth = -problem.cash_discount
    return Objective.by_action(
        problem.prices * worth, problem.setups * worth, -problem.borrowing_cost
    )


def least_harm(problem: Problem, harm: Floats) -> Objective:
    """The least total, during the programme, of the `harm` that each pipe's failure does."""
    avoided = problem.failures_avoided * harm[:, None]
    return Objective.by_action(avoided, np.zeros_like(problem.setups), np.zeros(problem.years))


def fewest_failures(problem: Problem) -> Objective:
    return least_harm(problem, np.ones(problem.pipes))


def most_urgent(problem: Problem, urgency: Floats) -> Objective:
    """Metres renewed, each times its `urgency` and the share of the programme still to run."""
    to_run = 1 - np.arange(problem.years) / problem.years
    return Objective.of_renewals(problem, np.outer(urgency * problem.length, to_run))


def least_slack(problem: Problem) -> Objective:
    """With no negotiable rule, any plan that meets the rules is best."""
    zeros = np.zeros_like(problem.price), np.zeros_like(problem.setup), np.zeros(problem.years)
    return Objective(*zeros, slack=-1.0)
