"""A plan that is changed by hand, as an `Solution` to be valued like any other."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim.arrays import Bools, Ints
from optim.model.actions import RENEW
from optim.model.problem import DEFERRED
from optim.model.solution import Solution
from optim.solver.borrowing import Borrower
from pipeplan.stages.programme import Programme


@dataclass(frozen=True)
class PlanEditor:
    """Changes plans of the case that `programme` was solved for."""

    programme: Programme

    def changed(
        self, base: Solution, pipes: Ints, years: Ints | int, actions: Ints | int = RENEW
    ) -> Solution:
        """`base` with these pipes given these programme years and actions, and then financed."""
        plan, action = base.plan.copy(), base.action.copy()
        plan[pipes], action[pipes] = years, actions
        solution = Solution(base.problem, plan, actions=action)
        is_changed = (plan != base.plan) | (solution.action != base.action)
        if not is_changed.any():
            return base
        if base.problem.layout.is_formed:
            solution = _with_jobs_redrawn(solution, base, is_changed)
        return self.financed(solution)

    def financed(self, solution: Solution) -> Solution:
        """With the cheapest loans that keep the rules. The solved plan keeps its own."""
        solved = self.programme.solution
        if _same_works(solution, solved):
            return solved
        if not self.programme.instance.financing.loan.ceiling:
            return solution
        return self._borrower.financed(solution)

    @cached_property
    def _borrower(self) -> Borrower:
        return Borrower(self.programme.instance.problem, self.programme.instance.rules)


def _with_jobs_redrawn(solution: Solution, base: Solution, is_changed: Bools) -> Solution:
    """The changed pipes join the jobs that they touch. Other jobs stay as `base` drew them."""
    problem = base.problem
    sites = np.where(base.plan == DEFERRED, problem.worksite, problem.worksites + base.job)
    apart = replace(solution, sites=sites)
    joined = apart.joined().job
    is_redrawn = np.isin(joined, joined[is_changed])
    return replace(solution, sites=np.where(is_redrawn, apart.jobs + joined, apart.job))


def _same_works(one: Solution, other: Solution) -> bool:
    """Whether they give each pipe the same year and action, in jobs drawn alike."""
    if not (np.array_equal(one.plan, other.plan) and np.array_equal(one.action, other.action)):
        return False
    pairs = np.unique(np.column_stack([one.job, other.job])[one.planned], axis=0)
    return len(pairs) == one.jobs == other.jobs
