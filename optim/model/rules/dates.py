"""Pipes that must be renewed within some years, or must not be."""

from dataclasses import dataclass, field

import numpy as np

from optim.arrays import Bools, Ints
from optim.message import Message, marked
from optim.model.actions import RENEW
from optim.model.problem import DEFERRED, Problem
from optim.model.rules.rule import Rule
from optim.model.solution import Solution


@dataclass(frozen=True)
class RenewWithin(Rule):
    """Deadlines, forced pipes and committed works. The programme years `first` to `last`, both
    included, and the `action` due are the same for all of `pipes` or given for each.
    """

    pipes: Ints
    first: Ints | int
    last: Ints | int
    action: Ints | int = RENEW
    name: str = field(default="renew_within", kw_only=True)

    def allowed(self, problem: Problem, action: int = RENEW) -> Bools:
        allowed, years = super().allowed(problem), np.arange(problem.years)[:, None]
        allowed[self.pipes] = (
            (years >= self.first) & (years <= self.last) & (self.action == action)
        ).T
        return allowed

    def required(self, problem: Problem) -> Bools:
        return np.isin(np.arange(problem.pipes), self.pipes)

    def holds_back_works(self) -> bool:
        return False

    def violations(self, solution: Solution) -> list[Message]:
        year = solution.plan[self.pipes]
        in_time = (year != DEFERRED) & (year >= self.first) & (year <= self.last)
        missed = np.sum(~in_time | (solution.action[self.pipes] != self.action))
        return (
            [marked("{count} pipe(s) are not renewed when they must be", count=missed)]
            if missed
            else []
        )


@dataclass(frozen=True)
class NoDigging(Rule):
    """Excluded pipes, and streets newly resurfaced: none gets any action from `first` to `last`."""

    pipes: Ints
    first: int
    last: int
    name: str = field(default="no_digging", kw_only=True)

    def allowed(self, problem: Problem, action: int = RENEW) -> Bools:
        allowed, years = super().allowed(problem), np.arange(problem.years)
        allowed[self.pipes] = (years < self.first) | (years > self.last)
        return allowed

    def violations(self, solution: Solution) -> list[Message]:
        year = solution.plan[self.pipes]
        dug = np.sum((year != DEFERRED) & (year >= self.first) & (year <= self.last))
        return (
            [marked("{count} pipe(s) are renewed when they must not be", count=dug)] if dug else []
        )


@dataclass(frozen=True)
class AlreadyBuilt(NoDigging):
    """Pipes whose works are done. It states a fact, so it is no rule that a planner could ease."""

    def holds_back_works(self) -> bool:
        return False
