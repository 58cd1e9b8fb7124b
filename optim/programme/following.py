"""Going down a ranking year by year, in jobs that keep to the rules on jobs and dates."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from optim.arrays import Bools, Floats
from optim.programme.baselines import Queue, Ranking
from optim.programme.layout import pieces
from optim.programme.problem import DEFERRED, Outcome, Problem
from optim.programme.rules.rule import Rule, Spacing, allowed_by, shortest_job


def follow(
    problem: Problem,
    ranking: Ranking,
    caps: Floats,
    rules: Sequence[Rule] = (),
    carry_over: bool = False,
) -> Outcome:
    """Each year, renew every lot of the queue that the money left still covers.

    A lot too short for a job takes in the neighbours that come first in the queue.
    """
    layout, allowed = problem.layout, allowed_by(rules, problem)
    spacings = [spacing for rule in rules for spacing in rule.spacings()]
    spacings += [] if layout.reopens else [Spacing(layout.area, problem.years)]
    plan, sites, left = problem.empty_plan(), np.zeros(problem.pipes, np.int64), 0.0
    for year, cap in enumerate(caps.tolist()):
        free = allowed[:, year] & (plan == DEFERRED)
        for group, apart in spacings:
            recent = (plan != DEFERRED) & (plan > year - apart) & (group >= 0)
            free &= ~np.isin(group, group[recent])
        crew = _Crew(problem, year, ranking(year, free), free, shortest_job(rules))
        left = crew.spend(cap + (left if carry_over else 0))
        for job in set(crew.job.values()):
            plan[job.pipes], sites[job.pipes] = year, min(job.pipes)
    return Outcome(problem, plan, sites=sites if layout.is_formed else None)


@dataclass(eq=False)
class _Job:
    pipes: list[int]
    metres: float


@dataclass
class _Crew:
    """One year's jobs. `job` is by pipe, for those taken so far."""

    problem: Problem
    year: int
    queue: Queue
    free: Bools
    shortest: float
    job: dict[int, _Job] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._rank = np.full(self.problem.pipes, len(self.queue.pipes))
        self._rank[self.queue.pipes] = np.arange(len(self.queue.pipes))
        self._longest = self.problem.layout.longest or np.inf

    def spend(self, left: float) -> float:
        """Returns the money left."""
        problem, pipes = self.problem, self.queue.pipes
        if not len(pipes):
            return left
        price, setup = problem.price[:, self.year], problem.setup[:, self.year]
        run = self.queue.lot
        if len(np.unique(run)) < len(run):
            run = pieces(problem.layout.nodes[pipes], run)
        _, first, run = np.unique(run, return_index=True, return_inverse=True)
        order = np.argsort(first[run], kind="stable")
        pipes, starts = pipes[order], np.flatnonzero(np.diff(run[order], prepend=-1))
        bounds, least = [*starts.tolist(), len(pipes)], np.add.reduceat(price[pipes], starts)
        leaders, dug = pipes[starts], set[int]()
        areas, setups = problem.layout.area[leaders], setup[problem.worksite[leaders]]
        lots = zip(least.tolist(), areas.tolist(), setups.tolist(), strict=True)
        for index, (at_least, area, to_open) in enumerate(lots):
            if at_least + to_open * (area not in dug) > left:
                continue
            lot = pipes[bounds[index] : bounds[index + 1]].tolist()
            site = problem.worksite[lot[0]]
            new, joined = self._completed([pipe for pipe in lot if pipe not in self.job])
            cost = price[new].sum() + (1 - len(joined)) * setup[site]
            if new and cost <= left and self._pays(new, 1 - len(joined), site):
                left -= cost
                dug.add(area)
                self._open([*new, *(pipe for job in joined for pipe in job.pipes)])
        return left

    def _completed(self, lot: list[int]) -> tuple[list[int], list[_Job]]:
        """The lot, made long enough, and the jobs that it joins. Empty where it cannot be."""
        layout, length = self.problem.layout, self.problem.length
        if (
            len(lot) > 1
            and self.shortest
            and pieces(layout.nodes[lot], np.zeros(len(lot), int)).any()
        ):
            return [], []  # a job has since taken the pipes that held it together
        added, metres = lot, float(length[lot].sum())
        beside, joined = set[int](), list[_Job]()
        while added:
            for other in (other for pipe in added for other in layout.beside(pipe)):
                if (job := self.job.get(other)) is None:
                    beside.add(other)
                elif job not in joined and metres + job.metres <= self._longest:
                    joined.append(job)
                    metres += job.metres
            if metres >= self.shortest:
                return lot, joined
            fitting = (
                p for p in beside - {*lot} if self.free[p] and metres + length[p] <= self._longest
            )
            added = sorted(fitting, key=lambda pipe: (self._rank[pipe], length[pipe], pipe))[:1]
            lot, metres = lot + added, metres + length[added].sum()
        return [], []

    def _pays(self, pipes: list[int], setups: int, site: int) -> bool:
        if (worth := self.queue.worth) is None:
            return True
        return worth.pipes[pipes, self.year].sum() + setups * worth.worksites[site, self.year] > 0

    def _open(self, pipes: list[int]) -> None:
        self.job |= dict.fromkeys(pipes, _Job(pipes, float(self.problem.length[pipes].sum())))
