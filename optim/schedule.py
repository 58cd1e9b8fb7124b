"""The best programme, with a gap proven on the whole problem."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from optim import linear
from optim.arrays import Bools, Floats, Ints
from optim.audit import audit
from optim.borrowing import settle_money
from optim.core import Core, Regrets, build_core
from optim.formulation import Formulation, NoPlanError
from optim.milp import solve_core
from optim.objective import Objective
from optim.pricing import best_prices
from optim.problem import Outcome, Problem
from optim.rules.rule import Rule

_FIRST_CORE = 600
_GROWTH = 3
_NODES_IN_A_PARTIAL_CORE = 200
_EXACT = 1e-8


@dataclass(frozen=True)
class Schedule:
    """A plan, its benefit over deferring everything, and the most that any plan could bring.

    `prices` is the benefit of easing each of the rules' rows by one unit, at the margin.
    """

    outcome: Outcome
    benefit: float
    bound: float
    prices: Floats
    interrupted: bool = False

    @property
    def plan(self) -> Ints:
        return self.outcome.plan

    @property
    def gap(self) -> float:
        """How much more benefit might be had, as a fraction of the larger of the two."""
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
    starts: Iterable[Outcome] = (),
    progress: Callable[[Schedule], None] = lambda best: None,
    cores: int | None = None,
) -> Schedule:
    """Price the rules, then solve ever wider cores until the gap is proven, or time or Ctrl-C.

    `cores` limits the search for a better plan too, and repeatably. The result passes the
    audit, and is no worse than any of `starts` that does. Raises `NoPlanError` if there is none.
    """
    deadline = time.monotonic() + time_limit
    model = Formulation.of(problem, objective, rules)
    priced = best_prices(model, tolerance=max(gap / 50, 1e-7))
    regrets = Regrets.of(model, priced)
    rounding = 1e-9 * np.abs(np.r_[priced.best, priced.prices, model.money.gain]).sum()

    def best_of(outcomes: Iterable[Outcome], bound: float) -> Schedule | None:
        sound = [outcome for outcome in outcomes if not audit(outcome, rules)]
        if not sound:
            return None
        outcome = max(sound, key=objective.benefit)
        benefit = objective.benefit(outcome)
        if benefit > bound + 1000 * rounding + 1e-6:
            raise ArithmeticError(f"a plan gains {benefit}, above the proven bound of {bound}")
        bound = bound if bound > benefit + rounding else benefit
        return Schedule(outcome, benefit, bound, priced.prices * model.scale)

    bound = priced.bound
    best = best_of([Outcome(problem, problem.empty_plan()), *starts], bound)
    try:
        for tried in count():
            enough_tried = cores is not None and tried >= cores
            if (best and (best.within(gap) or enough_tried)) or time.monotonic() >= deadline:
                break
            size = _FIRST_CORE * _GROWTH**tried
            # No choice of greater regret can be in a plan that beats the best one by the gap.
            needed = regrets.count(priced.bound - _enough(best, gap))
            decisive = needed <= size
            incumbent = None if best is None else best.plan[model.pipes]
            core = build_core(model, priced, regrets, min(size, needed), incumbent)
            if best:
                progress(best)
            nodes = None if decisive else _NODES_IN_A_PARTIAL_CORE
            answer = solve_core(core, gap, max(deadline - time.monotonic(), 0.01), nodes)
            found = [] if answer.chosen is None else [_outcome(problem, model, core, answer.chosen)]
            bound = min(bound, max(answer.bound, core.bound_outside))
            best = best_of([best.outcome, *found] if best else found, bound)
            if answer.interrupted:
                raise KeyboardInterrupt
            if decisive:
                break
    except KeyboardInterrupt:
        if best is None:
            raise
        return replace(best, interrupted=True)
    if best is None:
        raise NoPlanError(proven=bound == -np.inf)
    return best


def _enough(best: Schedule | None, gap: float) -> float:
    """The highest bound that would prove the gap."""
    if best is None:
        return -np.inf
    return best.benefit / (1 - gap) if best.benefit > 0 else best.benefit * (1 - gap)


def _outcome(problem: Problem, model: Formulation, core: Core, chosen: Bools) -> Outcome:
    plan = problem.empty_plan()
    money = settle_money(core.money, core.limit - core.rows @ chosen.astype(float))
    plan[model.pipes] = core.plan(model, chosen)
    return Outcome(problem, plan, money[: problem.years], float(money[linear.RELIEF]))
