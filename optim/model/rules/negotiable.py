"""A limit that gives way by the plan's `slack`, so that the least slack can be sought."""

from dataclasses import dataclass, replace

import numpy as np

from optim.arrays import Bools, Floats
from optim.message import Message
from optim.model import linear
from optim.model.actions import RENEW
from optim.model.problem import Problem
from optim.model.rules.rule import Limit, Rule
from optim.model.solution import Solution


@dataclass(frozen=True)
class Negotiable(Rule):
    """With a `level`, renewals that the limit forbids even when eased by that are left out."""

    limit: Limit
    level: float | None = None

    def allowed(self, problem: Problem, action: int = RENEW) -> Bools:
        if self.level is None:
            return super().allowed(problem, action)
        return self.limit.eased(self.level * (1 + 1e-9)).allowed(problem, action)

    def rows(self, problem: Problem) -> linear.Linear:
        rows = self.limit.rows(problem)
        money = rows.money.copy()
        money[:, linear.SLACK] = self.limit.eased(1).rows(problem).constant - rows.constant
        return replace(rows, money=money)

    def money(self, problem: Problem) -> Floats:
        """The slack need never exceed what the worst plan would take."""
        rows = self.rows(problem)
        worst = rows.pipes.maximum(0).sum(axis=1) + rows.worksites.maximum(0).sum(axis=1)
        worst += rows.constant + rows.money.clip(0) @ self.limit.money(problem)
        slack = float(np.max(worst / -rows.money[:, linear.SLACK], initial=0))
        eased = self.limit.eased(slack).money(problem)
        return eased + linear.continuous(problem.years, slack=slack)

    def violations(self, solution: Solution) -> list[Message]:
        return self.limit.eased(solution.slack).violations(solution)
