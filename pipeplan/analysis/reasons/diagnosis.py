"""Where each pipe stands in a solved programme: against its worksite, the budget and the rules."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.programme.problem import DEFERRED
from optim.programme.rules.dates import NoDigging, RenewWithin
from optim.programme.rules.rule import allowed_by
from pipeplan.stages.programme import Programme


@dataclass(frozen=True)
class Diagnosis:
    """The solved problem, by pipe or by (pipe, year).

    A pipe's lot is what the plan renews on its worksite; on one left shut, all that is worth it.
    """

    programme: Programme

    def at(self, table: np.ndarray, year: Ints) -> np.ndarray:
        return table[np.arange(len(table)), year]

    @property
    def plan(self) -> Ints:
        return self.programme.outcome.plan

    @property
    def site(self) -> Ints:
        return self.programme.instance.problem.worksite

    @property
    def gain(self) -> Floats:
        return self.programme.instance.objective.pipes

    @property
    def price(self) -> Floats:
        return self.programme.instance.problem.price

    @property
    def headroom(self) -> Floats:
        """What more each year could spend. Money carried over may be needed later."""
        left = self.programme.headroom
        carries = self.programme.instance.financing.carry_over
        return np.minimum.accumulate(left[::-1])[::-1] if carries else left

    @cached_property
    def allowed(self) -> Bools:
        return allowed_by(self.programme.instance.works_rules, self.programme.instance.problem)

    @cached_property
    def affordable(self) -> Bools:
        return self.programme.instance.rules[0].allowed(self.programme.instance.problem)

    @cached_property
    def discounted(self) -> Bools:
        real = self.price / self.programme.price_index
        return real < real.max(axis=1, keepdims=True) * (1 - 1e-9)

    @cached_property
    def opened(self) -> Ints:
        """The year of each pipe's worksite."""
        years = np.full(self.site.max() + 1, DEFERRED)
        np.maximum.at(years, self.site, self.plan)
        return years[self.site]

    @cached_property
    def lot(self) -> Bools:
        shut = (self.opened == DEFERRED)[:, None]
        return np.where(shut, self.allowed & (self.gain > 0), (self.plan != DEFERRED)[:, None])

    @cached_property
    def lot_gain(self) -> Floats:
        opening = self.programme.instance.objective.worksites[self.site]
        return self._by_site(np.where(self.allowed, self.gain, -np.inf)) + opening

    @cached_property
    def lot_fits(self) -> Bools:
        setup = self.programme.instance.problem.setup[self.site]
        return self._by_site(self.price) + setup <= self.headroom

    @cached_property
    def pays(self) -> Bools:
        """Whether a renewed pipe, and its lot too, bring a benefit in their year."""
        return (self.at(self.gain, self.plan) > 0) & (self.at(self.lot_gain, self.plan) > 0)

    @cached_property
    def site_year(self) -> Ints:
        return self.lot_gain.argmax(axis=1)

    @cached_property
    def own_year(self) -> Ints:
        """The best year were there no budget and no rule, with a share of the set-up."""
        instance = self.programme.instance
        length = instance.problem.length
        renewed = np.bincount(self.site, length * (self.plan != DEFERRED))[self.site]
        share = length / np.maximum(renewed, length)
        return (self.gain + share[:, None] * instance.objective.worksites[self.site]).argmax(axis=1)

    @cached_property
    def requiring(self) -> np.ndarray:
        instance = self.programme.instance
        return self._names(rule.required(instance.problem) for rule in instance.works_rules)

    @cached_property
    def barring(self) -> np.ndarray:
        instance = self.programme.instance
        return self._names(
            ~rule.allowed(instance.problem).all(axis=1) for rule in instance.works_rules
        )

    @cached_property
    def pushing(self) -> str:
        """The rules that the plan would break without the renewals that bring no benefit."""
        plan = np.where(self.pays | (self.requiring != ""), self.plan, DEFERRED)
        lean = replace(self.programme.outcome, plan=plan)
        return " and ".join(r.name for r in self.programme.instance.rules if r.violations(lean))

    @cached_property
    def limits(self) -> str:
        """The rules on the programme as a whole, besides the budget."""
        instance = self.programme.instance
        dates = RenewWithin | NoDigging
        return " or ".join(rule.name for rule in instance.rules[1:] if not isinstance(rule, dates))

    def _by_site(self, amounts: Floats) -> Floats:
        totals = np.zeros((self.site.max() + 1, amounts.shape[1]))
        np.add.at(totals, self.site, np.where(self.lot, amounts, 0))
        return totals[self.site]

    def _names(self, touched: Iterable[Bools | np.bool_]) -> np.ndarray:
        names = np.full(len(self.plan), "", dtype=object)
        for rule, pipes in zip(self.programme.instance.works_rules, touched, strict=True):
            names[pipes & (names != "")] += " with "
            names[pipes] += rule.name
        return names
