"""Seeded futures of a plan, drawn from any failure process."""

from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats, Ints
from optim.model.problem import DEFERRED
from optim.simulation.common_error import CommonError
from optim.simulation.draws import draw_failures
from optim.trees.process import FailureProcess


@dataclass(frozen=True)
class Futures:
    """Failures times each of their weights, by (weight, run, year).

    Both arrays come from the same draws: until it is renewed, a pipe fails alike in both.
    """

    planned: Floats
    unrenewed: Floats


def simulate(
    process: FailureProcess,
    replacement: FailureProcess | None,
    plan: Ints,
    weights: Floats,
    years: int,
    runs: int,
    seed: int,
    error: CommonError | None = None,
    failure_factors: Floats | None = None,
) -> Futures:
    """`plan` has the renewals alone, and `weights` is by (weight, pipe). With no `replacement`, a
    new pipe never fails. `failure_factors` is by (pipe, year): the chance that a failure gets past
    the plan's action.

    Pipes fail independently, and then each failure counts for its future's draw of `error`. The
    draws for today's pipes do not depend on the plan.
    """
    old, new, treated = np.random.default_rng(seed).spawn(3)
    unrenewed, avoided, added = np.zeros((3, len(weights), runs * years))
    renewal = np.where(plan == DEFERRED, years, plan)
    drawn = (error or CommonError.none(len(plan), years)).draw(years, runs, seed)

    def add(totals: Floats, pipe: Ints, cell: Ints, times: Floats | Ints) -> None:
        for total, weight in zip(totals, weights, strict=True):
            np.add.at(total, cell, weight[pipe] * times)

    for year, pipe, run, times in draw_failures(process, years, runs, old):
        cell, tilted, left = run * years + year, drawn.tilted(pipe, run), times
        if failure_factors is not None:
            left = treated.binomial(times, failure_factors[pipe, year])
        add(unrenewed, pipe, cell, times * tilted)
        fewer = times - left * (renewal[pipe] > year)
        gone = np.flatnonzero(fewer > 0)
        add(avoided, pipe[gone], cell[gone], fewer[gone] * tilted[gone])
    if replacement is not None:
        for laid in np.unique(plan[plan != DEFERRED]).tolist():
            pipes = np.flatnonzero(plan == laid)
            successors = replacement.take(pipes)
            for age, pipe, run, times in draw_failures(successors, years - laid, runs, new):
                add(added, pipes[pipe], run * years + laid + age, times)
    planned = (unrenewed - avoided + added).clip(0)
    return Futures(*(one.reshape(-1, runs, years) * drawn.shared for one in (planned, unrenewed)))


def shortfalls(excess: Floats, headroom: Floats, carry_over: bool) -> Floats:
    """By (run, year), the money lacking at the year's end when repairs exceed their expected cost
    by `excess`. With carry-over, a year's excess or saving stays in every later balance.
    """
    return ((excess.cumsum(axis=1) if carry_over else excess) - headroom).clip(0)
