"""The Lagrangian dual. With a price (multiplier) on each row, the problem separates by site."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats
from optim.solver.highs import HighsModel
from optim.solver.reformulation.formulation import Formulation, NoPlanError

_GROUPS = 32  # of sites, each with one convexity row in the master LP
_MOST_ROUNDS = 300
NO_EXCESS = 1e-7
"""Phase one ends once the artificial variables sum to less than this."""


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


def subproblem_solution(model: Formulation, priced: LagrangianBound) -> Bools:
    """By column: the optimum of each site's subproblem at these prices."""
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
    master = _RestrictedMaster(model)
    master.add_columns(at_prices(model, free, with_gains=False))
    for _ in range(_MOST_ROUNDS):
        value, prices = master.solve()
        if value > -NO_EXCESS:
            break
        if (search := at_prices(model, prices, with_gains=False)).bound < -NO_EXCESS:
            raise NoPlanError(cover=model.cover)
        master.add_columns(search)

    master.begin_phase_two(best.bound)
    for _ in range(_MOST_ROUNDS):
        master.add_columns(latest)
        value, prices = master.solve()
        if best.bound - value <= tolerance * abs(best.bound) + 1e-9 * master.unit:
            break
        # Prices halfway to the best so far swing less, and so converge in fewer rounds.
        latest = at_prices(model, (prices + best.prices) / 2)
        best = min(best, latest, key=lambda priced: priced.bound)
    return at_prices(whole, np.pad(best.prices, (0, len(whole.limit) - len(model.limit))))


class _RestrictedMaster:
    """The restricted master LP: a convex combination of each group's subproblem solutions.

    Phase one minimises the rows' excess. Phase two maximises gain.
    """

    def __init__(self, model: Formulation) -> None:
        self._model, self._is_phase_two, self.unit = model, False, 1.0
        self._group = np.r_[model.site, model.site[model.parent]] % _GROUPS
        self._by_column, self._lp = model.rows.tocsc(), HighsModel()
        rows = len(model.limit)
        self._lp.add_rows(model.limit)
        self._lp.add_rows(np.ones(_GROUPS), lower=1.0)
        self._gains = np.empty(0)
        self._add(np.zeros(rows), -np.eye(rows + _GROUPS, rows), np.inf)
        money_rows = np.pad(model.money.rows, ((0, _GROUPS), (0, 0)))
        self._add(model.money.gain, money_rows, model.money.most)
        self._lp.set_objective(-np.ones(rows))

    def begin_phase_two(self, size: float) -> None:
        largest = max(abs(size) / _GROUPS, np.abs(self._gains).max())
        self._is_phase_two, self.unit = True, largest / 100 or 1.0
        costs = self._gains / self.unit
        costs[: len(self._model.limit)] = -1e7
        self._lp.set_objective(costs)

    def add_columns(self, priced: LagrangianBound) -> None:
        """Add a column for each group: its subproblems' solution at these prices."""
        model = self._model
        chosen = np.flatnonzero(subproblem_solution(model, priced))
        group, entries = self._group[chosen], self._by_column[:, chosen]
        cell = entries.indices * _GROUPS + group.repeat(np.diff(entries.indptr))
        use = np.bincount(cell, entries.data, len(model.limit) * _GROUPS).reshape(-1, _GROUPS)
        gains = np.bincount(group, model.gain[chosen], _GROUPS).astype(float)
        self._add(gains, np.vstack([use, np.eye(_GROUPS)]), np.inf)

    def solve(self) -> tuple[float, Floats]:
        """The value, and the price of each row."""
        self._lp.solve_lp()
        prices = self._lp.duals[: len(self._model.limit)]
        return self._lp.objective_value * self.unit, prices * self.unit

    def _add(self, gains: Floats, columns: Floats, most: Floats | float) -> None:
        self._gains = np.r_[self._gains, gains]
        self._lp.add_columns(
            self._is_phase_two * gains / self.unit, sparse.csc_array(columns), most
        )
