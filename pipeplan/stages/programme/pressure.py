"""A programme that holds the pressure: design the works, schedule them, and check each year."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from optim.arrays import Floats
from optim.model.objective import least_cost
from optim.model.problem import DEFERRED
from optim.model.rules.rule import allowed_by
from optim.model.solution import Solution
from optim.solver.schedule import Schedule
from pipeplan.errors import InfeasibleError
from pipeplan.language import tr
from pipeplan.progress import Progress
from pipeplan.stages.capacity.checks import checking
from pipeplan.stages.capacity.model import PressureModel
from pipeplan.stages.capacity.works import RULE, Designer, Sizing, SizingPrices, short_nodes
from pipeplan.stages.programme.instance import Instance

_ROUNDS = 5


@dataclass(frozen=True)
class HeldPressure:
    """size: by pipe, its diameter if renewed.
    sizing: the works required; None if the plan holds the pressure without any.
    planned, idle: EPANET's pressures by (year, demand, node), with the plan and with no works.
    cost: the benefit given up, against the best plan found that ignores the pressure.
    """

    size: Floats
    sizing: Sizing | None
    planned: Floats
    idle: Floats
    cost: float


def hold_pressure(
    model: PressureModel,
    instance: Instance,
    free: Schedule,
    solve: Callable[[Instance], Schedule],
    progress: Progress,
) -> tuple[Instance, Schedule, HeldPressure]:
    """`free` is the best schedule of `instance`, which ignores the pressure.

    Other works can draw water away from a node. Where the check finds that, the design is made
    again with a margin there.
    """
    problem, priced_actions = instance.problem, instance.settings.priced_actions
    with checking(model, priced_actions.offered if priced_actions else ()) as checker:
        progress(tr("Checking the pressure"), None)
        idle = checker.pressures(Solution(problem, problem.empty_plan()), model.size)
        held, best, sizing, size = instance, free, None, model.size
        margin, needed_by = np.zeros(checker.required.shape), problem.years - 1
        for _ in range(_ROUNDS):
            pressure = checker.pressures(best.solution, size)
            spare = checker.spare(pressure)
            if spare.min() >= 0:
                cost = free.benefit - best.benefit
                return held, best, HeldPressure(size, sizing, pressure, idle, cost)
            needed_by = min(needed_by, int((spare < 0).any(axis=(1, 2)).argmax()))
            if sizing or checker.spare(idle).min() >= 0:
                margin = margin + np.nan_to_num(-spare.min(axis=0), posinf=0).clip(0)
            progress(tr("Sizing pipes for the pressure"), None)
            designer = Designer(checker, problem.years, problem.first_year, margin)
            sizing = designer.sizing(_prices(instance, free, needed_by))
            with suppress(InfeasibleError):
                best, size = solve(held := sized(instance, sizing)), sizing.size
                continue
            sizing = designer.sizing(_cash(instance, needed_by))
            best, size = solve(held := sized(instance, sizing)), sizing.size
        raise InfeasibleError(
            tr(
                "No plan was found that holds {key} in every year. In the last tried, {nodes}. "
                "Check capacity.new_roughness, and ease the pressure or list the nodes in "
                "capacity.exempt.",
                key=RULE,
                nodes=short_nodes(checker, spare.min(axis=0)),
            )
        )


def check_pressure(
    model: PressureModel, instance: Instance, held: HeldPressure, plan: Solution
) -> HeldPressure:
    """For a plan that was made elsewhere, with the sizes that were `held` for the case's own."""
    actions = instance.settings.priced_actions
    with checking(model, actions.offered if actions else ()) as checker:
        pressure = checker.pressures(plan, held.size)
        if (spare := checker.spare(pressure)).min() < 0:
            raise InfeasibleError(
                tr(
                    "This plan does not hold {key} in every year: {nodes}.",
                    key=RULE,
                    nodes=short_nodes(checker, spare.min(axis=0)),
                )
            )
    return replace(held, planned=pressure)


def sized(instance: Instance, sizing: Sizing) -> Instance:
    """A larger pipe gets the same discount for roadworks as a like one."""
    problem, index = instance.problem, instance.settings.price_index
    real = problem.price / index
    full = real.max(axis=1, keepdims=True)
    part = np.divide(real, full, np.ones_like(real), where=full > 0)
    problem = replace(problem, price=problem.price + np.outer(sizing.premium, index) * part)
    return instance.with_problem(problem, sizing.rule)


def _prices(instance: Instance, free: Schedule, needed_by: int) -> SizingPrices:
    """What the programme loses, at the budget's prices, if works must be done by that year."""
    problem, solution, money = instance.problem, free.solution, least_cost(instance.problem)
    scarcity = free.prices[: problem.years] * (instance.settings.plan.aim.is_long_run_cost)
    charge = problem.shares_budget[:, None, None] * scarcity
    net = money.pipe_gains(problem) - charge * problem.prices
    setup = (money.opening_gains(problem) - charge * problem.setups)[:, problem.worksite]
    own = np.zeros(problem.pipes)
    own[solution.planned] = net[solution.works]
    net = net + setup * (solution.plan == DEFERRED)[:, None]
    loss = _least(instance, own[:, None] - net, needed_by)
    return SizingPrices(
        loss, float(problem.cash_discount[needed_by] + scarcity[: needed_by + 1].min())
    )


def _cash(instance: Instance, needed_by: int) -> SizingPrices:
    """The least outlay, for when the budget cannot pay for the design of least cost."""
    problem = instance.problem
    return SizingPrices(
        _least(instance, problem.prices + problem.setups[:, problem.worksite], needed_by), 1
    )


def _least(instance: Instance, loss: Floats, needed_by: int) -> Floats:
    """By (action, pipe), over the years that the rules allow."""
    problem = instance.problem
    actions = range(len(problem.prices))
    allowed = np.array([allowed_by(instance.works_rules, problem, action) for action in actions])
    return np.asarray(np.where(allowed, loss, np.inf)[..., : needed_by + 1].min(axis=2))
