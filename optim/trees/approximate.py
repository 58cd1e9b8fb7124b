"""A sample's trees in the quick form that sets the price of money.

An action's life is cut into a few stages, each of which ends at random. That keeps its mean life,
with three states where the exact tree has one for each year.
"""

from functools import cached_property

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.trees.induction import for_ever
from optim.trees.process import advance, expectation
from optim.trees.sample import STAGES, TreeSample


class ApproximateTrees:
    """States are by (slot, count, clock, pipe). Slot 0 is untreated, and the others are stages.

    Option 0 is renewal, open to every slot. Option k is the kth action, open to slot 0.
    cash: by (option, pipe). `budget_index` and `entry`, the slot that it leads to, are by option.
    """

    def __init__(self, sample: TreeSample) -> None:
        self.sample, self.costs = sample, sample.tree.costs
        actions = self.costs.actions
        self._stages = np.array([1, *(min(one.lasts, STAGES) for one in actions)])
        self._lasts = np.array([1, *(one.lasts for one in actions)])
        self.entry = np.cumsum(self._stages) - self._stages
        self.budget_index = np.array([0, *(one.budget_index for one in actions)])
        cash = np.array([sample.cash, *(one.cash for one in actions)])
        self._suits, self.cash = np.isfinite(cash), np.nan_to_num(cash, posinf=0)
        self._option = np.arange(len(cash)).repeat(self._stages)
        self._stage = np.arange(len(self._option)) - self.entry[self._option]

    @property
    def slots(self) -> int:
        return len(self._option)

    def slot_of(self, option: Ints, years_left: Ints) -> Ints:
        """For pipes with so many years left of the action `option`."""
        stage = (self._lasts[option] - years_left) * self._stages[option] // self._lasts[option]
        return np.where((option > 0) & (years_left > 0), self.entry[option] + stage, 0)

    def allowed(self, max_affordable_cost: Floats) -> Bools:
        """By (year, option, pipe). `max_affordable_cost` is by (budget, year)."""
        years = np.arange(max_affordable_cost.shape[1])[:, None, None]
        first = [np.zeros(self.cash.shape[1]), *(one.first_year for one in self.costs.actions)]
        allowed = (
            self._suits
            & (self.cash <= max_affordable_cost[self.budget_index].T[..., None])
            & (years >= first)
        )
        allowed[-1, 1:] = False
        return np.asarray(allowed)

    def after(self, option: int, waiting: Floats) -> Floats:
        """The cost of a pipe once the option is paid for."""
        return waiting[self.entry[option]] if option else self.sample.successors

    @cached_property
    def upkeep(self) -> list[Floats]:
        """For each year, by state."""
        costs = [self.costs, *map(self.costs.under, self.costs.actions)]
        return [
            np.array([one.upkeep(risk.expected) for one in costs])[self._option]
            for risk in self.sample.risks
        ]

    @cached_property
    def at_end(self) -> Floats:
        """By state, the cost of keeping a pipe at the horizon."""
        tree, last = self.sample.tree, self.sample.risks[-1]
        own = tree.plus(self.sample.successors).costs
        kept = np.array(
            [
                for_ever(last, one, tree.process.has_clock, forced=tree.forces_renewal)
                for one in (own, *map(own.under, own.actions))
            ]
        )
        left = self._lasts[self._option] * (1 - self._stage / self._stages[self._option])
        ended = (own.discount**left)[:, None, None, None]
        return np.asarray(kept[self._option] * (1 - ended) + kept[0] * ended)

    @cached_property
    def _ageing(self) -> Floats:
        """By (slot, slot a year later)."""
        slot, stages = np.arange(self.slots), self._stages[self._option]
        chance = stages / self._lasts[self._option]
        ageing = np.diag(1 - chance)
        ageing[slot, np.where(self._stage + 1 < stages, slot + 1, 0)] += chance
        return ageing

    def aged_back(self, later: Floats) -> Floats:
        return later if self.slots == 1 else np.tensordot(self._ageing, later, 1)

    def aged(self, state: Floats) -> Floats:
        return state if self.slots == 1 else np.tensordot(self._ageing.T, state, 1)

    def waiting(self, year: int, later: Floats) -> Floats:
        """The cost of doing nothing this year, from next year's C*."""
        mean = expectation(self.aged_back(later), self.sample.risks[year])
        mean *= self.costs.discount
        mean += self.upkeep[year]
        return mean

    def advanced(self, year: int, state: Floats) -> Floats:
        has_clock = self.sample.tree.process.has_clock
        return self.aged(advance(state, self.sample.risks[year], has_clock))
