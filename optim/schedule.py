"""The best programme, with a gap proven on the whole problem."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats, Ints
from optim.audit import audit
from optim.core import build_core
from optim.formulation import Formulation
from optim.milp import solve_core
from optim.objective import Objective
from optim.pricing import best_prices
from optim.problem import Problem
from optim.rules.rule import Rule

_FIRST_CORE = 1000
_NODES_IN_A_PARTIAL_CORE = 1000
_EXACT = 1e-9


@dataclass(frozen=True)
class Schedule:
    """A plan, its benefit over deferring everything, and the most that any plan could bring."""

    plan: Ints
    benefit: float
    bound: float
    prices: Floats

    @property
    def gap(self) -> float:
        """How much more benefit might be had, as a fraction of the bound."""
        shortfall = self.bound - self.benefit
        return shortfall / max(abs(self.bound), abs(self.benefit)) if shortfall > 0 else 0.0

    def within(self, gap: float) -> bool:
        return self.gap <= gap + _EXACT


def schedule(
    problem: Problem,
    objective: Objective,
    rules: Sequence[Rule],
    gap: float = 0.005,
    time_limit: float = np.inf,
    starts: Sequence[Ints] = (),
    progress: Callable[[Schedule], None] = lambda best: None,
) -> Schedule:
    """Price the rules, then solve ever wider cores until the gap is proven or time is up.

    The result passes the audit, and is no worse than any of `starts` that does.
    """
    deadline = time.monotonic() + time_limit
    model = Formulation.of(problem, objective, rules)
    priced = best_prices(model, tolerance=max(gap / 50, 1e-7))

    def best_of(plans: Sequence[Ints], bound: float) -> Schedule:
        sound = [plan for plan in plans if not audit(problem, rules, plan)]
        plan = max(sound, key=lambda plan: objective.benefit(problem, plan))
        benefit = objective.benefit(problem, plan)
        if benefit > bound + 1e-6 * max(abs(priced.bound), 1):
            raise ArithmeticError(f"a plan gains {benefit}, above the proven bound of {bound}")
        return Schedule(plan, benefit, max(bound, benefit), priced.prices * model.scale)

    best = best_of([problem.empty_plan(), *starts], priced.bound)
    size = _FIRST_CORE
    while not best.within(gap) and (seconds := deadline - time.monotonic()) > 0:
        progress(best)
        # No choice of greater regret can be in a plan that beats the best one by the gap.
        slack = priced.bound - best.benefit / (1 - gap)
        core = build_core(model, priced, size, best.plan[model.pipes], slack)
        decisive = core.bound_outside <= priced.bound - slack
        answer = solve_core(core, gap, seconds, None if decisive else _NODES_IN_A_PARTIAL_CORE)
        plans = [best.plan]
        if answer.chosen is not None:
            plans.append(problem.empty_plan())
            plans[-1][model.pipes] = core.plan(model, answer.chosen)
        best = best_of(plans, min(best.bound, max(answer.bound, core.bound_outside)))
        if decisive:
            break
        size *= 3
    return best
