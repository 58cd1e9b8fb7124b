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
from optim.solver.bounds.core import Core, ReducedCosts, build_core
from optim.solver.bounds.lagrangian import rule_prices
from optim.solver.bounds.packing import has_plain_budgets, is_packing, pack
from optim.solver.bounds.relaxation import Relaxation
from optim.solver.heuristics.diving import dive, fix_and_optimise
from optim.solver.heuristics.rounding import rounded
from optim.solver.milp import solve_core
from optim.solver.reformulation.formulation import Formulation, NoPlanError
from optim.solver.reformulation.runs import Cover

# These tune the speed alone: the bound holds whatever they are. A core's size counts its choices.
_FIRST_CORE = 600  # small enough for a quick MILP. A smaller core needs no heuristic.
_CORE_GROWTH = 3  # each core is so many times the size of the last
_NODES_IN_A_PARTIAL_CORE = 200  # of branch and bound, where the core is too small to prove the gap
_PACKED_CORE = 3000  # knapsacks and dives can afford a wider core than the MILP
_FEW_WORKSITES_A_YEAR = 6  # up to which years are packed as knapsacks; twice that after one core
_COLUMNS_PER_DIG = 4  # a dive's core grows with the digs, so that each has jobs to choose from
_FIX_AND_OPTIMISE_CORE = 6000  # wide enough to hold the short pipes that fill a budget
_WINDOW_YEARS = (1, 2, 3)  # solved again at a time. Each new core adds the next width.
_ROUGH_GAP = 0.01  # from which rounding is tried first. The MILP usually ends well inside its gap.
_GAP_TOLERANCE = 1e-8  # for floating-point error, so that a gap of 0 can be met
_DUAL_SHARE_OF_GAP = 1 / 50  # how much of the gap may be lost by stopping the dual early
_WARM_START_TOLERANCE = 0.01  # of the Lagrangian dual, where it only starts the LP relaxation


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
        return self.gap <= gap + _GAP_TOLERANCE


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
            for width in _WINDOW_YEARS[: tried + 1] if tried else ():
                if search.fix_and_optimise(width, deadline) and search.best:
                    progress(search.best)
            if not search.is_done:
                search.solve(_FIRST_CORE * _CORE_GROWTH**tried, deadline)
    except KeyboardInterrupt:
        if search.best is None:
            raise
        return replace(search.best, interrupted=True)
    if search.best is None:
        raise NoPlanError(proven=search.bound == -np.inf, cover=search.cover)
    return search.best


