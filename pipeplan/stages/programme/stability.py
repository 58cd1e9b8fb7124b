"""A published date is moved only where that saves more than `replan.stability` for its job."""

from dataclasses import replace

import numpy as np
import pandas as pd

from optim.model.objective import Objective
from optim.model.problem import DEFERRED
from optim.model.rules.fixed_works import FixedWorks
from optim.model.solution import Solution
from optim.solver.schedule import Schedule
from pipeplan.stages.programme.edits import Dated
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.programme.round.commitments import as_solution
from pipeplan.stages.programme.solve import FastSolver

STABILITY = "replan.stability"


def with_dates_kept(
    instance: Instance, free: Schedule, solver: FastSolver
) -> tuple[Instance, Solution]:
    """With a rule that holds the dates not worth moving, and a plan that keeps it.

    They are the dates that the best plan keeps when each job earns the threshold for staying, its
    pipes sharing that by length. That reward only chooses the dates: no plan's cost includes it.
    """
    problem, last = instance.problem, instance.last_round
    pipes, year, action = last.published
    job = pd.factorize(pd.MultiIndex.from_arrays([last.jobs[pipes], year]))[0]
    share = problem.length[pipes] / np.bincount(job, problem.length[pipes])[job]
    aim = instance.objective
    gains = aim.pipe_gains(problem)
    gains[action, pipes, year] += instance.settings.replan.stability * share
    rewarded = Objective.by_action(gains, aim.opening_gains(problem), aim.borrowed)
    both = Dated(*map(np.concatenate, zip(last.committed, last.published, strict=True)))
    starts = [free.solution, as_solution(both, last.jobs, problem)]
    quiet = replace(solver, on_plan=None)
    steady = quiet.best(replace(instance, objective=rewarded), starts).solution
    plan = np.full(problem.pipes, DEFERRED)
    stays = (steady.plan[pipes] == year) & (steady.action[pipes] == action)
    plan[pipes[stays]] = year[stays]
    rule = FixedWorks.of(replace(steady, plan=plan), STABILITY)
    return instance.with_problem(problem, rule), steady
