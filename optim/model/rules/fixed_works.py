"""Works whose year and action an earlier plan has settled."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from optim.arrays import Ints
from optim.model.problem import Problem
from optim.model.rules.dates import RenewWithin
from optim.model.solution import Solution


@dataclass(frozen=True)
class FixedWorks(RenewWithin):
    """`job` numbers the job of each of `pipes`. A plan may add to those jobs, or draw them anew."""

    job: Ints | int = 0
    name: str = field(default="fixed_works", kw_only=True)

    @classmethod
    def of(cls, works: Solution, name: str) -> Self:
        action, pipes, year = works.works
        return cls(pipes, year, year, action, works.job[pipes], name=name)

    def fixed_works(self, problem: Problem) -> Solution:
        plan, action, job = problem.empty_plan(), *np.zeros((2, problem.pipes), np.int64)
        plan[self.pipes], action[self.pipes], job[self.pipes] = self.first, self.action, self.job
        return Solution(problem, plan, actions=action, sites=job)