class _Search:
    """The incumbent, `best`, and the lowest upper bound so far."""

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
        tolerance = max(gap * _DUAL_SHARE_OF_GAP, 1e-7)
        if model.has_linking_constraints:
            guess = rule_prices(model, _WARM_START_TOLERANCE)
            priced = Relaxation(model).best_prices(guess, tolerance, deadline)
        else:
            priced = rule_prices(model, tolerance)
        self._priced, self.cover = priced, model.cover
        self._reduced_costs = ReducedCosts.of(model, priced)
        self._rounding = 1e-9 * np.abs(np.r_[priced.best, priced.prices, model.money.gain]).sum()
        self._is_exhausted, self._is_rough = False, gap >= _ROUGH_GAP
        self._is_packed = False  # years packed as knapsacks gain little by fix-and-optimise
        self._windows_tried: set[tuple[int, float]] = set()
        self.best: Schedule | None = None
        self.bound = priced.bound

    @property
    def is_done(self) -> bool:
        return self._is_exhausted or (self.best is not None and self.best.within(self._gap))

    def consider(self, solutions: Iterable[Solution]) -> None:
        feasible = [solution for solution in solutions if not audit(solution, self._rules)]
        if feasible := [self.best.solution, *feasible] if self.best else feasible:
            solution = max(feasible, key=self._objective.benefit)
            benefit = self._objective.benefit(solution)
            if benefit > self.bound + 1000 * self._rounding + 1e-6 and self.cover is None:
                raise ArithmeticError(f"a plan gains {benefit}, above its bound of {self.bound}")
            bound = self.bound if self.bound > benefit + self._rounding else benefit
            prices = self._priced.prices[: self._model.rule_rows] * self._model.rules.scale
            self.best = Schedule(solution, benefit, bound, prices, cover=self.cover)

    def solve(self, size: int, deadline: float) -> None:
        """Search a core of `size` choices, or as many as could still matter."""
        core, is_complete = self._core(size)
        few = _FEW_WORKSITES_A_YEAR if size == _FIRST_CORE else 2 * _FEW_WORKSITES_A_YEAR
        if is_packing(core, few):
            core, is_complete = self._core(max(size, _PACKED_CORE))
        if is_packing(core, few):
            self._is_packed |= size == _FIRST_CORE
            tolerance = max(self._gap / (5 if self._is_rough else 20), 1e-6)
            core, bound, plans = pack(core, self._priced.best, self._gap, tolerance, deadline)
            self._update(core, bound, plans)
            assert core.start is not None
            start = max([core.start, *plans], key=core.gain.dot)
            inside, outside = bound - core.gain @ start, core.bound_outside - bound
            if not is_complete and inside <= max(bound * self._gap / 2, outside / 3):
                return  # most of the gap lies outside this core
            core = replace(core, start=start)
        elif self._is_rough and size <= len(core.gain) and has_plain_budgets(core):
            self._update(core, np.inf, [rounded(core)])
        if not self.is_done:
            nodes = None if is_complete else _NODES_IN_A_PARTIAL_CORE
            result = solve_core(core, self._gap, deadline, nodes)
            self._update(core, result.bound, [] if result.chosen is None else [result.chosen])
            self._is_exhausted = is_complete
            if result.interrupted:
                raise KeyboardInterrupt

    def fix_and_optimise(self, width: int, deadline: float) -> bool:
        """Whether the best plan gains by solving each `width` years again, in a wide core.

        A small budget is filled best with short pipes, which a narrow core leaves out.
        """
        best, rules = self.best, self._model.rules
        if (
            best is None
            or self.is_done
            or self._is_packed
            or (width, best.benefit) in self._windows_tried
        ):
            return False
        core, _ = self._core(_FIX_AND_OPTIMISE_CORE)
        if len(core.gain) < _FIRST_CORE or width >= self._problem.years:
            return False
        money = settle_money(rules.money, rules.room(best.solution)) / rules.money.unit
        self._update(core, np.inf, [fix_and_optimise(core, money, width, self._gap, deadline)])
        assert self.best
        self._windows_tried.add((width, self.best.benefit))
        return self.best.benefit > best.benefit

    def dive(self, deadline: float) -> bool:
        """Seek a good plan with no proof. False if the core is too small to need that."""
        size = max(_PACKED_CORE, _COLUMNS_PER_DIG * self._model.digs)
        core, _ = self._core(size)
        if len(core.gain) < _FIRST_CORE:
            return False
        digs = core.members[: self._model.digs].nnz
        if (chosen := dive(core, digs, self._gap, deadline)) is not None:
            self._update(core, np.inf, [chosen])
        return chosen is not None

    def _core(self, size: int) -> tuple[Core, bool]:
        """The core, and whether it holds every plan that could beat the best one by the gap."""
        model, priced, reduced_costs = self._model, self._priced, self._reduced_costs
        needed = reduced_costs.count(priced.bound - _bound_needed(self.best, self._gap))
        incumbent = None if self.best is None else model.matching(self.best.solution)
        return build_core(
            model, priced, reduced_costs, min(size, needed), incumbent
        ), needed <= size

    def _update(self, core: Core, bound: float, plans: Iterable[Bools]) -> None:
        """Take in a `bound` on the plans of the core, and some of those plans."""
        self.bound = min(self.bound, max(bound, core.bound_outside))
        drawn = [self._model.solution(self._problem, core.expanded(chosen)) for chosen in plans]
        joined = [plan.joined() for plan in drawn if plan.sites is not None]
        self.consider(financed(plan, self._model.rules) for plan in [*joined, *drawn])


def _bound_needed(best: Schedule | None, gap: float) -> float:
    """The highest bound that would prove the gap."""
    if best is None:
        return -np.inf
    return best.benefit / (1 - gap) if best.benefit > 0 else best.benefit * (1 - gap)
