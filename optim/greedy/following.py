"""Going down a ranking year by year, in jobs that keep to the rules on jobs and dates."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.rankings import RankedPipes, Ranking, highest_first
from optim.greedy.streets import street_by_street
from optim.model.layout import pieces
from optim.model.problem import DEFERRED, Problem
from optim.model.rules.rule import Rule, Spacing, allowed_by, shortest_job
from optim.model.solution import Solution

_AT_A_TIME = 256  # lots
_FORESIGHTS = (0.25, 0.5, 1.0)  # looking further locks out fewer pipes, but delays the worst


@dataclass(frozen=True)
class Funds:
    """What a ranking may spend.

    yearly: the utility's own money, which lapses at the year's end unless there is `carry_over`.
    ceiling: by year, the most spent since the start, whoever pays.
    full_price: by (pipe, year), before grants. The ranking's problem has the prices after them.
    """

    yearly: Floats
    carry_over: bool
    ceiling: Floats
    full_price: Floats

    @property
    def most(self) -> Floats:
        """By year, the dearest job that could be paid for."""
        return np.minimum(self.yearly.cumsum() if self.carry_over else self.yearly, self.ceiling)

    @property
    def usable(self) -> Floats:
        """By year, if each spends all that it may."""
        return np.diff(np.minimum(self.yearly.cumsum(), self.ceiling), prepend=0)


def ways_ahead(
    problem: Problem, ranking: Ranking, funds: Funds, rules: Sequence[Rule]
) -> list[Solution]:
    """Where going pipe by pipe locks bad pipes out: the ways by street, or by worksite."""
    foresights: Sequence[float] = ()
    if _dug_together(problem, rules):
        foresights = _FORESIGHTS if _moratoria(rules) else (1.0,)  # a worksite never opens again
    return [follow(problem, ranking, funds, rules, foresight=foresight) for foresight in foresights]


def follow(
    problem: Problem,
    ranking: Ranking,
    funds: Funds,
    rules: Sequence[Rule] = (),
    *,
    foresight: float = 0.0,
) -> Solution:
    """Each year, renew every lot of the queue that the money left still covers.

    A lot too short for a job takes in the neighbours that come first in the queue. Under a
    moratorium, a street is dug with all its pipes that the queue would reach with this year's
    money and the share `foresight` of the money to come while the street is closed. So, with no
    moratorium, is a worksite that is dug only once.
    """
    layout, allowed = problem.layout, allowed_by(rules, problem)
    spacings = _dug_once(problem) + _moratoria(rules)
    plan, sites, left = problem.empty_plan(), np.zeros(problem.pipes, np.int64), 0.0
    spent, usable = 0.0, funds.usable
    for year, cap in enumerate(funds.yearly.tolist()):
        free = allowed[:, year] & (plan == DEFERRED)
        for group, apart in spacings:
            recent = (plan != DEFERRED) & (plan > year - apart) & (group >= 0)
            free &= ~np.isin(group, group[recent])
        queue, money = ranking(year, free), cap + (left if funds.carry_over else 0)
        room = funds.ceiling[year] - spent
        for streets in _dug_together(problem, rules):
            to_come = foresight * usable[year + 1 : year + streets.years].sum()
            queue = street_by_street(
                queue, problem, year, streets, money=min(money, room), to_come=to_come
            )
        crew = _Crew(problem, year, queue, free, shortest_job(rules))
        left, paid = crew.spend(money, room, funds.full_price[:, year])
        spent += paid
        for job in set(crew.job.values()):
            plan[job.pipes], sites[job.pipes] = year, min(job.pipes)
    return Solution(problem, plan, sites=sites if layout.is_formed else None)


def priority_as_jobs(problem: Problem, priority: Floats, rules: Sequence[Rule]) -> Floats:
    """Each pipe's priority, but no more than the mean by length over the least job that holds it.

    A short pipe would otherwise take sound neighbours with it to the head of the queue.
    """
    if not (shortest := shortest_job(rules)):
        return priority
    length, free = problem.length, allowed_by(rules, problem).max(axis=1)
    queue = highest_first(problem, priority)(0, free)
    crew, lowered = _Crew(problem, 0, queue, free, shortest), priority.astype(float)
    own, metres = np.where(priority > 0, priority, 0).tolist(), length.tolist()
    for pipe in queue.pipes[length[queue.pipes] < shortest].tolist():
        job = crew.completed([pipe])[0]
        if (shortfall := sum((own[pipe] - own[other]) * metres[other] for other in job)) > 0:
            lowered[pipe] -= shortfall / _total(length, job)
    return lowered


def _moratoria(rules: Sequence[Rule]) -> list[Spacing]:
    return [spacing for rule in rules for spacing in rule.spacings()]


def _dug_once(problem: Problem) -> list[Spacing]:
    return [] if problem.layout.reopens else [Spacing(problem.layout.area, problem.years)]


def _dug_together(problem: Problem, rules: Sequence[Rule]) -> list[Spacing]:
    """The groups whose pipes a planner who looks ahead takes together: streets, or worksites."""
    return _moratoria(rules) or _dug_once(problem)


def _total(values: Floats, pipes: list[int]) -> float:
    """For a few pipes, Python is quicker than numpy."""
    return float(sum(map(values.item, pipes)))


@dataclass(eq=False)
class _Job:
    pipes: list[int]
    metres: float


@dataclass
class _Crew:
    """One year's jobs. `job` is by pipe, for those taken so far."""

    problem: Problem
    year: int
    queue: RankedPipes
    free: Bools
    shortest: float
    job: dict[int, _Job] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._rank = np.full(self.problem.pipes, len(self.queue.pipes))
        self._rank[self.queue.pipes] = np.arange(len(self.queue.pipes))
        self._longest = self.problem.layout.longest or np.inf

    def spend(self, own: float, room: float, full_price: Floats) -> tuple[float, float]:
        """Within the utility's `own` money, and within `room` at the full prices.

        Returns what is left of the first, and what was used of the second.
        """
        problem, pipes, left, paid = self.problem, self.queue.pipes, min(own, room), 0.0
        if not len(pipes):
            return own, paid
        price, setup = problem.price[:, self.year], problem.setup[:, self.year]
        pipes, starts = self._lots()
        ends, least = np.r_[starts[1:], len(pipes)], np.add.reduceat(price[pipes], starts)
        sites, areas = problem.worksite[pipes[starts]], problem.layout.area[pipes[starts]]
        dug = np.zeros(problem.layout.area.max() + 1, dtype=bool)
        for first in range(0, len(starts), _AT_A_TIME):
            some = first + np.flatnonzero(least[first : first + _AT_A_TIME] <= left)
            if np.all(least[some] + setup[sites[some]] > left):  # no other area can be opened
                some = some[dug[areas[some]]]
            columns = starts, ends, least, sites, areas
            for start, end, at_least, site, area in zip(
                *(one[some].tolist() for one in columns), strict=True
            ):
                if at_least + (0 if dug[area] else setup[site]) > left:
                    continue
                lot = pipes[start:end].tolist()
                new, joined = self.completed([pipe for pipe in lot if pipe not in self.job])
                setups = (1 - len(joined)) * setup[site]
                cost, full = _total(price, new) + setups, _total(full_price, new) + setups
                fits = cost <= own and paid + full <= room
                if new and fits and self._pays(new, 1 - len(joined), site):
                    own, paid = own - cost, paid + full
                    left = min(own, room - paid)
                    dug[area] = True
                    self._open([*new, *(pipe for job in joined for pipe in job.pipes)])
        return own, paid

    def _lots(self) -> tuple[Ints, Ints]:
        """The pipes of the queue, with each lot's connected ones together; and where they start."""
        pipes, run = self.queue.pipes, self.queue.lot
        if np.diff(np.sort(run)).all():
            return pipes, np.arange(len(pipes))
        run = pieces(self.problem.layout.nodes[pipes], run)
        _, first, run = np.unique(run, return_index=True, return_inverse=True)
        order = np.argsort(first[run], kind="stable")
        return pipes[order], np.flatnonzero(np.diff(run[order], prepend=-1))

    def completed(self, lot: list[int]) -> tuple[list[int], list[_Job]]:
        """The lot, made long enough, and the jobs that it joins. Empty where it cannot be."""
        layout, length = self.problem.layout, self.problem.length
        if (
            len(lot) > 1
            and self.shortest
            and pieces(layout.nodes[lot], np.zeros(len(lot), int)).any()
        ):
            return [], []  # a job has since taken the pipes that held it together
        added, metres = lot, _total(length, lot)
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
            lot, metres = lot + added, metres + _total(length, added)
        return [], []

    def _pays(self, pipes: list[int], setups: int, site: int) -> bool:
        if (worth := self.queue.worth) is None:
            return True
        return (
            _total(worth.pipes[:, self.year], pipes) + setups * worth.worksites[site, self.year] > 0
        )

    def _open(self, pipes: list[int]) -> None:
        self.job |= dict.fromkeys(pipes, _Job(pipes, _total(self.problem.length, pipes)))
