"""The Lagrangian dual: with a price on each row, every worksite picks its year and pipes alone."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from optim.arrays import Floats
from optim.solver.formulation import Formulation, NoPlanError, selector

_GROUPS = 32
_MOST_ROUNDS = 300
_NO_EXCESS = 1e-7


@dataclass(frozen=True)
class Priced:
    """Gains net of the rows' prices, and the bound they prove: no plan gains more than `bound`.

    A plan falls short of `bound` by at least the sum of its regrets: for each worksite, `best`
    less the `opening` it takes (0 if none), and for each optional pipe taken against the sign of
    its `gain`, the size of that gain.
    """

    prices: Floats
    gain: Floats
    opening: Floats
    best: Floats
    bound: float


def at_prices(model: Formulation, prices: Floats, with_gains: bool = True) -> Priced:
    """Without gains, a bound below 0 proves that no plan meets the rules."""
    own = model.gain if with_gains else np.where(np.isfinite(model.gain), 0, -np.inf)
    gain = own - (prices @ model.pipe_rows).reshape(own.shape)
    opening = model.by_worksite @ np.maximum(gain, np.where(model.required, -np.inf, 0)[:, None])
    opening += with_gains * model.opening_gain - (prices @ model.opening_rows).reshape(
        opening.shape
    )
    best = np.maximum(opening.max(axis=1), np.where(model.must_open, -np.inf, 0))
    money = np.maximum(with_gains * model.money.gain - prices @ model.money.rows, 0)
    bound = best.sum() + money @ model.money.most + prices @ model.limit
    return Priced(prices, gain, opening, best, float(bound))


def best_prices(model: Formulation, tolerance: float) -> Priced:
    """The prices of the tightest bound, by Dantzig-Wolfe column generation.

    The bound is computed from the prices directly, so it holds however early the search stops.
    """
    free = np.zeros(len(model.limit))
    best = latest = at_prices(model, free)
    if best.bound == -np.inf:
        raise NoPlanError
    master = _Master(model)
    master.offer(at_prices(model, free, with_gains=False))
    for _ in range(_MOST_ROUNDS):
        value, prices = master.solve()
        if value > -_NO_EXCESS:
            break
        if (search := at_prices(model, prices, with_gains=False)).bound < -_NO_EXCESS:
            raise NoPlanError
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
    return best


class _Master:
    """The LP that mixes what each group of worksites has offered.

    It first minimises the rows' excess. After `seek_gain`, it maximises gain.
    """

    def __init__(self, model: Formulation) -> None:
        self._model, self._seeks_gain, self.unit = model, False, 1.0
        self._highs = highspy.Highs()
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

    def offer(self, priced: Priced) -> None:
        """Add what each group would do at these prices."""
        model, year = self._model, priced.opening.argmax(axis=1)
        opens = (priced.best > 0) | model.must_open
        sites, pipes = np.flatnonzero(opens), np.flatnonzero(opens[model.worksite])
        pipes = pipes[(priced.gain[pipes, year[model.worksite[pipes]]] > 0) | model.required[pipes]]
        gains, use = np.zeros(_GROUPS), np.zeros((len(model.limit), _GROUPS))
        for chosen, site, gain, rows in (
            (sites, sites, model.opening_gain, model.opening_rows),
            (pipes, model.worksite[pipes], model.gain, model.pipe_rows),
        ):
            flat, group = chosen * model.years + year[site], selector(site % _GROUPS, _GROUPS)
            gains += gain.ravel()[flat] @ group
            use += (rows[:, flat] @ group).toarray()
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
