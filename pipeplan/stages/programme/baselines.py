"""The usual rules of thumb, held to the same money and rules as the plan."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim.arrays import Floats
from optim.programme import baselines
from optim.programme.audit import audit
from optim.programme.baselines import Ranking
from optim.programme.financing import NO_LOAN, Financing, ledger
from optim.programme.following import follow, priority_as_jobs, ways_ahead
from optim.programme.objective import Objective, least_spend
from optim.programme.problem import Outcome, Problem
from optim.programme.rules.rule import shortest_job
from optim.solver.borrowing import with_least_loans
from optim.solver.schedule import schedule
from pipeplan.stages.programme.instance import Instance

_GAP = 0.02
_ROUNDING = 1e-12  # so that a rule can afford the very works of the plan


@dataclass(frozen=True)
class Baselines:
    instance: Instance
    age: Floats
    past_failures: Floats

    @cached_property
    def plain(self) -> dict[str, Outcome]:
        """Pipe by pipe down each ranking with each year's money: quick, for the solver's starts."""
        problem = self.instance.problem
        plans = {name: self._pipe_by_pipe(name) for name in self._rankings}
        return {"do_nothing": Outcome(problem, problem.empty_plan()), **plans}

    @cached_property
    def followed(self) -> dict[str, Outcome]:
        """Each ranking at its best. That may break rules that ask more."""
        return self.plain | {name: self._best(name, self.plain[name]) for name in self._rankings}

    def follow(self, name: str) -> Outcome:
        """One ranking at its best."""
        return self._best(name, self._pipe_by_pipe(name))

    def compliant(self, plan: Outcome) -> dict[str, Outcome]:
        """Each made to meet the rules. Rankings may draw on the plan's loans."""
        instance, problem = self.instance, self.instance.problem
        results = dict(self.followed)
        if audit(results["do_nothing"], instance.rules):
            results["do_nothing"] = self._nearest(least_spend(problem), plan)
        lent = self._with_loans_of(plan) if plan.borrowed.any() else self
        # Where cost is the aim, a ranking borrows only as far as the rules force it to.
        reluctance = np.full(
            problem.years, -1 if instance.settings.plan.objective == "cost" else -1e-3
        )
        for name, ranking in lent._rankings.items():
            outcome = lent.followed[name]
            if lent is not self:
                outcome = with_least_loans(outcome, instance.rules)
            if audit(outcome, instance.rules):
                funds = float(instance.funds.sum())
                preference = baselines.preference(self._net, ranking, instance.objective, funds)
                outcome = self._nearest(replace(preference, borrowed=reluctance), plan)
            results[name] = outcome
        return results

    def at_equal_spend(self, plan: Outcome, *, search: bool = True) -> dict[str, Outcome]:
        """Each ranking with the money that the plan spends, in the years that it spends it.

        What a ranking leaves rolls on to its next year. It is financed as the plan is, so only the
        rules on works bind it. Without `search`, one that cannot simply be followed is left out.
        """
        matched = self.with_money(plan.spend)
        found = matched.compliant(replace(plan, loans=None)) if search else matched.followed
        loans_per_unit = plan.borrowed / (plan.spend.sum() or 1)
        return {
            name: replace(rival, loans=loans_per_unit * rival.spend.sum())
            for name, rival in found.items()
            if not audit(rival, matched.instance.rules)
        }

    def contained_in(self, plan: Outcome) -> set[str]:
        """The rankings whose every pick, with the plan's spend, is in the plan for that year.

        One that picks nothing is contained only in a plan that does nothing.
        """
        return {
            name
            for name, picks in self.with_money(plan.spend).followed.items()
            if (picks.planned.size or not plan.planned.size)
            and (picks.plan == plan.plan)[picks.planned].all()
        }

    def with_money(self, by_year: Floats) -> "Baselines":
        """With these sums for works, which roll on, and no other rule on money."""
        instance, settings = self.instance, self.instance.settings
        unbound = replace(
            settings,
            budget=settings.budget.model_copy(update={"max_change": None}),
            finance=settings.finance.model_copy(update={"water_price": None}),
        )
        money = Financing(by_year * (1 + _ROUNDING), instance.financing.repair, carry_over=True)
        return replace(self, instance=replace(instance, settings=unbound, financing=money))

    @cached_property
    def _funds(self) -> Floats:
        return self.instance.funds

    @cached_property
    def _net(self) -> Problem:
        """The problem at the prices that the utility itself pays."""
        problem, granted = self.instance.problem, self.instance.financing.grant_share
        return replace(problem, price=problem.price * (1 - granted)) if np.any(granted) else problem

    @cached_property
    def _rankings(self) -> dict[str, Ranking]:
        funds, objective = self._funds, self.instance.objective
        most = np.cumsum(funds) if self.instance.financing.carry_over else funds
        priorities = self.instance.settings.priorities
        orders = priorities.orders if priorities else {}
        criteria = {"oldest_first": self.age, "most_past_failures": self.past_failures, **orders}
        net, rules = self._net, self.instance.rules
        lists = {
            name: baselines.highest_first(net, priority_as_jobs(net, criterion, rules))
            for name, criterion in criteria.items()
        }
        by_benefit = baselines.best_benefit_per_cost(net, objective, most, shortest_job(rules))
        return {**lists, "best_benefit_per_cost": by_benefit}

    def _pipe_by_pipe(self, name: str) -> Outcome:
        instance, ranking = self.instance, self._rankings[name]
        way = follow(self._net, ranking, self._funds, instance.rules, instance.financing.carry_over)
        return replace(way, problem=instance.problem)

    def _best(self, name: str, plain: Outcome) -> Outcome:
        """Of the ways down one ranking, the best for the plan's aim that meets the rules."""
        instance, rules = self.instance, self.instance.rules
        found = ways_ahead(
            self._net, self._rankings[name], self._funds, rules, instance.financing.carry_over
        )
        if not found:
            return plain
        ways = [plain, *(replace(way, problem=instance.problem) for way in found)]
        ways.sort(key=instance.objective.benefit, reverse=True)
        return next((way for way in ways if not audit(way, rules)), ways[0])

    def _with_loans_of(self, plan: Outcome) -> "Baselines":
        financing = self.instance.financing
        flows = plan.borrowed - ledger(financing, plan).annuities[: plan.problem.years]
        as_grants = replace(financing, loan=NO_LOAN, grants=financing.grants + flows)
        return replace(self, instance=replace(self.instance, financing=as_grants))

    def _nearest(self, objective: Objective, plan: Outcome) -> Outcome:
        """The search starts from the plan, so cutting it short understates the plan's lead."""
        instance, seconds = self.instance, self.instance.settings.plan.time_limit / 4
        best = schedule(
            instance.problem,
            objective,
            instance.rules,
            gap=_GAP,
            time_limit=seconds,
            starts=[plan],
            most_cores=1,
        )
        if best.interrupted:
            raise KeyboardInterrupt
        return best.outcome
