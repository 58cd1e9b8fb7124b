"""Objectives, each stated as the benefit over deferring every pipe."""

from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats, Ints
from optim.problem import DEFERRED, Problem


@dataclass(frozen=True)
class Objective:
    """The benefit of renewing by (pipe, year), and of opening by (worksite, year)."""

    pipes: Floats
    worksites: Floats

    def benefit(self, problem: Problem, plan: Ints) -> float:
        renewed = np.flatnonzero(plan != DEFERRED)
        opened = np.unique(problem.worksite[renewed] * problem.years + plan[renewed])
        return float(self.pipes[renewed, plan[renewed]].sum() + self.worksites.flat[opened].sum())


def least_cost(problem: Problem) -> Objective:
    prospects = problem.prospects
    committed = prospects.committed_cost + problem.price * prospects.discount
    return Objective(
        prospects.deferred_cost[:, None] - committed, -problem.setup * prospects.discount
    )


def least_harm(problem: Problem, harm: Floats) -> Objective:
    """The least total, during the programme, of the `harm` that each pipe's failure does."""
    avoided = problem.prospects.failures_avoided * harm[:, None]
    return Objective(avoided, np.zeros_like(problem.setup))


def fewest_failures(problem: Problem) -> Objective:
    return least_harm(problem, np.ones(problem.pipes))
