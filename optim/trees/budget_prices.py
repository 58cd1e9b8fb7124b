"""The price of each year's budget: the Lagrangian dual of the trees under yearly budgets.

With the cash for a renewal in year t multiplied by 1 + λ[t], every tree is solved alone, and
Σ C*(λ) − Σ λ[t]·money[t]·discount[t] is below the cost of any way of keeping to the budgets. That
is concave in λ, and its slope is the year's expected spend less its money, discounted.
"""

import numpy as np

from optim.arrays import Floats
from optim.trees.process import advance, expectation, mean_over
from optim.trees.sample import Sample
from optim.trees.tree import BudgetPrices

_KNOTS = np.array([0, 1, 2, 3, 5, 8, 12, 18, 26, 36, 50, 70, 100, 150, 250])
_BLUR = 0.003  # of a renewal's price
_MOST_PASSES = 60
_HIGHEST = 1e4


def budget_prices(sample: Sample, money: Floats, dearest: Floats, fixed_years: int) -> BudgetPrices:
    """The prices of the highest bound. `money` and `dearest` are by year, up to and including the
    horizon, whose money is the present value of all that comes later. Money may be infinite.

    In the first `fixed_years`, renewals are dated today, as a programme dates them.
    """
    from scipy.optimize import minimize

    dual = _Dual(sample, dearest, fixed_years)
    binds = np.isfinite(money) & (dearest > 0)
    money, none = np.where(binds, money, 0), np.zeros(len(money))
    base, spend = dual(none)
    if np.all(spend <= money, where=binds):
        return BudgetPrices(none, dearest)

    # Prices run straight between knots. Each knot is scaled by the money that it governs.
    basis = _basis(len(money) - 1, fixed_years) * binds[:, None]
    basis = basis[:, basis.any(axis=0)]
    unit = dual.discount @ np.minimum(money, spend.max()) / 100 + 1e-100
    basis /= np.sqrt(dual.discount @ basis)

    def loss(knots: Floats) -> tuple[float, Floats]:
        price = basis @ knots
        cost, spend = dual(price)
        bound = cost - base - price * dual.discount @ money
        return -bound / unit, (money - spend) * dual.discount @ basis / unit

    start = np.zeros(basis.shape[1])
    found = minimize(
        loss,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, _HIGHEST)] * len(start),
        options={"maxfun": _MOST_PASSES, "maxcor": 30, "ftol": 1e-6},
    )
    return BudgetPrices(basis @ found.x, dearest)


def _basis(horizon: int, fixed_years: int) -> Floats:
    """By (year, knot). Knots are closest where a backlog is released."""
    early = _KNOTS[fixed_years > _KNOTS]
    knots = np.unique(
        np.r_[early, fixed_years - 1 - _KNOTS[:3], fixed_years + _KNOTS, horizon - 1, horizon]
    )
    knots = knots[(knots >= 0) & (knots <= horizon)]
    return np.array([np.interp(np.arange(horizon + 1), knots, one) for one in np.eye(len(knots))]).T


class _Dual:
    """The sample's total cost and its spend by year, at any prices.

    A close call is renewed in part, which makes both smooth in the prices.
    """

    def __init__(self, sample: Sample, dearest: Floats, fixed_years: int) -> None:
        self._sample, self._fixed = sample, fixed_years
        block = sample.solved(None)
        self._costs, self._at_end, self._has_clock = block.costs, block.waiting[-1], block.has_clock
        self._upkeep = [block.costs.upkeep(risk.expected) for risk in sample.risks]
        self._affordable = sample.cash <= dearest[:, None]
        self._blur = _BLUR * sample.cash + 1e-100
        self.discount = block.costs.discount ** np.arange(len(dearest))

    def __call__(self, price: Floats) -> tuple[float, Floats]:
        sample, fixed, discount = self._sample, self._fixed, self._costs.discount
        horizon, taken = len(sample.risks), {}
        cost, taken[horizon] = self._best(self._at_end, horizon, price)
        for year in reversed(range(fixed, horizon)):
            waiting = self._upkeep[year] + discount * expectation(cost, sample.risks[year])
            cost, taken[year] = self._best(waiting, year, price)
        cost = mean_over(sample.kept[fixed], cost)
        for year in reversed(range(fixed)):
            waiting = mean_over(sample.kept[year], self._upkeep[year]) + discount * cost
            cost, taken[year] = self._best(waiting, year, price)

        spend, left = np.empty(horizon + 1), sample.weight
        for year in range(fixed):
            spend[year] = left * taken[year] @ sample.cash
            left = left * (1 - taken[year])
        state = sample.kept[fixed] * left
        for year in range(fixed, horizon + 1):
            renewed = state * taken[year]
            spend[year] = renewed.sum(axis=(0, 1)) @ sample.cash
            if year < horizon:
                state = advance(state - renewed, sample.risks[year], self._has_clock)
        return float(cost @ sample.weight), spend

    def _best(self, waiting: Floats, year: int, price: Floats) -> tuple[Floats, Floats]:
        """The cost, and the part q renewed: the least of waiting − q·gain − blur·q·(1 − q)."""
        gain = waiting - (self._costs.renewal + price[year] * self._sample.cash - self._blur)
        part = np.clip(gain * (0.5 / self._blur), 0, self._affordable[year])
        return waiting - part * (gain - self._blur * part), part
