"""The price of each year's budget: the Lagrangian dual of the trees under yearly budgets.

With the cash for works in year t multiplied by 1 + λ[t], every tree is solved alone, and
Σ C*(λ) − Σ λ[t]·money[t]·discount[t] is below the cost of any way of keeping to the budgets. That
is concave in λ, and its slope is the year's expected spend less its money, discounted.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.trees.approximate import ApproximateTrees
from optim.trees.process import mean_over
from optim.trees.sample import TreeSample
from optim.trees.tree import BudgetPrices

_KNOTS = np.array([0, 1, 2, 3, 5, 8, 12, 18, 26, 36, 50, 70, 100, 150, 250])
_BLUR = 0.003  # of a renewal's price
_HIGHEST, _LEAST_SHARE = 1e4, 1e-3
_TIE = 1e-4  # plans whose costs are within this share count as tied, which keeps the dual smooth

_Decisions = dict[int, list[Floats]]
"""By year and option, renewal first: the part of each state that takes it."""
_Bound = Callable[[Floats], tuple[float, Floats]]
"""From prices by (budget, year): the bound, and each year's spend beyond its money."""


class _Effort(NamedTuple):
    """Prices run straight between `knots`, in years. The search ends after `passes` over the trees,
    or once a step gains less than the share `tolerance`.
    """

    knots: Ints
    passes: int
    tolerance: float


_USUAL, _EXACT = _Effort(_KNOTS, 60, 1e-6), _Effort(np.union1d(_KNOTS, np.arange(16)), 400, 1e-8)


class Backlog(NamedTuple):
    """What one plan leaves to the years after it.

    pipes: by (slot, pipe of the sample), how many of today's pipes are still in the ground.
    money: by (budget, year), what is left for works once the plan's annuities are paid.
    cost: the plan's long-run cost at the prices in force.
    """

    pipes: Floats
    money: Floats
    cost: float


def budget_prices(
    sample: TreeSample, money: Floats, max_affordable_cost: Floats, fixed_years: int
) -> BudgetPrices:
    """The prices of the highest bound. `money` and `max_affordable_cost` are by (budget, year),
    up to and including the horizon, whose money is the present value of all that comes later.
    Money may be infinite.

    In the first `fixed_years`, works are dated today, as a programme dates them.
    """
    dual = _Dual(sample, max_affordable_cost, fixed_years)
    binds = np.isfinite(money) & (max_affordable_cost > 0)
    money = np.where(binds, money, 0)

    def bound(price: Floats) -> tuple[float, Floats]:
        cost, spend = dual(price)
        return cost - float(np.sum((price * money) @ dual.discount)), spend - money

    return BudgetPrices(_highest(bound, money, binds, dual, _USUAL), max_affordable_cost)


def prices_after(
    sample: TreeSample, now: BudgetPrices, years: int, plans: Sequence[Backlog], *, exact: bool
) -> tuple[BudgetPrices, float]:
    """The prices after the programme's `years` at which the cheapest of `plans` costs most, and
    that cost. At any prices a plan's cost is a lower bound, so these are the truest.
    """
    dual = _Dual(sample, now.max_affordable_cost, years)
    is_later = np.arange(now.price.shape[1]) >= years
    binds = np.isfinite(plans[0].money) & (now.max_affordable_cost > 0) & is_later
    pipes = np.array([plan.pipes for plan in plans])
    money = np.array([np.where(binds, plan.money, 0) for plan in plans])

    def later_costs(price: Floats) -> tuple[Floats, _Decisions]:
        cost, decisions = dual.after_programme(price)
        kept = np.tensordot(pipes, cost, 2) * dual.discount[years]
        return kept - (price * money).sum(axis=1) @ dual.discount, decisions

    rest = np.array([plan.cost for plan in plans]) - later_costs(now.price)[0]
    tie = _TIE * abs(plans[-1].cost) + 1e-100

    def bound(price: Floats) -> tuple[float, Floats]:
        costs, decisions = later_costs(price)
        costs += rest
        weights = np.exp((costs.min() - costs) / tie)
        shares = weights / weights.sum()
        spend = dual.spend_after_programme(np.tensordot(shares, pipes, 1), decisions)
        return costs.min() - tie * np.log(weights.sum()), spend - np.tensordot(shares, money, 1)

    effort = _EXACT if exact else _USUAL
    price = np.where(is_later, _highest(bound, money.max(axis=0), binds, dual, effort), now.price)
    return BudgetPrices(price, now.max_affordable_cost), float(np.min(rest + later_costs(price)[0]))


