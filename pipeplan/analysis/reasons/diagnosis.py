"""Where each pipe stands in a solved programme: against its job, the budget and the rules."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.model.layout import pieces
from optim.model.problem import DEFERRED, Problem
from optim.model.rules.rule import allowed_by, shortest_job
from pipeplan.case.selection import in_words
from pipeplan.language import either, listed, tr_in
from pipeplan.stages.programme import Programme


@dataclass(frozen=True)
class Diagnosis:
    """The solved problem, by pipe or by (pipe, year), for one action a pipe: its own, or its best.

    A planned pipe's lot is its job. That of a pipe left out is the run of others beside it, on its
    worksite, that are worth the same action.
    """

    programme: Programme

    def at(self, table: np.ndarray, year: Ints) -> np.ndarray:
        return table[np.arange(len(table)), year]

    @property
    def problem(self) -> Problem:
        return self.programme.instance.problem

    @property
    def plan(self) -> Ints:
        return self.programme.solution.plan

    @cached_property
    def action(self) -> Ints:
        gains = self.programme.instance.objective.pipe_gains(self.problem)
        best = np.where(self._allowed, gains, 0).max(axis=2).clip(0).argmax(axis=0)
        return np.where(self.plan == DEFERRED, best, self.programme.solution.action)

    @cached_property
    def gain(self) -> Floats:
        return self._own(self.programme.instance.objective.pipe_gains(self.problem))

    @cached_property
    def price(self) -> Floats:
        return self._own(self.problem.prices)

    @cached_property
    def allowed(self) -> Bools:
        return self._own(self._allowed)

    @cached_property
    def useful(self) -> Bools:
        return self.allowed & (self.gain > 0)

    @cached_property
    def funds(self) -> Floats:
        """What each year could spend on the pipe's action, were nothing else done."""
        funds = self.programme.instance.funds
        funds = funds.cumsum() if self.programme.instance.financing.carry_over else funds
        own = (funds if one.budget is None else one.budget for one in self.problem.actions)
        return np.array([funds, *own])[self.action]

    @cached_property
    def headroom(self) -> Floats:
        """What more each year could spend on it. Money carried over may be needed later."""
        left, solution = self.programme.headroom, self.programme.solution
        if self.programme.instance.financing.carry_over:
            left = np.minimum.accumulate(left[::-1])[::-1]
        own = (
            left if one.budget is None else one.budget - solution.spend_on(number)
            for number, one in enumerate(self.problem.actions, start=1)
        )
        return np.array([left, *own])[self.action]

    @cached_property
    def affordable(self) -> Bools:
        budget, actions = self.programme.instance.budget_rule, range(len(self.problem.prices))
        return self._own(np.array([budget.allowed(self.problem, action) for action in actions]))

    @cached_property
    def discounted(self) -> Bools:
        real = self.price / self.programme.price_index
        return real < real.max(axis=1, keepdims=True) * (1 - 1e-9)

    @cached_property
    def opened(self) -> Ints:
        """A planned pipe's year. For another, that of its worksite, if this opens only once."""
        if self.problem.layout.reopens:
            return self.plan
        years = np.full(self.problem.worksites, DEFERRED)
        np.maximum.at(years, self.problem.worksite, self.plan)
        return years[self.problem.worksite]

    @cached_property
    def lot_gain(self) -> Floats:
        return self._by_lot(np.where(self.allowed, self.gain, -np.inf)) + self._opening_gain

    @cached_property
    def lot_cost(self) -> Floats:
        return self._by_lot(self.price) + self._setup

    @cached_property
    def least_outlay(self) -> Floats:
        """For a pipe left out, the cheapest works that would take it in and gain: alone, or with
        its lot. Infinite in a year with none.
        """
        alone = np.where(self.gain + self._opening_gain > 0, self.price + self._setup, np.inf)
        outlay = np.minimum(alone, np.where(self.lot_gain > 0, self.lot_cost, np.inf))
        is_open = (self.opened == DEFERRED)[:, None] | (self.opened[:, None] == self._years)
        return np.where(self.useful & is_open, outlay, np.inf)

    @cached_property
    def too_short(self) -> Bools:
        """Whether a pipe left out would make a shorter job than is allowed, even with its lot."""
        metres = np.bincount(self._lot, self.problem.length)[self._lot]
        return (metres < shortest_job(self.programme.instance.rules)) & (self._beside == DEFERRED)

    @cached_property
    def pays(self) -> Bools:
        """Whether a planned pipe, and its job too, bring a benefit in their year."""
        return (self.at(self.gain, self.plan) > 0) & self.job_pays

    @cached_property
    def job_pays(self) -> Bools:
        return self.at(self.lot_gain, self.plan) > 0

    @cached_property
    def site_year(self) -> Ints:
        return self.lot_gain.argmax(axis=1)

    @cached_property
    def own_year(self) -> Ints:
        """The best year were there no budget and no rule, with a share of the set-up."""
        share = self.problem.length / np.bincount(self._lot, self.problem.length)[self._lot]
        return (self.gain + share[:, None] * self._opening_gain).argmax(axis=1)

    @cached_property
    def requiring(self) -> np.ndarray:
        return self._names(r.required(self.problem) for r in self.programme.instance.works_rules)

    @cached_property
    def barring(self) -> np.ndarray:
        rules = self.programme.instance.works_rules
        return self._names(~rule.allowed(self.problem).all(axis=1) for rule in rules)

    @cached_property
    def joins(self) -> Bools:
        """Whether a planned pipe that brings no benefit lies between others of its job that do."""
        paying = np.flatnonzero((self.plan != DEFERRED) & self.pays)
        piece = pieces(self.problem.layout.nodes[paying], self._lot[paying])
        firsts = paying[np.unique(piece, return_index=True)[1]]
        return np.bincount(self._lot[firsts], minlength=self._lot.max() + 1)[self._lot] > 1

    @cached_property
    def lengthens(self) -> Bools:
        """Whether its job would be too short with only the pipes that bring a benefit."""
        metres = np.bincount(self._lot, self.problem.length * self.pays)[self._lot]
        return self.job_pays & (metres < shortest_job(self.programme.instance.rules))

    @cached_property
    def pushing(self) -> str:
        """The rules that the plan would break without the works that bring no benefit."""
        plan = np.where(self.pays | (self.requiring != ""), self.plan, DEFERRED)
        lean = replace(self.programme.solution, plan=plan)
        others = (r for r in self.programme.instance.rules_besides_budget if not r.shortest_job())
        return listed([in_words(rule.name) for rule in others if rule.violations(lean)])

    @cached_property
    def limits(self) -> str:
        """The rules on the programme as a whole, besides the budget."""
        rules = self.programme.instance.rules_besides_budget
        return either([in_words(r.name) for r in rules if not r.only_sets_dates(self.problem)])

    @property
    def _years(self) -> Ints:
        return np.arange(self.problem.years)

    @cached_property
    def _allowed(self) -> Bools:
        rules, actions = self.programme.instance.works_rules, range(len(self.problem.prices))
        return np.array([allowed_by(rules, self.problem, action) for action in actions])

    @cached_property
    def _lot(self) -> Ints:
        solution, left_out = self.programme.solution, self.plan == DEFERRED
        lot = np.where(left_out, solution.jobs + np.arange(self.problem.pipes), solution.job)
        worth = np.flatnonzero(left_out & self.useful.any(axis=1))
        group = self.problem.worksite[worth] * len(self.problem.prices) + self.action[worth]
        lot[worth] = lot.max() + 1 + pieces(self.problem.layout.nodes[worth], group)
        return np.unique(lot, return_inverse=True)[1]

    @cached_property
    def _beside(self) -> Ints:
        """For a pipe left out, the year of a job with its action that it touches, if any."""
        nodes, planned = self.problem.layout.nodes, self.programme.solution.planned
        years = np.full((len(self.problem.prices), nodes.max() + 1), DEFERRED)
        years[self.action[planned, None], nodes[planned]] = self.plan[planned, None]
        touched = years[self.action[:, None], nodes].max(axis=1)
        return np.where(self.plan == DEFERRED, touched, DEFERRED)

    @cached_property
    def _opening_gain(self) -> Floats:
        return self._of_job(self.programme.instance.objective.opening_gains(self.problem))

    @cached_property
    def _setup(self) -> Floats:
        return self._of_job(self.problem.setups)

    def _of_job(self, by_worksite: Floats) -> Floats:
        """Nothing in a year when it could join a job that is planned."""
        own = by_worksite[self.action, self.problem.worksite]
        return np.asarray(own * (self._beside[:, None] != self._years))

    def _own(self, by_action: np.ndarray) -> np.ndarray:
        return by_action[self.action, np.arange(self.problem.pipes)]

    def _by_lot(self, amounts: Floats) -> Floats:
        counted = self.useful | (self.plan != DEFERRED)[:, None]
        totals = np.zeros((self._lot.max() + 1, amounts.shape[1]))
        np.add.at(totals, self._lot, np.where(counted, amounts, 0))
        return totals[self._lot]

    def _names(self, touched: Iterable[Bools | np.bool_]) -> np.ndarray:
        names = np.full(len(self.plan), "", dtype=object)
        together = tr_in("one rule with another", "with")
        for rule, pipes in zip(self.programme.instance.works_rules, touched, strict=True):
            names[pipes & (names != "")] += f" {together} "
            names[pipes] += in_words(rule.name)
        return names
