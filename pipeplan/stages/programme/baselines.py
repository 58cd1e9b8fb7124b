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
from optim.formulation import NoPlanError
from optim.objective import Objective, least_spend
from optim.problem import Outcome, Problem
from optim.rules.rule import allowed_by
from optim.schedule import schedule
from pipeplan.stages.programme.brief import Brief

_GAP = 0.03
_CORES = 3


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
        """Each made to meet the rules, time allowing. Rankings may borrow as much as the plan."""
        brief, problem = self.brief, self.brief.problem
        results = {"do_nothing": self._meeting(self.followed["do_nothing"], least_spend(problem))}
        lent = self._with_loans_of(plan) if plan.borrowed.any() else self
        for name, ranking in lent._rankings.items():
            funds = float(lent.brief.funds.sum())
            preference = baselines.preference(lent._net, ranking, brief.objective, funds)
            outcome = lent._meeting(lent.followed[name], preference)
            if audit(outcome, brief.rules):
                outcome = with_least_loans(problem, brief.rules, outcome.plan)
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

    def _meeting(self, first_try: Outcome, objective: Objective) -> Outcome:
        brief, seconds = self.brief, self.brief.case.plan.time_limit / 4
        if not audit(first_try, brief.rules):
            return first_try
        try:
            best = schedule(brief.problem, objective, brief.rules, _GAP, seconds, cores=_CORES)
        except NoPlanError:
            return first_try
        if best.interrupted:
            raise KeyboardInterrupt
        return best.outcome
