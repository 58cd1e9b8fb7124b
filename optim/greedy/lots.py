"""Forming lots, the units that a list takes or leaves, from the pipes of each job."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.capacities import Capacities, GreedyProblem
from optim.greedy.groups import Groups, ranked

_ROUNDING = 1 + 1e-10  # of running sums


class Candidates(NamedTuple):
    """An action on a pipe, in one of several plans. Those of a `job` share a year and a set-up.

    gain, setup_gain: by (year, candidate), over `years`. A forbidden year gains minus infinity.
    shortest: the least metres in its job.
    """

    plan: Ints
    job: Ints
    action: Ints
    pipe: Ints
    years: slice
    gain: Floats
    setup_gain: Floats
    shortest: Floats | None = None


class Lots(NamedTuple):
    """Each plan's list in turn, the best lot first.

    lead: the lot that bears its set-up, and without which it is not taken. A lead names itself.
    gain, needs: by (year, lot) and by (year, ceiling, lot), over `years`.
    """

    plan: Ints
    lead: Ints
    years: slice
    gain: Floats
    needs: Floats
    length: Floats


class Runs(NamedTuple):
    """A job's pipes up to each one, with the set-up. `gain` and `cost` are by (year, run)."""

    plan: Ints
    job: Ints
    gain: Floats
    cost: Floats
    ratio: Floats


def form_lots(
    problem: GreedyProblem,
    candidates: Candidates,
    capacities: Capacities,
    *,
    at_a_loss: bool = False,
    longer: Callable[[Runs], Ints] | None = None,
) -> tuple[Lots, Ints, Ints]:
    """The lots by gain for cost; then the candidates in them, job by job, and each one's lot.

    A job's pipes go by gain for cost. Its lead is the run of the first ones that fits and gains
    most for its cost with the set-up, or a `longer` one. Each pipe after that is a lot of its own.
    Lots that gain nothing are listed only if `at_a_loss`.
    """
    years = candidates.years
    own = problem.amounts(candidates.action, candidates.pipe, years)
    own_ratio = _best_ratio(candidates.gain, own[:, 0])
    order = ranked(own_ratio, within=candidates.job)
    plan, pipe, jobs = (
        candidates.plan[order],
        candidates.pipe[order],
        Groups.of(candidates.job[order]),
    )
    own, gain = own.take(order, axis=2), candidates.gain.take(order, axis=1)
    length, forbidden = problem.length[pipe], np.isinf(gain)

    run = jobs.running(own) + problem.setup_amounts(candidates.action[order], pipe, years)
    run_gain = jobs.running(np.where(forbidden, 0, gain)) + candidates.setup_gain.take(order, 1)
    run_length = jobs.running(length)
    room = np.moveaxis(capacities.room()[:, years] * _ROUNDING, 0, 2).take(plan, axis=2)
    impossible = np.asarray((run[:, 1:] > room).any(axis=1))
    if candidates.shortest is not None:
        impossible |= run_length * _ROUNDING < candidates.shortest[order]
    if forbidden.any():
        impossible |= jobs.running(forbidden) > 0
    run_gain[impossible] = -np.inf
    run_ratio = _best_ratio(run_gain, run[:, 0])

    lead = jobs.first_best(run_ratio)
    if longer:
        ends = longer(Runs(plan, jobs.number, run_gain, run[:, 0], run_ratio))
        np.maximum.at(lead, jobs.number[ends], ends)
    lead, place = lead[jobs.number], np.arange(len(order))
    leads: Bools = place == lead  # a lead stands at the last of its pipes
    ratio = np.where(leads, run_ratio, np.minimum(own_ratio[order], run_ratio[lead]))
    queue = np.flatnonzero((place >= lead) & (ratio > (-np.inf if at_a_loss else 0)))
    queue = queue[ranked(ratio[queue], within=plan[queue])]
    number = np.full(len(order), -1)
    number[queue] = np.arange(len(queue))
    lots = Lots(
        plan=plan[queue],
        lead=number[lead[queue]],
        years=years,
        gain=np.where(leads, run_gain, gain).take(queue, axis=1),
        needs=np.where(leads, run[:, 1:], own[:, 1:]).take(queue, axis=2),
        length=np.where(leads, run_length, length)[queue],
    )
    lot = number[np.maximum(lead, place)]
    return lots, order[lot >= 0], lot[lot >= 0]


def _best_ratio(gain: Floats, cost: Floats) -> Floats:
    return np.asarray((gain / np.maximum(cost, 1e-9)).max(axis=0))