def _highest(bound: _Bound, money: Floats, binds: Bools, dual: "_Dual", effort: _Effort) -> Floats:
    """The prices that maximise `bound`, by (budget, year). They are 0 where money never `binds`."""
    from scipy.linalg import block_diag
    from scipy.optimize import minimize

    free = np.zeros(money.shape)
    base, excess = bound(free)
    if np.all(excess <= 0, where=binds):
        return free
    # Prices run straight between knots. Each knot is scaled by the money that it governs.
    most_spent = (excess + money).max(axis=1, keepdims=True)
    units = np.minimum(money, most_spent) @ dual.discount / 100 + 1e-100
    unit, blocks = units.sum(), []
    for binding, own in zip(binds, units, strict=True):
        block = _basis(money.shape[1] - 1, dual.fixed_years, effort.knots) * binding[:, None]
        block = block[:, block.any(axis=0)]
        blocks.append(block / np.sqrt(dual.discount @ block * max(own / unit, _LEAST_SHARE)))
    basis = block_diag(*blocks)

    def loss(knots: Floats) -> tuple[float, Floats]:
        value, excess = bound((basis @ knots).reshape(money.shape))
        return (base - value) / unit, -(excess * dual.discount).ravel() @ basis / unit

    start = np.zeros(basis.shape[1])
    found = minimize(
        loss,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, _HIGHEST)] * len(start),
        options={"maxfun": effort.passes, "maxcor": 30, "ftol": effort.tolerance},
    )
    return np.asarray((basis @ found.x).reshape(money.shape))


def _basis(horizon: int, fixed_years: int, steps: Ints) -> Floats:
    """By (year, knot). Knots are closest where a backlog is released."""
    early = _KNOTS[fixed_years > _KNOTS]
    knots = np.unique(
        np.r_[early, fixed_years - 1 - _KNOTS[:3], fixed_years + steps, horizon - 1, horizon]
    )
    knots = knots[(knots >= 0) & (knots <= horizon)]
    return np.array([np.interp(np.arange(horizon + 1), knots, one) for one in np.eye(len(knots))]).T


class _Dual:
    """The sample's total cost, and its spend by (budget, year), at any prices.

    A close call is taken in part, which makes both smooth in the prices.
    """

    def __init__(self, sample: TreeSample, max_affordable_cost: Floats, fixed_years: int) -> None:
        self._sample, self.fixed_years, self._trees = sample, fixed_years, ApproximateTrees(sample)
        self._allowed = self._trees.allowed(max_affordable_cost).astype(float)
        self._blur = _BLUR * self._trees.cash + 1e-100
        self._slope = 0.5 / self._blur
        self.discount = sample.tree.costs.discount ** np.arange(max_affordable_cost.shape[1])

    def __call__(self, price: Floats) -> tuple[float, Floats]:
        sample, trees = self._sample, self._trees
        cost, decisions = self.after_programme(price)
        for year in reversed(range(self.fixed_years)):
            upkeep = mean_over(sample.kept[year], trees.upkeep[year])
            waiting = upkeep + trees.costs.discount * trees.aged_back(cost)
            cost, decisions[year] = self._best(waiting, year, price)
        spend, state = np.zeros(price.shape), np.outer(np.eye(trees.slots)[0], sample.weight)
        for year in range(self.fixed_years):
            state = trees.aged(self._done(state, decisions[year], spend[:, year]))
        return float(cost[0] @ sample.weight), spend + self.spend_after_programme(state, decisions)

    def after_programme(self, price: Floats) -> tuple[Floats, _Decisions]:
        """By (slot, pipe), the expected C* of a pipe that the programme leaves, valued then."""
        trees, horizon, decisions = self._trees, len(self._sample.risks), {}
        cost, decisions[horizon] = self._best(trees.at_end.copy(), horizon, price)
        for year in reversed(range(self.fixed_years, horizon)):
            cost, decisions[year] = self._best(trees.waiting(year, cost), year, price)
        return mean_over(self._sample.kept[self.fixed_years], cost), decisions

    def spend_after_programme(self, pipes: Floats, decisions: _Decisions) -> Floats:
        """By (budget, year), on the `pipes` that the programme leaves, by (slot, pipe)."""
        trees, horizon = self._trees, len(self._sample.risks)
        spend = np.zeros((trees.budget_index.max() + 1, horizon + 1))
        left: Floats = self._sample.kept[self.fixed_years] * pipes[:, None, None]
        for year in range(self.fixed_years, horizon + 1):
            left = self._done(left, decisions[year], spend[:, year])
            if year < horizon:
                left = trees.advanced(year, left)
        return spend

    def _best(self, cost: Floats, year: int, price: Floats) -> tuple[Floats, list[Floats]]:
        """From the `cost` of waiting: C*, and the part q that takes each option, renewal first.

        Each option in turn gives the least of cost − q·gain − blur·q·(1 − q).
        """
        trees, parts = self._trees, []
        for option in reversed(range(len(trees.cash))):
            blur, open_to = self._blur[option], cost[0] if option else cost
            paid = (1 + price[trees.budget_index[option], year]) * trees.cash[option]
            gain = open_to - (trees.after(option, cost) + (paid - blur))
            part = np.maximum(gain * self._slope[option], 0)
            parts.append(np.minimum(part, self._allowed[year, option], out=part))
            gain -= blur * part
            gain *= part
            open_to -= gain
        return cost, parts[::-1]

    def _done(self, state: Floats, parts: list[Floats], spend: Floats) -> Floats:
        """The `state` after a year's works, whose cash is added to `spend`."""
        trees = self._trees
        for option, part in enumerate(parts):
            open_to = state[0] if option else state
            taken = open_to * part
            open_to -= taken
            if option:
                state[trees.entry[option]] += taken
            spend[trees.budget_index[option]] += (taken @ trees.cash[option]).sum()
        return state
