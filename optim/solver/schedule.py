"""The best programme, with a gap proven on the whole problem."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.model.audit import audit
from optim.model.objective import Objective
from optim.model.problem import Problem
from optim.model.rules.rule import Rule
from optim.model.solution import Solution
from optim.solver.borrowing import financed, settle_money
from optim.solver.bounds.lagrangian import rule_prices
from optim.solver.bounds.packing import has_plain_budgets, is_packing, pack
from optim.solver.bounds.relaxation import Relaxation
from optim.solver.heuristics.diving import dive, polish
from optim.solver.heuristics.rounding import rounded
from optim.solver.milp import solve_core
from optim.solver.reformulation.core import Core, ReducedCosts, build_core
from optim.solver.reformulation.formulation import Formulation, NoPlanError
from optim.solver.reformulation.runs import Cover

_FIRST_CORE = 600
_PACKED_CORE = 3000
_POLISHED_CORE, _POLISHED_YEARS = 6000, (1, 2, 3)
_FEW_A_YEAR = 6  # worksites; with more, the MILP alone is tried first
_COLUMNS_A_DIG = 4
_GROWTH = 3
_NODES_IN_A_PARTIAL_CORE = 200
_EXACT = 1e-8
_ROUGH = 0.01  # a gap from which a rounded plan will do. The MILP usually ends well inside its gap.


@dataclass(frozen=True)
class Schedule:
    """A plan, its benefit over deferring everything, and the most that any plan could bring.

    `prices` is the benefit of easing each of the rules' rows by one unit, at the margin.
    `cover` says which jobs the bound holds for, where that is not all of them.
    """

    solution: Solution
    benefit: float
    bound: float
    prices: Floats
    interrupted: bool = False
    cover: Cover | None = None

    @property
    def plan(self) -> Ints:
        return self.solution.plan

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
    *,
    gap: float = 0.005,
    time_limit: float = np.inf,
    starts: Iterable[Solution] = (),
    progress: Callable[[Schedule], None] = lambda best: None,
    most_cores: int | None = None,
    brief: bool = False,
) -> Schedule:
    """Price the rules, then solve ever wider cores until the gap is proven, or time or Ctrl-C.

    `most_cores` limits the search for a better plan too, and repeatably. The result passes the
    audit, and is no worse than any of `starts` that does. Raises `NoPlanError` if there is none.
    If `brief`, a large problem whose streets must rest ends at its first good plan.
    """
    deadline = time.monotonic() + time_limit
    search = _Search(problem, objective, rules, gap, deadline)
    search.consider([Solution(problem, problem.empty_plan()), *starts])
    try:
        if any(rule.spacings() for rule in rules) and not search.is_done:
            is_large = search.dive(deadline)
            most_cores = 0 if is_large and (brief or most_cores) else most_cores
        for tried in count():
            enough_tried = search.best and most_cores is not None and tried >= most_cores
            if search.is_done or enough_tried or time.monotonic() >= deadline:
                break
            if search.best:
                progress(search.best)
            for width in _POLISHED_YEARS[: tried + 1] if tried else ():
                if search.polish(width, deadline) and search.best:
                    progress(search.best)
            if not search.is_done:
                search.solve(_FIRST_CORE * _GROWTH**tried, deadline)
    except KeyboardInterrupt:
        if search.best is None:
            raise
        return replace(search.best, interrupted=True)
    if search.best is None:
        raise NoPlanError(proven=search.bound == -np.inf, cover=search.cover)
    return search.best


class _Search:
    """The best plan and the lowest bound so far."""

    def __init__(
        self,
        problem: Problem,
        objective: Objective,
        rules: Sequence[Rule],
        gap: float,
        deadline: float,
    ) -> None:
        self._problem, self._objective, self._rules, self._gap = problem, objective, rules, gap
        self._model = model = Formulation.of(problem, objective, rules)
        tolerance = max(gap / 50, 1e-7)
        priced = rule_prices(model, 0.01 if model.has_linking_constraints else tolerance)
        if model.has_linking_constraints:
            priced = Relaxation(model).best_prices(priced, tolerance, deadline)
        self._priced, self.cover = priced, model.cover
        self._reduced_costs = ReducedCosts.of(model, priced)
        self._rounding = 1e-9 * np.abs(np.r_[priced.best, priced.prices, model.money.gain]).sum()
        self._is_exhausted, self._is_rough = False, gap >= _ROUGH
        self._is_full = False  # years of a few worksites, packed exactly, gain little by polish
        self._polished: set[tuple[int, float]] = set()
        self.best: Schedule | None = None
        self.bound = priced.bound

    @property
    def is_done(self) -> bool:
        return self._is_exhausted or (self.best is not None and self.best.within(self._gap))

    def consider(self, solutions: Iterable[Solution]) -> None:
        sound = [solution for solution in solutions if not audit(solution, self._rules)]
        if sound := [self.best.solution, *sound] if self.best else sound:
            solution = max(sound, key=self._objective.benefit)
            benefit = self._objective.benefit(solution)
            if benefit > self.bound + 1000 * self._rounding + 1e-6 and self.cover is None:
                raise ArithmeticError(f"a plan gains {benefit}, above its bound of {self.bound}")
            bound = self.bound if self.bound > benefit + self._rounding else benefit
            prices = self._priced.prices[: self._model.rule_rows] * self._model.rules.scale
            self.best = Schedule(solution, benefit, bound, prices, cover=self.cover)

    def solve(self, size: int, deadline: float) -> None:
        """Search a core of `size` choices, or as many as could still matter."""
        core, decisive = self._core(size)
        few = _FEW_A_YEAR if size == _FIRST_CORE else 2 * _FEW_A_YEAR
        if is_packing(core, few):
            core, decisive = self._core(max(size, _PACKED_CORE))
        if is_packing(core, few):
            self._is_full |= size == _FIRST_CORE
            tolerance = max(self._gap / (5 if self._is_rough else 20), 1e-6)
            core, bound, plans = pack(core, self._priced.best, self._gap, tolerance, deadline)
            self._learn(core, bound, plans)
            assert core.start is not None
            start = max([core.start, *plans], key=core.gain.dot)
            inside, outside = bound - core.gain @ start, core.bound_outside - bound
            if not decisive and inside <= max(bound * self._gap / 2, outside / 3):
                return  # most of the gap lies outside this core
            core = replace(core, start=start)
        elif self._is_rough and size <= len(core.gain) and has_plain_budgets(core):
            self._learn(core, np.inf, [rounded(core)])
        if not self.is_done:
            nodes = None if decisive else _NODES_IN_A_PARTIAL_CORE
            answer = solve_core(core, self._gap, max(deadline - time.monotonic(), 0.01), nodes)
            self._learn(core, answer.bound, [] if answer.chosen is None else [answer.chosen])
            self._is_exhausted = decisive
            if answer.interrupted:
                raise KeyboardInterrupt

    def polish(self, width: int, deadline: float) -> bool:
        """Whether the best plan gains by solving each `width` years again, in a wide core.

        A small budget is filled best with short pipes, which a narrow core leaves out.
        """
        best, rules = self.best, self._model.rules
        if best is None or self.is_done or self._is_full or (width, best.benefit) in self._polished:
            return False
        core, _ = self._core(_POLISHED_CORE)
        if len(core.gain) < _FIRST_CORE or width >= self._problem.years:
            return False
        money = settle_money(rules.money, rules.room(best.solution)) / rules.money.unit
        self._learn(core, np.inf, [polish(core, money, width, self._gap, deadline)])
        assert self.best
        self._polished.add((width, self.best.benefit))
        return self.best.benefit > best.benefit

    def dive(self, deadline: float) -> bool:
        """Seek a good plan with no proof. False if the core is too small to need that."""
        size = max(_PACKED_CORE, _COLUMNS_A_DIG * self._model.digs)
        core, _ = self._core(size)
        if len(core.gain) < _FIRST_CORE:
            return False
        digs = core.members[: self._model.digs].nnz
        if (chosen := dive(core, digs, self._gap, deadline)) is not None:
            self._learn(core, np.inf, [chosen])
        return chosen is not None

    def _core(self, size: int) -> tuple[Core, bool]:
        """The core, and whether it holds every plan that could beat the best one by the gap."""
        model, priced, reduced_costs = self._model, self._priced, self._reduced_costs
        needed = reduced_costs.count(priced.bound - _enough(self.best, self._gap))
        incumbent = None if self.best is None else model.matching(self.best.solution)
        return build_core(
            model, priced, reduced_costs, min(size, needed), incumbent
        ), needed <= size

    def _learn(self, core: Core, bound: float, plans: Iterable[Bools]) -> None:
        self.bound = min(self.bound, max(bound, core.bound_outside))
        drawn = [self._model.solution(self._problem, core.expanded(chosen)) for chosen in plans]
        joined = [plan.joined() for plan in drawn if plan.sites is not None]
        self.consider(financed(plan, self._model.rules) for plan in [*joined, *drawn])


def _enough(best: Schedule | None, gap: float) -> float:
    """The highest bound that would prove the gap."""
    if best is None:
        return -np.inf
    return best.benefit / (1 - gap) if best.benefit > 0 else best.benefit * (1 - gap)
