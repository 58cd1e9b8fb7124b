"""The works that compete for a programme's money, and what they would gain under other inputs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.capacities import main_budget, net_prices
from optim.greedy.quick_plans import QuickProblem
from optim.model.actions import RENEW
from optim.model.problem import DEFERRED
from optim.model.rules.rule import Ceiling, allowed_by, ceilings_of, shortest_job
from pipeplan.pipeline import Study

_FIELD = 3.0  # the pipes left out that take part cost this many times the programme's money
_LOWER, _HIGHER = 0.6, 1.6  # factors on the cost of failures, at which the trees are solved again


@dataclass(frozen=True)
class CandidatePipes:
    """The planned pipes and the best of the others, each with one action. Arrays follow `pipes`."""

    study: Study
    pipes: Ints
    action: Ints
    allowed: Bools

    @classmethod
    def of(cls, study: Study, upside: Floats) -> Self:
        """`upside` is by pipe in service: a high but plausible factor on its failures."""
        instance, solution = study.programme.instance, study.programme.solution
        problem, rules = instance.problem, instance.rules
        allowed = np.stack([allowed_by(rules, problem, n) for n in range(len(problem.prices))])
        gains = instance.objective.pipe_gains(problem)
        if study.case.plan.aim.is_long_run_cost:  # what is saved, as few gain anything net
            gains = problem.failures_avoided * study.costs.failure[:, None]
            gains = gains + study.costs.running[:, None] * np.arange(problem.years, 0, -1)
        merit = np.where(allowed, gains / np.maximum(problem.prices, 1e-9), -np.inf).max(axis=2)
        action = np.where(solution.plan == DEFERRED, merit.argmax(axis=0), solution.action)
        others = np.flatnonzero((solution.plan == DEFERRED) & (merit.max(axis=0) > 0))
        others = others[np.argsort(-(merit.max(axis=0) * upside)[others], kind="stable")]
        cost = problem.prices[action[others], others, 0]
        money = max(instance.funds.sum(), solution.spend.sum())
        pipes = np.union1d(solution.planned, others[cost.cumsum() - cost < _FIELD * money])
        return cls(study, pipes, action[pipes], allowed[action[pipes], pipes])

    @cached_property
    def plan(self) -> Ints:
        return self.study.programme.solution.plan[self.pipes]

    @cached_property
    def required(self) -> Bools:
        instance = self.study.programme.instance
        required = np.any([rule.required(instance.problem) for rule in instance.rules], axis=0)
        return np.asarray(required[self.pipes])

    @cached_property
    def ceilings(self) -> list[Ceiling]:
        """The main budget, with the plan's loans, and the rules' ceilings, on the whole problem."""
        instance = self.study.programme.instance
        budget = main_budget(instance.problem, instance.financing, self._funds)
        return [budget, *ceilings_of(instance.rules, instance.problem)]

    @cached_property
    def problem(self) -> QuickProblem:
        """Its worksites are the jobs."""
        programme, works = self.study.programme, (self.action[None], self.pipes)
        instance, problem = programme.instance, programme.instance.problem
        least = np.max([rule.least_length(problem) for rule in instance.rules], axis=0)
        if not least.any():
            least = programme.solution.length_renewed * self._has_works_at_a_loss
        own_budgets = sum(one.budget.sum() for one in problem.actions if one.budget is not None)
        return QuickProblem(
            worksite=self._job,
            length=problem.length[self.pipes],
            price=net_prices(problem, instance.financing)[works],
            setup=problem.setups[self._openings][None],
            ceilings=[
                one._replace(amounts=one.amounts[works], setup_amounts=self._by_job(one))
                for one in self.ceilings
            ],
            funds=self._funds.sum() + own_budgets,
            least_metres=least,
            scarcity=programme.budget_value,
            shortest_job=shortest_job(instance.rules),
        )

    def _by_job(self, ceiling: Ceiling) -> Floats | None:
        setups = ceiling.setup_amounts
        return None if setups is None else setups[self._openings][None]

    @property
    def _funds(self) -> Floats:
        programme = self.study.programme
        years, financing = self.study.case.years, programme.instance.financing
        annuities = programme.ledger.annuities[:years] - financing.earlier_annuities(years)
        return programme.instance.funds + programme.solution.borrowed - annuities

    @cached_property
    def setup_gain(self) -> Floats:
        """By (job, year)."""
        instance = self.study.programme.instance
        return instance.objective.opening_gains(instance.problem)[self._openings]

    @cached_property
    def gain(self) -> Floats:
        """By (pipe, year)."""
        instance = self.study.programme.instance
        return instance.objective.pipe_gains(instance.problem)[self.action, self.pipes]

    def gain_at(self, failures: Floats, failure_cost: Floats, price: Floats) -> Floats:
        """By (version, pipe, year), for factors by (version, pipe), by version and by version.

        Savings of money are in units of the version's `price`. They then depend only on
        x = failures × failure_cost ÷ price, and are interpolated between the trees at three x.
        """
        instance, aim = self.study.programme.instance, self.study.case.plan.aim
        if not aim.is_long_run_cost:
            harm = aim.harm_per_failure(instance.pipe_figures)[self.pipes, None]
            avoided = harm * instance.problem.failures_avoided[self.action, self.pipes]
            return np.asarray(self.gain + (failures[..., None] - 1) * avoided)
        step = (failures * (failure_cost / price)[:, None] - 1)[..., None]
        below, above = self._slopes
        return np.asarray(self.gain + step * np.where(step < 0, below, above))

    @cached_property
    def _slopes(self) -> tuple[Floats, Floats]:
        """Of the gain against x, on either side of 1. Other actions save in proportion to x."""
        problem, trees = self.study.programme.instance.problem, self.study.trees
        own = self.gain + problem.prices[self.action, self.pipes] * problem.cash_discount
        slopes, factors = np.array([own, own]), np.array([_LOWER, _HIGHER])
        if count := np.count_nonzero(self._renews):
            twice = np.tile(self.pipes[self._renews], 2)
            tree = trees.tree.take(twice)
            costs = replace(tree.costs, failure=tree.costs.failure * factors.repeat(count))
            varied = self.study.programme.priced_budget.expectations_of(
                replace(tree, costs=costs), trees.expectations.failures[twice]
            )
            saved = (varied.deferred_cost[:, None] - varied.committed_cost).reshape(2, count, -1)
            slopes[:, self._renews] = (saved - own[self._renews]) / (factors - 1)[:, None, None]
        return slopes[0], slopes[1]

    @property
    def _renews(self) -> Bools:
        return np.asarray(self.action == RENEW)

    @cached_property
    def _job(self) -> Ints:
        """A planned pipe keeps its job. Any other joins one at its worksite, or makes a new one."""
        solution = self.study.programme.solution
        site = solution.problem.worksite[self.pipes] * len(solution.problem.prices) + self.action
        own, planned = solution.job[self.pipes], self.plan != DEFERRED
        at_site = solution.jobs + np.arange(site.max() + 1)
        at_site[site[planned]] = own[planned]
        return np.unique(np.where(planned, own, at_site[site]), return_inverse=True)[1]

    @cached_property
    def _leaders(self) -> Ints:
        return np.unique(self._job, return_index=True)[1]

    @property
    def _openings(self) -> tuple[Ints, Ints]:
        worksite = self.study.programme.instance.problem.worksite
        return self.action[self._leaders], worksite[self.pipes[self._leaders]]

    @property
    def _has_works_at_a_loss(self) -> bool:
        """Then some rule asks for them, and will ask for as much in every version."""
        planned = np.flatnonzero(self.plan != DEFERRED)
        job, year = self._job[planned], self.plan[planned]
        setups = self.setup_gain[job, year] / np.bincount(job)[job]
        net = np.bincount(job, self.gain[planned, year] + setups)
        return bool(np.any((net < 0) & (np.bincount(job, self.required[planned]) == 0)))
