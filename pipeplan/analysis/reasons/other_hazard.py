"""The dates that pipes would probably have, were their hazard another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.model.expectations import Expectations
from optim.model.problem import DEFERRED
from optim.model.rules.rule import allowed_by
from optim.trees.result import costs_after
from pipeplan.pipeline import Study
from pipeplan.stages.forecast.counts import yearly_failures
from pipeplan.stages.programme.instance import Instance

_BY_PIPE = ("committed_cost", "deferred_cost", "failures", "treated_cost")


class _Choice(NamedTuple):
    """By pipe: its year, and what its worksite would gain by leaving the plan for such years."""

    year: Ints
    gain: Floats


def planned_years(study: Study) -> Ints:
    """By pipe, from 0. A pipe that is left out has the number of the year after the programme."""
    plan = study.programme.solution.plan
    return np.where(plan == DEFERRED, study.case.years, plan)


def required_pipes(instance: Instance) -> Bools:
    return np.any([rule.required(instance.problem) for rule in instance.rules], axis=0)


def years_with_hazard(study: Study, factor: Floats) -> Ints:
    """As `planned_years`, with each pipe's hazard times its `factor`.

    Each worksite picks its year anew, paying for each year's budget at its marginal value. That is
    rougher than the plan, and may differ from it even with no change. So a pipe moves only the way
    that its factor points, and only where the change is most of its worksite's reason to move.
    """
    planned, pipes, instance = (
        planned_years(study),
        np.flatnonzero(factor != 1),
        study.programme.instance,
    )
    if not len(pipes):
        return planned
    changed = instance.with_expectations(_expectations(study, pipes, factor[pipes]))
    today, other = _choice(study, instance), _choice(study, changed)
    rounding = 1e-9 * np.abs(instance.objective.pipes).max()
    moves = (other.gain > 2 * today.gain.clip(0) + rounding) & ~required_pipes(instance)
    moves &= np.sign(planned - other.year) == np.sign(factor - 1)
    return np.where(moves, other.year, planned)


def _expectations(study: Study, pipes: Ints, factor: Floats) -> Expectations:
    """The plan's, with those of `pipes` worked out again at the same prices of later money."""
    result, years = study.trees.for_programme, study.case.years
    prices, successors = study.programme.priced_budget.prices, result.new_pipe_cost[pipes]
    tree = replace(study.trees.tree.take(pipes).scaled(factor), prices=prices)
    failures = yearly_failures(tree.process, years), result.new_failures[pipes]
    after = costs_after(tree, result.horizon, years, successors)
    theirs = Expectations.of(tree.costs, *failures, successors, *after)
    whole, merged = study.programme.instance.problem.expectations, {}
    for name in _BY_PIPE:
        if getattr(whole, name) is not None:
            merged[name] = getattr(whole, name).copy()
            merged[name][pipes] = getattr(theirs, name)
    return replace(whole, **merged)


def _choice(study: Study, instance: Instance) -> _Choice:
    problem, solution, site = instance.problem, study.programme.solution, instance.problem.worksite
    actions, pipes = range(len(problem.prices)), np.arange(problem.pipes)
    scarcity = study.programme.budget_value * problem.shares_budget[:, None, None]
    own_price = problem.prices * (1 - instance.financing.grant_share)
    net = instance.objective.pipe_gains(problem) - scarcity * own_price
    opening = instance.objective.opening_gains(problem) - scarcity * problem.setups
    allowed = np.array([allowed_by(instance.rules, problem, action) for action in actions])
    offered, value = np.where(allowed, net.clip(0), 0), opening.copy()
    np.add.at(value.swapaxes(0, 1), site, offered.swapaxes(0, 1))

    value = value.swapaxes(0, 1).reshape(problem.worksites, -1)
    best = value.max(axis=1).clip(0)
    action, year = np.divmod(value.argmax(axis=1)[site], problem.years)
    is_chosen = (best[site] > 0) & (offered[action, pipes, year] > 0)
    as_planned = np.bincount(site[solution.planned], net[solution.works], problem.worksites)
    setups = np.bincount(solution.openings[1], opening[solution.openings], problem.worksites)
    return _Choice(np.where(is_chosen, year, problem.years), (best - as_planned - setups)[site])
