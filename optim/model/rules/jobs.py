"""What a crew and a street can bear: no job too short, and no street dug again too soon."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from optim.arrays import Ints
from optim.message import Message, marked
from optim.model.rules.rule import Rule, Spacing, exceeds
from optim.model.solution import Solution


@dataclass(frozen=True)
class LeastJob(Rule):
    metres: float
    name: str = field(default="least_job", kw_only=True)

    def shortest_job(self) -> float:
        return self.metres

    def violations(self, solution: Solution) -> list[Message]:
        pipes = solution.planned
        lengths = np.bincount(solution.job[pipes], solution.problem.length[pipes])
        short = sum(exceeds(self.metres, length) for length in lengths)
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
    """`street` is by pipe, as an index into `streets`, or -1 for none."""

    street: Ints
    streets: tuple[str, ...]
    years: int
    name: str = field(default="street_moratorium", kw_only=True)

    def spacings(self) -> list[Spacing]:
        return [Spacing(self.street, self.years)] if self.years > 1 else []

    def violations(self, solution: Solution) -> list[Message]:
        dug = defaultdict(set)
        for pipe in solution.planned[self.street[solution.planned] >= 0]:
            dug[self.street[pipe]].add(solution.problem.first_year + int(solution.plan[pipe]))
        return [
            marked(
                "{street} is dug in {first} and again in {then}",
                street=self.streets[street],
                first=first,
                then=then,
            )
            for street, years in dug.items()
            for first, then in pairwise(sorted(years))
            if then - first < self.years
        ]
