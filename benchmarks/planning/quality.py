"""The plan's benefit beside each baseline's, and beside NSGA-II given ten times as long."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as Search
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from benchmarks import towns
from benchmarks.measure import Figure, timed
from optim.arrays import Floats, Ints
from optim.model.audit import audit
from optim.model.problem import DEFERRED
from optim.model.solution import Solution
from pipeplan.stages.programme.instance import Instance

POPULATION = 100


class Calendar(Search):
    """A gene is a worksite's year; the aims are benefit and spend. It is helped twice: only
    worksites that can gain have a gene, and an open one renews just the pipes that gain.
    """

    def __init__(self, instance: Instance) -> None:
        problem, self.instance = instance.problem, instance
        self.gains = instance.objective.pipes > 0
        jobs = np.zeros(problem.setup.shape)  # pipes that do not touch pay a set-up each
        for year, gains in enumerate(self.gains.T):
            opened = Solution(problem, np.where(gains, year, DEFERRED), sites=problem.worksite)
            np.add.at(jobs, opened.openings[1:], 1)
        gain, cost = instance.objective.worksites * jobs, problem.setup * jobs
        np.add.at(gain, problem.worksite, instance.objective.pipes * self.gains)
        np.add.at(cost, problem.worksite, problem.price * self.gains)
        self.sites = np.flatnonzero(gain.max(axis=1) > 0)
        self.gain, self.cost = (np.pad(part[self.sites], ((0, 0), (0, 1))) for part in (gain, cost))
        years = problem.years
        super().__init__(n_var=len(self.sites), n_obj=2, n_ieq_constr=years, xl=0, xu=years)

    def _evaluate(self, genes: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        caps, sites = self.instance.financing.budget, np.arange(self.n_var)
        year = genes.astype(int)
        spend = np.array([np.bincount(y, self.cost[sites, y], len(caps) + 1)[:-1] for y in year])
        out["F"] = np.c_[-self.gain[sites, year].sum(axis=1), spend.sum(axis=1)]
        out["G"] = spend / caps - 1

    def first_generation(self) -> Ints:
        """Random calendars, with a third to all of the budget spent on average."""
        rng, caps = np.random.default_rng(0), self.instance.financing.budget
        share = caps.sum() / self.cost[:, 0].sum() * np.linspace(0.3, 1, POPULATION)[:, None]
        size = (POPULATION, self.n_var)
        return np.where(rng.random(size) < share, rng.integers(0, len(caps), size), len(caps))

    def solution(self, genes: Floats) -> Solution:
        problem = self.instance.problem
        by_site = np.full(problem.worksites, problem.years)
        by_site[self.sites] = genes
        year = by_site[problem.worksite]
        taken = np.pad(self.gains, ((0, 0), (0, 1)))[np.arange(problem.pipes), year]
        drawn = Solution(problem, np.where(taken, year, DEFERRED), sites=problem.worksite)
        return drawn.joined() if problem.layout.is_formed else drawn


def nsga2(instance: Instance, seconds: float) -> Solution:
    calendar = Calendar(instance)
    algorithm = NSGA2(
        POPULATION,
        sampling=calendar.first_generation(),
        crossover=UniformCrossover(),
        mutation=PM(prob=1, eta=1, vtype=float, repair=RoundingRepair()),
    )
    front = minimize(calendar, algorithm, TimeBasedTermination(seconds), seed=0)
    return calendar.solution(front.X[front.F[:, 0].argmin()])


def measure() -> Iterator[Figure]:
    for pipes in (2000, 50_000):
        ground = towns.prepared(pipes)
        for aim in ("cost", "failures"):
            plan = ground.case.plan.model_copy(update={"objective": aim})
            case = ground.case.model_copy(update={"plan": plan})
            programme, seconds = timed(replace(ground, case=case).schedule)
            instance = programme.instance
            compared_baselines = {**programme.baselines, "NSGA-II": nsga2(instance, 10 * seconds)}
            assert not any(
                audit(baseline, instance.rules) for baseline in compared_baselines.values()
            )
            shares = {
                name: instance.objective.benefit(baseline) / programme.schedule.benefit
                for name, baseline in compared_baselines.items()
            }
            listed = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
            yield Figure(
                f"Plan quality, {pipes:,} pipes, {aim}",
                f"the best baseline gets {max(shares.values()):.1%} of the plan's benefit",
                "at most 100 %",
                f"{listed}; the plan took {seconds:.1f} s",
            )
