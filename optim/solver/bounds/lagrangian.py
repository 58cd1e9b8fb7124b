"""The Lagrangian dual: with a price on each row, every site picks its opening and extras alone."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats
from optim.solver.reformulation.formulation import Formulation, NoPlanError

_GROUPS = 32
_MOST_ROUNDS = 300
NO_EXCESS = 1e-7


@dataclass(frozen=True)
class LagrangianBound:
    """Gains net of the rows' prices, and the bound they prove: no plan gains more than `bound`.

    A plan falls short of `bound` by at least its reduced costs: for each site, `best` less
    the `opening` it takes (0 if none), and for each extra taken against the sign of its `gain`,
    the size of that gain. `gain` is by column, and `opening` counts the extras that gain.
    """

    prices: Floats
    gain: Floats
    opening: Floats
    best: Floats
    bound: float


def at_prices(model: Formulation, prices: Floats, with_gains: bool = True) -> LagrangianBound:
    """Without gains, a bound below 0 proves that no plan meets the rules."""
    gain = with_gains * model.gain - prices @ model.rows
    opening = gain[: model.openings] + model.over_extras(gain[model.openings :].clip(0))
    best = np.maximum(model.site_max(opening), np.where(model.must_open, -np.inf, 0))
    money = with_gains * model.money.gain - prices[: model.rule_rows] @ model.money.rows
    bound = best.sum() + money.clip(0) @ model.money.most + prices @ model.limit
    return LagrangianBound(prices, gain, opening, best, float(bound))


def favourites(model: Formulation, priced: LagrangianBound) -> Bools:
    """By column: what each site does at these prices."""
    tops = np.flatnonzero(priced.opening == priced.best[model.site])
    tops = tops[np.diff(model.site[tops], prepend=-1) > 0]
    opens = np.zeros(model.openings, bool)
    opens[tops] = (priced.opening[tops] > 0) | model.must_open[model.site[tops]]
    return np.r_[opens, opens[model.parent] & (priced.gain[model.openings :] > 0)]


def rule_prices(whole: Formulation, tolerance: float) -> LagrangianBound:
    """The tightest bound that ignores the linking constraints, by Dantzig-Wolfe column generation.

    The bound is computed from the prices directly, so it holds however early the search stops.
    """
    model = whole.without_linking_constraints()
    free = np.zeros(len(model.limit))
    best = latest = at_prices(model, free)
    master = _Master(model)
    master.offer(at_prices(model, free, with_gains=False))
    for _ in range(_MOST_ROUNDS):
        value, prices = master.solve()
        if value > -NO_EXCESS:
            break
        if (search := at_prices(model, prices, with_gains=False)).bound < -NO_EXCESS:
            raise NoPlanError(cover=model.cover)
        master.offer(search)

    master.seek_gain(best.bound)
    for _ in range(_MOST_ROUNDS):
        master.offer(latest)
        value, prices = master.solve()
        if best.bound - value <= tolerance * abs(best.bound) + 1e-9 * master.unit:
            break
        # Prices halfway to the best so far swing less, and so converge in fewer rounds.
        latest = at_prices(model, (prices + best.prices) / 2)
        best = min(best, latest, key=lambda priced: priced.bound)
    return at_prices(whole, np.pad(best.prices, (0, len(whole.limit) - len(model.limit))))


class _Master:
    """The LP that mixes what each group of sites has offered.

    It first minimises the rows' excess. After `seek_gain`, it maximises gain.
    """

    def __init__(self, model: Formulation) -> None:
        self._model, self._seeks_gain, self.unit = model, False, 1.0
        self._group = np.r_[model.site, model.site[model.parent]] % _GROUPS
        self._by_column, self._highs = model.rows.tocsc(), highspy.Highs()
        self._highs.silent()
        self._highs.setMaximize()
        rows, none = len(model.limit), np.empty(0, dtype=np.int32)
        lower = np.r_[np.full(rows, -np.inf), np.ones(_GROUPS)]
        upper = np.r_[model.limit, np.ones(_GROUPS)]
        self._highs.addRows(len(upper), lower, upper, 0, none, none, np.empty(0))
        self._gains = np.empty(0)
        self._add(np.zeros(rows), -np.eye(rows + _GROUPS, rows), np.inf)
        money_rows = np.pad(model.money.rows, ((0, _GROUPS), (0, 0)))
        self._add(model.money.gain, money_rows, model.money.most)
        self._set_costs(-np.ones(rows))

    def seek_gain(self, size: float) -> None:
        largest = max(abs(size) / _GROUPS, np.abs(self._gains).max())
        self._seeks_gain, self.unit = True, largest / 100 or 1.0
        costs = self._gains / self.unit
        costs[: len(self._model.limit)] = -1e7
        self._set_costs(costs)

    def offer(self, priced: LagrangianBound) -> None:
        """Add what each group would do at these prices."""
        model = self._model
        chosen = np.flatnonzero(favourites(model, priced))
        group, entries = self._group[chosen], self._by_column[:, chosen]
        cell = entries.indices * _GROUPS + group.repeat(np.diff(entries.indptr))
        use = np.bincount(cell, entries.data, len(model.limit) * _GROUPS).reshape(-1, _GROUPS)
        gains = np.bincount(group, model.gain[chosen], _GROUPS).astype(float)
        self._add(gains, np.vstack([use, np.eye(_GROUPS)]), np.inf)

    def solve(self) -> tuple[float, Floats]:
        """The value, and the price of each row."""
        self._highs.run()
        duals = np.array(self._highs.getSolution().row_dual[: len(self._model.limit)])
        return self._highs.getObjectiveValue() * self.unit, duals.clip(0) * self.unit

    def _add(self, gains: Floats, columns: Floats, most: Floats | float) -> None:
        self._gains = np.r_[self._gains, gains]
        count, matrix = len(gains), sparse.csc_array(columns)
        costs = np.full(count, self._seeks_gain * gains / self.unit, float)
        bounds = np.zeros(count), np.full(count, most, float)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addCols(count, costs, *bounds, *entries)

    def _set_costs(self, costs: Floats) -> None:
        columns = np.arange(len(costs), dtype=np.int32)
        self._highs.changeColsCost(len(costs), columns, costs.astype(np.float64))
