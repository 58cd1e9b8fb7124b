"""A constraint that an analyst added to the plain model."""

from dataclasses import dataclass

import numpy as np

from optim.message import Message, marked
from optim.model import linear
from optim.model.problem import Problem
from optim.model.rules.rule import Rule
from optim.model.solution import Solution

_ROUNDING = 1e-7


@dataclass(frozen=True)
class AddedConstraint(Rule):
    """`excess` must not exceed 0. As a rule, it binds the baselines and the proof too."""

    excess: linear.Linear

    def rows(self, problem: Problem) -> linear.Linear:
        return self.excess

    def violations(self, solution: Solution) -> list[Message]:
        problem = solution.problem
        works, jobs = np.zeros(problem.prices.shape), np.zeros(problem.setups.shape)
        works[solution.works] = 1
        np.add.at(jobs, solution.openings, 1)
        values = np.r_[works.ravel(), jobs.ravel(), solution.borrowed, np.zeros(problem.years)]
        matrix, constant = self.excess.matrix(), self.excess.constant
        size = np.maximum(abs(matrix) @ values + np.abs(constant), 1)
        broken = int(np.sum(matrix @ values + constant > _ROUNDING * size))
        return [marked("{count} of its rows are not met", count=broken)] if broken else []
