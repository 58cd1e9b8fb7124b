"""What a family of constraints provides, to the solver and to the audit."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.message import Message
from optim.model import linear
from optim.model.actions import RENEW
from optim.model.problem import Problem
from optim.model.solution import Solution

_ROUNDING = 1e-9


class Spacing(NamedTuple):
    """Two different years of works in a group lie at least `years` apart.

    `group` is by pipe, and -1 for none.
    """

    group: Ints
    years: int


class Ceiling(NamedTuple):
    """A sum over the works that may not exceed `most`, which is by year and may be infinite.

    amounts: by (action, pipe, year), what each pipe's works add. It may be a broadcast view.
    setup_amounts: by (action, worksite, year), what each job adds besides, if anything.
    cumulative: whether `most` bounds the sum since the programme began, and not that year's own.
        A ceiling on the whole programme is cumulative, with the same `most` in every year.
    """

    amounts: Floats
    setup_amounts: Floats | None
    most: Floats
    cumulative: bool = False

    @property
    def is_money(self) -> bool:
        """Whether the sum moves with prices. A set-up costs money, and nothing else."""
        return self.setup_amounts is not None

    def used_by(self, works: Solution) -> Floats:
        """By year, the sum that `most` bounds."""
        used = works.by_year(self.amounts[works.works])
        if self.setup_amounts is not None:
            jobs = works.openings
            used += np.bincount(jobs[2], self.setup_amounts[jobs], len(used))
        return used.cumsum() if self.cumulative else used


@dataclass(frozen=True)
class Rule(ABC):
    """The audit calls `violations` alone, which must not use the methods that the solver calls."""

    name: str = field(default="rule", kw_only=True)

    def allowed(self, problem: Problem, action: int = RENEW) -> Bools:
        """By (pipe, year): false where the rule alone forbids the action."""
        return np.ones(problem.price.shape, dtype=bool)

    def required(self, problem: Problem) -> Bools:
        """The pipes that must be in the plan."""
        return np.zeros(problem.pipes, dtype=bool)

    def rows(self, problem: Problem) -> linear.Linear:
        """Quantities that must not exceed 0."""
        return linear.zeros(problem, 0)

    def shortest_job(self) -> float:
        """In metres."""
        return 0.0

    def excused_pipes(self, problem: Problem) -> Bools:
        """A job that holds one of these may be shorter than `shortest_job`."""
        return np.zeros(problem.pipes, dtype=bool)

    def fixed_works(self, problem: Problem) -> Solution | None:
        """Those of the `required` works that have one year and one action, drawn as jobs."""
        return None

    def giving_way_to(self, committed: Solution) -> Self:
        """The rule, eased just enough for the `committed` works to keep it, if it can be."""
        return self

    def spacings(self) -> list[Spacing]:
        return []

    def ceilings(self, problem: Problem) -> list[Ceiling]:
        """What the greedy planner keeps within. The solver reads the same from `rows`."""
        return []

    def least_length(self, problem: Problem) -> Floats:
        """By year, the metres that must be renewed."""
        return np.zeros(problem.years)

    def greatest_change(self) -> float:
        """In the main budget's spend, from one year to the next."""
        return np.inf

    def holds_back_works(self) -> bool:
        """False where more works never break the rule."""
        return True

    def has_rows(self, problem: Problem) -> bool:
        """Whether it bounds any sum over the programme."""
        return len(self.rows(problem).constant) > 0

    def shapes_jobs(self) -> bool:
        return bool(self.shortest_job() or self.spacings())

    def only_sets_dates(self, problem: Problem) -> bool:
        """Whether `allowed` and `required` say all of it."""
        return not (self.shapes_jobs() or self.has_rows(problem))

    def as_limit(self) -> "Limit | None":
        """The rule, if it can be eased by degrees."""
        return None

    def money(self, problem: Problem) -> Floats:
        """The most that each continuous variable can usefully be, under this rule."""
        return linear.continuous(problem.years)

    @abstractmethod
    def violations(self, solution: Solution) -> list[Message]: ...


@dataclass(frozen=True)
class Limit(Rule):
    """A rule that can be eased by degrees."""

    def as_limit(self) -> Self:
        return self

    @abstractmethod
    def eased(self, amount: float) -> Self:
        """The rule with room for `amount` more. Only the constants of its rows may change."""

    @abstractmethod
    def shortfall(self, amount: float) -> Message:
        """A sentence that asks for easing by `amount`."""


def allowed_by(rules: Sequence[Rule], problem: Problem, action: int = RENEW) -> Bools:
    """By (pipe, year): where the action suits, and no rule forbids it on its own."""
    allowed = problem.suits[action, :, None].repeat(problem.years, axis=1)
    if action != RENEW and (first := problem.actions[action - 1].first_year) is not None:
        allowed &= np.arange(problem.years) >= first[:, None]
    for rule in rules:
        allowed &= rule.allowed(problem, action)
    return allowed


def ceilings_of(rules: Sequence[Rule], problem: Problem) -> list[Ceiling]:
    return [ceiling for rule in rules for ceiling in rule.ceilings(problem)]


def shortest_job(rules: Sequence[Rule]) -> float:
    """The least metres in a job, less what rounding may take from a sum of lengths."""
    return max((rule.shortest_job() for rule in rules), default=0.0) * (1 - _ROUNDING / 2)


def counted_lengths(rules: Sequence[Rule], problem: Problem) -> Floats:
    """By pipe, the metres that count towards the least job. An excused pipe is enough alone."""
    metres = problem.length
    for rule in rules:
        metres = np.maximum(metres, rule.excused_pipes(problem) * rule.shortest_job())
    return metres


def fixed_works(rules: Sequence[Rule], problem: Problem) -> Solution:
    """Those of all the rules, as one plan."""
    plan, action, sites = problem.empty_plan(), *np.zeros((2, problem.pipes), np.int64)
    for works in filter(None, (rule.fixed_works(problem) for rule in rules)):
        kind, pipes, year = works.works
        plan[pipes], action[pipes], sites[pipes] = year, kind, works.job[pipes] + sites.max() + 1
    return Solution(
        problem,
        plan,
        actions=action if problem.actions else None,
        sites=sites if problem.layout.is_formed else None,
    )


def excesses(
    solution: Solution, values: Floats, limits: Floats | float, text: Message
) -> list[Message]:
    """`text`, with its `year`, `value` and `limit`, wherever the value exceeds the limit."""
    return [
        Message(text.template, {"year": year, "value": abs(value), "limit": abs(limit)})
        for year, (value, limit) in enumerate(
            np.broadcast(values, limits), start=solution.problem.first_year
        )
        if exceeds(value, limit)
    ]


def exceeds(value: float, limit: float) -> bool:
    return value - limit > _ROUNDING * max(abs(value), abs(limit), 1)


def rounded_up(amount: float) -> int:
    """To a whole number, unless it is one but for the solver's rounding."""
    return int(np.ceil(amount * (1 - _ROUNDING / 10)))
