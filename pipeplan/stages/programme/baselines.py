"""The usual rules of thumb, held to the same money and rules as the plan."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim import baselines
from optim.arrays import Floats
from optim.audit import audit
from optim.baselines import Ranking
from optim.borrowing import with_least_loans
from optim.financing import NO_LOAN, ledger
from optim.objective import Objective, least_spend
from optim.problem import Outcome, Problem
from optim.rules.rule import allowed_by
from optim.schedule import schedule
from pipeplan.stages.programme.brief import Brief

_GAP = 0.02


@dataclass(frozen=True)
class RulesOfThumb:
    brief: Brief
    age: Floats
    past_failures: Floats

    @cached_property
    def followed(self) -> dict[str, Outcome]:
        """Going down each ranking with each year's money. That may break rules that ask more."""
        brief, funds = self.brief, self.brief.funds
        allowed, carries = allowed_by(brief.rules, brief.problem), brief.financing.carry_over
        plans = {
            name: baselines.follow(self._net, ranking, funds, allowed, carries)
            for name, ranking in self._rankings.items()
        }
        plans = {"do_nothing": brief.problem.empty_plan(), **plans}
        return {name: Outcome(brief.problem, plan) for name, plan in plans.items()}

    def compliant(self, plan: Outcome) -> dict[str, Outcome]:
        """Each made to meet the rules. Rankings may draw on the plan's loans."""
        brief, problem = self.brief, self.brief.problem
        results = dict(self.followed)
        if audit(results["do_nothing"], brief.rules):
            results["do_nothing"] = self._nearest(least_spend(problem), plan)
        lent = self._with_loans_of(plan) if plan.borrowed.any() else self
        # Where cost is the aim, a ranking borrows only as far as the rules force it to.
        reluctance = np.full(problem.years, -1 if brief.case.plan.objective == "cost" else -1e-3)
        for name, ranking in lent._rankings.items():
            outcome = lent.followed[name]
            if lent is not self:
                outcome = with_least_loans(problem, brief.rules, outcome.plan)
            if audit(outcome, brief.rules):
                funds = float(brief.funds.sum())
                preference = baselines.preference(self._net, ranking, brief.objective, funds)
                outcome = self._nearest(replace(preference, borrowed=reluctance), plan)
            results[name] = outcome
        return results

    @cached_property
    def _net(self) -> Problem:
        """The problem at the prices that the utility itself pays."""
        problem = self.brief.problem
        return replace(problem, price=problem.price * (1 - self.brief.financing.grant_share))

    @cached_property
    def _rankings(self) -> dict[str, Ranking]:
        funds, objective = self.brief.funds, self.brief.objective
        most = np.cumsum(funds) if self.brief.financing.carry_over else funds
        return {
            "oldest_first": baselines.highest_first(self._net, self.age),
            "most_past_failures": baselines.highest_first(self._net, self.past_failures),
            "best_benefit_per_cost": baselines.best_benefit_per_cost(self._net, objective, most),
        }

    def _with_loans_of(self, plan: Outcome) -> "RulesOfThumb":
        financing = self.brief.financing
        flows = plan.borrowed - ledger(financing, plan).annuities[: plan.problem.years]
        as_grants = replace(financing, loan=NO_LOAN, grants=financing.grants + flows)
        return replace(self, brief=replace(self.brief, financing=as_grants))

    def _nearest(self, objective: Objective, plan: Outcome) -> Outcome:
        """The search starts from the plan, so cutting it short understates the plan's lead."""
        brief, seconds = self.brief, self.brief.case.plan.time_limit / 4
        best = schedule(brief.problem, objective, brief.rules, _GAP, seconds, [plan], cores=1)
        if best.interrupted:
            raise KeyboardInterrupt
        return best.outcome
