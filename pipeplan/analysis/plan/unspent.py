"""Why a plan leaves much of its money unspent, found by planning again with rules lifted."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from optim.model.problem import DEFERRED
from optim.model.rules.budget import Budget
from optim.model.rules.rule import Rule
from optim.model.solution import Solution
from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.other_rules import is_better, kind_of, plan_under
from pipeplan.analysis.plan.summary_types import BudgetMisfit, UnspentMoney
from pipeplan.pipeline import Study

BUDGET = "budget.annual"
_MOSTLY_SPENT = 0.8
_NOTICEABLE = 0.1  # of the plan's spend
_MOST_OF_IT = 0.75  # of the works that lifting every rule lets in


def why_unspent(study: Study) -> Findings:
    """`reason` is what holds back the most:

    rules: the `rules` named keep out works worth doing, which cost `held_back`.
    budget: those works do not fit in what a year's budget has left.
    prices: no other works pay.
    nothing_left: no other works serve the aim.
    """
    programme = study.programme
    funds = float(programme.instance.funds.clip(0).sum())
    spend = float(programme.solution.budgeted_spend.sum())
    mostly_spent = len(programme.solution.planned) and spend >= _MOSTLY_SPENT * funds
    if mostly_spent or programme.status == "interrupted":
        return Findings(summary={"unspent": None})
    trial = _Trial(study, unspent=max(funds - spend, 1.0))
    kinds, freed = trial.rules_that_hold_back()
    held_back = trial.extra_spend(freed)
    if not kinds and programme.status != "optimal":  # the search may be what stopped short
        return Findings(summary={"unspent": None})
    unprofitable = 0.0
    if study.case.plan.aim.is_long_run_cost:
        left_out = freed.problem.price[freed.plan == DEFERRED, 0].sum()
        unprofitable = min(trial.unspent - held_back, left_out)
    if kinds and held_back >= min(spend, unprofitable):
        reason = "budget" if kinds == [BUDGET] else "rules"
    else:
        reason = "prices" if unprofitable > 0 else "nothing_left"
    figures: UnspentMoney = {
        "reason": reason,
        "funds": funds,
        "share_spent": spend / funds if funds else 0.0,
        "rules": kinds,
        "held_back": held_back,
    }
    if BUDGET in kinds:
        figures = {**figures, **trial.misfit(freed)}
    return Findings(summary={"unspent": figures})


@dataclass(frozen=True)
class _Trial:
    """Plans of the same study with some kinds of rule lifted."""

    study: Study
    unspent: float

    def rules_that_hold_back(self) -> tuple[list[str], Solution]:
        """The fewest kinds of rule to lift, and the plan without them.

        All are lifted, then each is put back for good if most of the extra works stay. The
        budget is put back first, so it is blamed only where no other rule will do.
        """
        own, rules = self.study.programme.solution, self.study.programme.instance.rules
        others = (kind_of(rule) for rule in rules if rule.holds_back_works())
        kinds = list(dict.fromkeys([BUDGET, *others]))
        freed = self._without(kinds)
        most = self.extra_spend(freed)
        if most <= 0 or most < min(_NOTICEABLE * own.budgeted_spend.sum(), self.unspent):
            return [], own
        for kind in kinds.copy():
            if fewer := [other for other in kinds if other != kind]:
                plan = self._without(fewer)
                if self._explains(plan, most, is_budget=kind == BUDGET):
                    kinds, freed = fewer, plan
        return kinds, freed

    def extra_spend(self, freed: Solution) -> float:
        """How much of the unspent money `freed` would use."""
        extra = freed.budgeted_spend.sum() - self.study.programme.solution.budgeted_spend.sum()
        return float(np.clip(extra, 0, self.unspent))

    def misfit(self, freed: Solution) -> BudgetMisfit:
        """The smallest job that the budget keeps out, and whether saving up would let works in."""
        programme = self.study.programme
        job = freed.job[freed.planned]
        is_new = np.bincount(job, programme.solution.plan[freed.planned] == DEFERRED) > 0
        costs = np.bincount(job, freed.cost)[is_new]
        financing, helps = programme.instance.financing, False
        if not financing.carry_over:
            saved_up = Budget(replace(financing, carry_over=True), name=BUDGET)
            rules = [saved_up if r.name == BUDGET else r for r in programme.instance.rules]
            helps = self.extra_spend(self._under(rules)) > 0
        return {
            "smallest_job": float(costs.min()) if len(costs) else None,
            "most_left": float(programme.headroom.clip(0).max()),
            "carry_over_helps": helps,
        }

    def _explains(self, plan: Solution, most: float, *, is_budget: bool) -> bool:
        """Whole jobs never fill a budget, so with it back in force half of the works will do."""
        return self.extra_spend(plan) >= (0.5 if is_budget else _MOST_OF_IT) * most

    def _without(self, kinds: Collection[str]) -> Solution:
        """The budget is not dropped but raised, so that any one worksite fits in a year."""
        instance = self.study.programme.instance
        problem = instance.problem
        dearest = np.bincount(problem.worksite, problem.price.max(axis=1)).max()
        shortfall = -instance.funds.clip(max=0).min()  # where repairs alone overrun the budget
        more = max(self.unspent, dearest + problem.setup.max()) + shortfall
        rules: list[Rule] = []
        for rule in instance.rules:
            if kind_of(rule) not in kinds or not rule.holds_back_works():
                rules.append(rule)
            elif rule.name == BUDGET:
                rules.append(instance.budget_rule.eased(more))
        return self._under(rules)

    def _under(self, rules: list[Rule]) -> Solution:
        free = plan_under(self.study, rules)
        return free.solution if is_better(self.study, free) else self.study.programme.solution
