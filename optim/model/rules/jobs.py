"""What a crew and a street can bear: no job too short, and no street dug again too soon."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np

from optim.arrays import Bools, Ints
from optim.message import Message, marked
from optim.model.actions import RENEW
from optim.model.problem import Problem
from optim.model.rules.rule import Rule, Spacing, exceeds
from optim.model.solution import Solution


@dataclass(frozen=True)
class LeastJob(Rule):
    """A job that holds one of the pipes `excused` may be shorter."""

    metres: float
    excused: tuple[int, ...] = ()
    name: str = field(default="least_job", kw_only=True)

    def shortest_job(self) -> float:
        return self.metres

    def excused_pipes(self, problem: Problem) -> Bools:
        return np.isin(np.arange(problem.pipes), self.excused)

    def giving_way_to(self, committed: Solution) -> Self:
        pipes, job = committed.planned, committed.job[committed.planned]
        is_short = np.bincount(job, committed.problem.length[pipes]) < self.metres
        return replace(self, excused=tuple(pipes[is_short[job]].tolist()))

    def violations(self, solution: Solution) -> list[Message]:
        pipes = solution.planned
        lengths = np.bincount(solution.job[pipes], solution.problem.length[pipes])
        excused = set(solution.job[list(self.excused)].tolist())
        short = sum(exceeds(self.metres, m) for job, m in enumerate(lengths) if job not in excused)
        return (
            [
                marked(
                    "{count} job(s) are shorter than {metres:,g} m", count=short, metres=self.metres
                )
            ]
            if short
            else []
        )


@dataclass(frozen=True)
class StreetMoratorium(Rule):
    """`street` is by pipe, as an index into `streets`, or -1 for none.

    settled: the (street, programme year) of digs that are not the plan's to choose, such as those
        of past years. Other works keep their distance from them, or share their year.
    """

    street: Ints
    streets: tuple[str, ...]
    years: int
    settled: tuple[tuple[int, int], ...] = ()
    name: str = field(default="street_moratorium", kw_only=True)

    def allowed(self, problem: Problem, action: int = RENEW) -> Bools:
        closed, years = np.zeros((len(self.streets) + 1, problem.years), bool), range(problem.years)
        for street, year in self.settled:
            closed[street] |= abs(np.array(years) - year) < self.years
        for street, year in self.settled:
            if year in years:
                closed[street, year] = False
        return ~closed[self.street]

    def giving_way_to(self, committed: Solution) -> Self:
        """In a street where they break it, the committed works become settled digs."""
        pipes = committed.planned[self.street[committed.planned] >= 0]
        digs = set(zip(self.street[pipes].tolist(), committed.plan[pipes].tolist(), strict=True))
        clashing = {
            street
            for (street, first), (other, then) in pairwise(sorted(digs | set(self.settled)))
            if street == other and then - first < self.years
        }
        street = self.street.copy()
        street[pipes[np.isin(street[pipes], list(clashing))]] = -1
        settled = (*self.settled, *sorted(dig for dig in digs if dig[0] in clashing))
        return replace(self, street=street, settled=settled)

    def spacings(self) -> list[Spacing]:
        return [Spacing(self.street, self.years)] if self.years > 1 else []

    def violations(self, solution: Solution) -> list[Message]:
        start, own, settled = solution.problem.first_year, defaultdict(set), defaultdict(set)
        for street, year in self.settled:
            settled[street].add(start + year)
        for pipe in solution.planned[self.street[solution.planned] >= 0]:
            own[self.street[pipe]].add(start + int(solution.plan[pipe]))
        return [
            marked(
                "{street} is dug in {first} and again in {then}",
                street=self.streets[street],
                first=first,
                then=then,
            )
            for street, years in own.items()
            for first, then in sorted(
                {
                    *pairwise(sorted(years)),
                    *(
                        (min(a, b), max(a, b))
                        for a in years - settled[street]
                        for b in settled[street]
                    ),
                }
            )
            if then - first < self.years
        ]
