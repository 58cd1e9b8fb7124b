"""The usual rules of thumb, held to the same money and rules as the plan."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim.arrays import Floats
from optim.greedy import rankings as baselines
from optim.greedy.capacities import GreedyProblem, main_budget, net_prices
from optim.greedy.following import follow, priority_as_jobs, ways_ahead
from optim.greedy.rankings import Ranking
from optim.model.audit import audit
from optim.model.financing import ledger
from optim.model.objective import Objective, least_spend
from optim.model.problem import Problem
from optim.model.rules.rule import Rule, ceilings_of, fixed_works, shortest_job
from optim.model.rules.spend_ceiling import SpendCeiling
from optim.model.solution import Solution
from optim.solver.borrowing import with_least_loans
from optim.solver.schedule import schedule
from pipeplan.stages.programme.instance import Instance

_GAP = 0.02
_NOTICEABLY_MORE = 1.05
_ROUNDING = 1e-12  # so that a rule can afford the very works of the plan


@dataclass(frozen=True)
class Comparison:
    """Baselines by name. Each has passed the plan's own audit.

    whole_budget: free to spend all of it. One that does better with the plan's spend keeps to that.
    spending_all: what those would have done had they spent all that they could.
    at_equal_spend: having never spent more than the plan, up to any year.
    copies: those that, at equal spend, gave up picks of their own to end on the plan itself.
    """

    whole_budget: dict[str, Solution]
    spending_all: dict[str, Solution]
    at_equal_spend: dict[str, Solution]
    copies: frozenset[str]


@dataclass(frozen=True)
class Baselines:
    """`loans` are the plan's, by year, which a ranking may draw on. `spend_limit` is by year too,
    and what a ranking leaves of it passes to later years, as far as their budgets allow.
    """

    instance: Instance
    age: Floats
    past_failures: Floats
    loans: Floats | None = None
    spend_limit: Floats | None = None

    @cached_property
    def plain(self) -> dict[str, Solution]:
        """Pipe by pipe down each ranking with each year's money: quick, for the solver's starts."""
        problem = self.instance.problem
        plans = {name: self._pipe_by_pipe(name) for name in self._rankings}
        least = fixed_works(self.instance.rules, problem)
        if least.planned.size and self.instance.financing.loan.ceiling:
            least = with_least_loans(least, self.instance.rules)
        return {"do_nothing": least, **plans}

    @cached_property
    def followed(self) -> dict[str, Solution]:
        """Each ranking at its best. That may break rules that ask more."""
        return self.plain | {name: self._best(name, self.plain[name]) for name in self._rankings}

    def follow(self, name: str) -> Solution:
        """One ranking at its best."""
        return self._best(name, self._pipe_by_pipe(name))

    def with_money(self, by_year: Floats) -> "Baselines":
        return replace(self, spend_limit=by_year * (1 + _ROUNDING))

    def against(self, plan: Solution, *, search: bool = True) -> Comparison:
        """Without `search`, a ranking that cannot simply be followed is left out."""
        matched, benefit = self.with_money(plan.spend), self.instance.objective.benefit
        whole, equal = self.compliant(plan, search), matched.compliant(plan, search)
        better = {
            name: one
            for name, one in equal.items()
            if name not in whole or benefit(one) > benefit(whole[name])
        }
        copies = {name for name in equal if matched._copies(name, equal[name], plan)}
        wasteful = {
            name: whole[name]
            for name in better.keys() & whole.keys()
            if whole[name].spend.sum() > _NOTICEABLY_MORE * equal[name].spend.sum()
        }
        return Comparison(whole | better, wasteful, equal, frozenset(copies))

    def compliant(self, plan: Solution, search: bool) -> dict[str, Solution]:
        """Each made to meet the rules, where following it does not."""
        results = {}
        for name, solution in self.followed.items():
            if not audit(solution, self._rules):
                results[name] = solution
            elif search:
                results[name] = self._nearest(self._preference(name), plan)
        return results

    def _copies(self, name: str, found: Solution, plan: Solution) -> bool:
        """Whether a ranking ended on the plan, though the plan does not hold all of its picks."""
        if name not in self._rankings or not np.array_equal(found.plan, plan.plan):
            return False
        picks = self.followed[name]
        picks_nothing = plan.planned.size and not picks.planned.size
        return bool(picks_nothing or (picks.plan != plan.plan)[picks.planned].any())

    def _preference(self, name: str) -> Objective:
        instance, problem = self.instance, self.instance.problem
        if name not in self._rankings:
            return least_spend(problem)
        limit = np.inf if self.spend_limit is None else self.spend_limit.sum()
        funds = float(min(self._funds.sum(), limit))
        wish = baselines.preference(self._net, self._rankings[name], instance.objective, funds)
        # Where cost is the aim, a ranking borrows only as far as the rules force it to.
        reluctance = -1 if instance.settings.plan.aim.is_long_run_cost else -1e-3
        return replace(wish, borrowed=np.full(problem.years, reluctance))

    @cached_property
    def _rules(self) -> list[Rule]:
        limit = [] if self.spend_limit is None else [SpendCeiling(self.spend_limit.cumsum())]
        return [*self.instance.rules, *limit]

    @cached_property
    def _funds(self) -> Floats:
        """By year, the utility's own money for works, with the plan's loans."""
        problem, financing = self.instance.problem, self.instance.financing
        idle = Solution(problem, problem.empty_plan(), self.loans)
        return ledger(replace(financing, carry_over=False), idle).left

    @cached_property
    def _means(self) -> GreedyProblem:
        problem, financing = self.instance.problem, self.instance.financing
        budget, price = main_budget(problem, financing, self._funds), net_prices(problem, financing)
        ceilings = [budget, *ceilings_of(self._rules, problem)]
        return GreedyProblem(problem.worksite, problem.length, price, problem.setups, ceilings)

    @cached_property
    def _net(self) -> Problem:
        """The problem at the prices that the utility itself pays."""
        problem, granted = self.instance.problem, self.instance.financing.grant_share
        return replace(problem, price=problem.price * (1 - granted)) if np.any(granted) else problem

    @cached_property
    def _rankings(self) -> dict[str, Ranking]:
        means, objective = self._means, self.instance.objective
        priorities = self.instance.settings.priorities
        orders = priorities.orders if priorities else {}
        criteria = {"oldest_first": self.age, "most_past_failures": self.past_failures, **orders}
        net, rules = self._net, self.instance.rules
        lists = {
            name: baselines.highest_first(net, priority_as_jobs(net, criterion, rules))
            for name, criterion in criteria.items()
        }
        by_benefit = baselines.best_benefit_per_cost(net, objective, means, shortest_job(rules))
        return {**lists, "best_benefit_per_cost": by_benefit}

    def _pipe_by_pipe(self, name: str) -> Solution:
        return self._financed(follow(self._net, self._rankings[name], self._means, self._rules))

    def _best(self, name: str, plain: Solution) -> Solution:
        """Of the ways down one ranking, the best for the plan's aim that meets the rules."""
        found = ways_ahead(self._net, self._rankings[name], self._means, self._rules)
        if not found:
            return plain
        ways = [plain, *map(self._financed, found)]
        ways.sort(key=self.instance.objective.benefit, reverse=True)
        return next((way for way in ways if not audit(way, self._rules)), ways[0])

    def _financed(self, works: Solution) -> Solution:
        works = replace(works, problem=self.instance.problem)
        may_borrow = self.loans is not None and self.loans.any()
        return with_least_loans(works, self.instance.rules) if may_borrow else works

    def _nearest(self, objective: Objective, plan: Solution) -> Solution:
        """The search starts from the plan, so cutting it short understates the plan's lead."""
        instance, seconds = self.instance, self.instance.settings.plan.time_limit / 4
        best = schedule(
            instance.problem,
            objective,
            self._rules,
            gap=_GAP,
            time_limit=seconds,
            starts=[plan],
            most_cores=1,
        )
        if best.interrupted:
            raise KeyboardInterrupt
        return best.solution
