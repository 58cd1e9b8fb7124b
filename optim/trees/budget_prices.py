"""The price of each year's budget: the Lagrangian dual of the trees under yearly budgets.

With the cash for works in year t multiplied by 1 + λ[t], every tree is solved alone, and
Σ C*(λ) − Σ λ[t]·money[t]·discount[t] is below the cost of any way of keeping to the budgets. That
is concave in λ, and its slope is the year's expected spend less its money, discounted.
"""

import numpy as np

from optim.arrays import Floats
from optim.trees.competing import Competing
from optim.trees.process import mean_over
from optim.trees.sample import Sample
from optim.trees.tree import BudgetPrices

_KNOTS = np.array([0, 1, 2, 3, 5, 8, 12, 18, 26, 36, 50, 70, 100, 150, 250])
_BLUR = 0.003  # of a renewal's price
_MOST_PASSES = 60
_HIGHEST, _LEAST_SHARE = 1e4, 1e-3


def budget_prices(sample: Sample, money: Floats, dearest: Floats, fixed_years: int) -> BudgetPrices:
    """The prices of the highest bound. `money` and `dearest` are by (purse, year), up to and
    including the horizon, whose money is the present value of all that comes later. Money may be
    infinite.

    In the first `fixed_years`, works are dated today, as a programme dates them.
    """
    from scipy.linalg import block_diag
    from scipy.optimize import minimize

    dual = _Dual(sample, dearest, fixed_years)
    binds = np.isfinite(money) & (dearest > 0)
    money, none = np.where(binds, money, 0), np.zeros(money.shape)
    base, spend = dual(none)
    if np.all(spend <= money, where=binds):
        return BudgetPrices(none, dearest)

    # Prices run straight between knots. Each knot is scaled by the money that it governs.
    units = np.minimum(money, spend.max(axis=1, keepdims=True)) @ dual.discount / 100 + 1e-100
    unit, blocks = units.sum(), []
    for binding, own in zip(binds, units, strict=True):
        block = _basis(money.shape[1] - 1, fixed_years) * binding[:, None]
        block = block[:, block.any(axis=0)]
        blocks.append(block / np.sqrt(dual.discount @ block * max(own / unit, _LEAST_SHARE)))
    basis = block_diag(*blocks)

    def loss(knots: Floats) -> tuple[float, Floats]:
        price = (basis @ knots).reshape(money.shape)
        cost, spend = dual(price)
        bound = cost - base - np.sum((price * money) @ dual.discount)
        return -bound / unit, ((money - spend) * dual.discount).ravel() @ basis / unit

    start = np.zeros(basis.shape[1])
    found = minimize(
        loss,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, _HIGHEST)] * len(start),
        options={"maxfun": _MOST_PASSES, "maxcor": 30, "ftol": 1e-6},
    )
    return BudgetPrices((basis @ found.x).reshape(money.shape), dearest)


def _basis(horizon: int, fixed_years: int) -> Floats:
    """By (year, knot). Knots are closest where a backlog is released."""
    early = _KNOTS[fixed_years > _KNOTS]
    knots = np.unique(
        np.r_[early, fixed_years - 1 - _KNOTS[:3], fixed_years + _KNOTS, horizon - 1, horizon]
    )
    knots = knots[(knots >= 0) & (knots <= horizon)]
    return np.array([np.interp(np.arange(horizon + 1), knots, one) for one in np.eye(len(knots))]).T


class _Dual:
    """The sample's total cost, and its spend by (purse, year), at any prices.

    A close call is taken in part, which makes both smooth in the prices.
    """

    def __init__(self, sample: Sample, dearest: Floats, fixed_years: int) -> None:
        self._sample, self._fixed, self._trees = sample, fixed_years, Competing(sample)
        self._allowed = self._trees.allowed(dearest).astype(float)
        self._blur = _BLUR * self._trees.cash + 1e-100
        self._slope = 0.5 / self._blur
        self.discount = sample.tree.costs.discount ** np.arange(dearest.shape[1])

    def __call__(self, price: Floats) -> tuple[float, Floats]:
        sample, trees, fixed = self._sample, self._trees, self._fixed
        horizon, taken = len(sample.risks), {}
        cost, taken[horizon] = self._best(trees.at_end.copy(), horizon, price)
        for year in reversed(range(fixed, horizon)):
            cost, taken[year] = self._best(trees.waiting(year, cost), year, price)
        cost = mean_over(sample.kept[fixed], cost)
        for year in reversed(range(fixed)):
            upkeep = mean_over(sample.kept[year], trees.upkeep[year])
            waiting = upkeep + trees.costs.discount * trees.aged_back(cost)
            cost, taken[year] = self._best(waiting, year, price)

        spend, state = np.zeros(price.shape), np.outer(np.eye(trees.slots)[0], sample.weight)
        for year in range(fixed):
            state = trees.aged(self._done(state, taken[year], spend[:, year]))
        left = sample.kept[fixed] * state[:, None, None]
        for year in range(fixed, horizon + 1):
            left = self._done(left, taken[year], spend[:, year])
            if year < horizon:
                left = trees.advanced(year, left)
        return float(cost[0] @ sample.weight), spend

    def _best(self, cost: Floats, year: int, price: Floats) -> tuple[Floats, list[Floats]]:
        """From the `cost` of waiting: C*, and the part q that takes each option, renewal first.

        Each option in turn gives the least of cost − q·gain − blur·q·(1 − q).
        """
        trees, parts = self._trees, []
        for option in reversed(range(len(trees.cash))):
            blur, open_to = self._blur[option], cost[0] if option else cost
            paid = (1 + price[trees.purse[option], year]) * trees.cash[option]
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
            spend[trees.purse[option]] += (taken @ trees.cash[option]).sum()
        return state
