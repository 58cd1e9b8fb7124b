"""A plan that is changed by hand, as an `Outcome` to be valued like any other."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim.arrays import Bools, Ints
from optim.programme.actions import RENEW
from optim.programme.problem import DEFERRED, Outcome
from optim.solver.borrowing import Borrower
from pipeplan.stages.programme import Programme


@dataclass(frozen=True)
class PlanEditor:
    """Changes plans of the case that `programme` was solved for."""

    programme: Programme

    def changed(
        self, base: Outcome, pipes: Ints, years: Ints | int, actions: Ints | int = RENEW
    ) -> Outcome:
        """`base` with these pipes given these programme years and actions, and then financed."""
        plan, action = base.plan.copy(), base.action.copy()
        plan[pipes], action[pipes] = years, actions
        outcome = Outcome(base.problem, plan, actions=action)
        is_changed = (plan != base.plan) | (outcome.action != base.action)
        if not is_changed.any():
            return base
        if base.problem.layout.is_formed:
            outcome = _with_jobs_redrawn(outcome, base, is_changed)
        return self.financed(outcome)

    def financed(self, outcome: Outcome) -> Outcome:
        """With the cheapest loans that keep the rules. The solved plan keeps its own."""
        solved = self.programme.outcome
        if _same_works(outcome, solved):
            return solved
        if not self.programme.instance.financing.loan.ceiling:
            return outcome
        return self._borrower.financed(outcome)

    @cached_property
    def _borrower(self) -> Borrower:
        return Borrower(self.programme.instance.problem, self.programme.instance.rules)


def _with_jobs_redrawn(outcome: Outcome, base: Outcome, is_changed: Bools) -> Outcome:
    """The changed pipes join the jobs that they touch. Other jobs stay as `base` drew them."""
    problem = base.problem
    sites = np.where(base.plan == DEFERRED, problem.worksite, problem.worksites + base.job)
    apart = replace(outcome, sites=sites)
    joined = apart.joined().job
    is_redrawn = np.isin(joined, joined[is_changed])
    return replace(outcome, sites=np.where(is_redrawn, apart.jobs + joined, apart.job))


def _same_works(one: Outcome, other: Outcome) -> bool:
    """Whether they give each pipe the same year and action, in jobs drawn alike."""
    if not (np.array_equal(one.plan, other.plan) and np.array_equal(one.action, other.action)):
        return False
    pairs = np.unique(np.column_stack([one.job, other.job])[one.planned], axis=0)
    return len(pairs) == one.jobs == other.jobs
