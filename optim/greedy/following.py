"""Going down a ranking year by year, in jobs that keep to the rules on jobs and dates."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from operator import gt

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.capacities import Capacities, GreedyProblem
from optim.greedy.lots import Lots
from optim.greedy.planner import go_down
from optim.greedy.rankings import RankedPipes, Ranking, highest_first
from optim.greedy.streets import street_by_street
from optim.model.actions import RENEW
from optim.model.layout import pieces
from optim.model.problem import DEFERRED, Problem
from optim.model.rules.rule import Rule, Spacing, allowed_by, fixed_works, shortest_job
from optim.model.solution import Solution

_FORESIGHTS = (0.25, 0.5, 1.0)  # looking further locks out fewer pipes, but delays the worst


def ways_ahead(
    problem: Problem, ranking: Ranking, means: GreedyProblem, rules: Sequence[Rule]
) -> list[Solution]:
    """Where going pipe by pipe locks bad pipes out: the ways by street, or by worksite."""
    foresights: Sequence[float] = ()
    if _dug_together(problem, rules):
        foresights = _FORESIGHTS if _moratoria(rules) else (1.0,)  # a worksite never opens again
    return [follow(problem, ranking, means, rules, foresight=foresight) for foresight in foresights]


def follow(
    problem: Problem,
    ranking: Ranking,
    means: GreedyProblem,
    rules: Sequence[Rule] = (),
    *,
    foresight: float = 0.0,
) -> Solution:
    """Each year, renew every lot of the queue that still fits under the ceilings of `means`.

    A lot too short for a job takes in the neighbours that come first in the queue. Under a
    moratorium, a street is dug with all its pipes that the queue would reach with this year's
    money and the share `foresight` of the money to come while the street is closed. So, with no
    moratorium, is a worksite that is dug only once. Works that a rule fixes are paid for first.
    """
    layout, allowed = problem.layout, allowed_by(rules, problem)
    spacings = _dug_once(problem) + _moratoria(rules)
    fixed = fixed_works(rules, problem)
    plan, sites = fixed.plan.copy(), problem.pipes + fixed.job
    capacities = Capacities(
        [ceiling._replace(most=ceiling.most - ceiling.used_by(fixed)) for ceiling in means.ceilings]
    )
    for year in range(problem.years):
        free = allowed[:, year] & (plan == DEFERRED)
        for group, apart in spacings:
            recent = (plan != DEFERRED) & (plan != year) & (abs(plan - year) < apart) & (group >= 0)
            free &= ~np.isin(group, group[recent])
        queue, room = ranking(year, free), capacities.room()[0, year]
        for streets in _dug_together(problem, rules) if foresight else ():
            to_come = foresight * capacities.to_come(year, streets.years - 1)[0]
            queue = street_by_street(
                queue, means, layout, year, streets, room=room, to_come=to_come
            )
        crew = _Crew(problem, queue, free, shortest_job(rules))
        due = fixed.renewed[fixed.plan[fixed.renewed] == year]
        for number in np.unique(fixed.job[due]):
            crew.open(due[fixed.job[due] == number].tolist())
        fitter = _JobFitter(crew, means, year)
        go_down(fitter.lots, capacities, fitter=fitter)
        for job in set(crew.job.values()):
            plan[job.pipes], sites[job.pipes] = year, min(job.pipes)
    return replace(fixed, plan=plan, sites=sites if layout.is_formed else None)


def priority_as_jobs(problem: Problem, priority: Floats, rules: Sequence[Rule]) -> Floats:
    """Each pipe's priority, but no more than the mean by length over the least job that holds it.

    A short pipe would otherwise take sound neighbours with it to the head of the queue.
    """
    if not (shortest := shortest_job(rules)):
        return priority
    length, free = problem.length, allowed_by(rules, problem).max(axis=1)
    queue = highest_first(problem, priority)(0, free)
    crew, lowered = _Crew(problem, queue, free, shortest), priority.astype(float)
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
    queue: RankedPipes
    free: Bools
    shortest: float
    job: dict[int, _Job] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._rank = np.full(self.problem.pipes, len(self.queue.pipes))
        self._rank[self.queue.pipes] = np.arange(len(self.queue.pipes))
        self._longest = self.problem.layout.longest or np.inf

    def lots(self) -> tuple[Ints, Ints]:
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

    def open(self, pipes: list[int]) -> None:
        self.job |= dict.fromkeys(pipes, _Job(pipes, _total(self.problem.length, pipes)))


class _JobFitter:
    """Fits each lot of a year's queue to the crew's jobs. It pays a set-up unless it joins one."""

    def __init__(self, crew: _Crew, means: GreedyProblem, year: int) -> None:
        self._crew, self._year, now = crew, year, slice(year, year + 1)
        every = np.arange(crew.problem.pipes)
        self._amounts = list(means.amounts(RENEW, every, now)[0, 1:])
        self._pipes, starts = crew.lots()
        self._bounds, first = np.r_[starts, len(self._pipes)], self._pipes[starts]
        least = np.add.reduceat(means.amounts(RENEW, self._pipes, now)[:, 1:], starts, axis=2)
        self._setup = means.setup_amounts(RENEW, first, now)[0, 1:].T
        self._alone, self._area = least[0].T + self._setup, crew.problem.layout.area[first]
        self._dug = set(crew.problem.layout.area[list(crew.job)].tolist())
        self._last = 0, list[int]()
        each = np.arange(len(starts))
        length = np.add.reduceat(crew.problem.length[self._pipes], starts)
        self.lots = Lots(np.zeros_like(each), each, now, np.ones((1, len(each))), least, length)

    def needs(self, lot: int, room: list[float]) -> list[float] | None:
        crew, area = self._crew, self._area.item(lot)
        if area not in self._dug and any(map(gt, self._alone[lot].tolist(), room)):
            return None  # with no job to join, it cannot escape the set-up
        pipes = self._pipes[self._bounds[lot] : self._bounds[lot + 1]].tolist()
        new, joined = crew.completed([pipe for pipe in pipes if pipe not in crew.job])
        setups = 1 - len(joined)
        if not new or not self._pays(new, setups, crew.problem.worksite[pipes[0]]):
            return None
        self._last = area, [*new, *(pipe for job in joined for pipe in job.pipes)]
        by_ceiling = zip(self._amounts, self._setup[lot].tolist(), strict=True)
        return [_total(amounts, new) + setups * setup for amounts, setup in by_ceiling]

    def take(self) -> None:
        area, pipes = self._last
        self._dug.add(area)
        self._crew.open(pipes)

    def _pays(self, pipes: list[int], setups: int, site: int) -> bool:
        if (worth := self._crew.queue.worth) is None:
            return True
        gain = _total(worth.pipes[:, self._year], pipes)
        return bool(gain + setups * worth.worksites[site, self._year] > 0)
